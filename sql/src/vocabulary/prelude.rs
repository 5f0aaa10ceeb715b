//! What any template may name without a path.

pub(crate) use crate::OBJECT_FORMAT;
pub(crate) use crate::model::error::TriggerError::*;
pub(crate) use crate::model::expression::WRITER;
pub(crate) use crate::setting::{self, REPAIR_REQUEST};
pub(crate) use crate::vocabulary::fragments::{
    Compared, DELETES, Keys, Objects, PgCatalog, READS, Require, RowSecurity, SHOW_ROWS, Types,
    UPDATES, UserSql, WIDENED,
};
pub(crate) use crate::vocabulary::hint::STATEMENT_ID;
pub(crate) use crate::vocabulary::names::{
    FENCE_ROLE, LINK_ROLE, PATH_ROLE, PUBLIC_ROLE, REALIGN_ROLE, RELEASE_ROLE, ROUTINE_ROLE,
    SCHEMAS_ROLE, TEXT_ROLE,
};
pub(crate) use crate::vocabulary::release::{LOST_ROWS, STEADY_ROLE, TALLY, WRONG_ROW};
pub(crate) use crate::vocabulary::shift::{self, PROOF_ROLE};

pub(crate) const BIGINT_MIN: i64 = i64::MIN;
pub(crate) const BIGINT_MAX: i64 = i64::MAX;
