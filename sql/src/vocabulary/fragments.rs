//! SQL that several features share.
//!
//! A fragment is a variant of an enum, and an arm of the `match` in that enum's template. Unlike a
//! macro it sees only its arguments, and is compiled once however often it is used.

use askama::Template;

use crate::OBJECT_FORMAT;
use crate::model::error::TriggerError::*;
use crate::model::expression::Expression;
use crate::model::firing::Security;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::{FENCE_ROLE, Names, PATH_ROLE, PUBLIC_ROLE};
use crate::vocabulary::table::Table;

/// What a table must be like.
#[derive(Template)]
#[template(path = "unit/require.sql", escape = "none")]
pub(crate) enum Require<'a> {
    Exists(&'a Table),
    View(&'a Table),
    OwnTable(&'a Table),
    HasColumns(&'a Table, &'a Columns),
    Refuse(&'a str),
    MissingColumn(&'a Table, &'a Columns),
    PartitionKey,
    ForeignPartition(&'a Table),
    Store,
    Generated(&'a Columns),
    VirtualColumn(&'a str),
    VirtualAmong(&'a Columns),
    Reachable(&'a Table, &'a Table, &'a str),
    KeyIndex(&'a Columns),
    NotAKey(&'a Columns),
}

/// A setting that says that some function's search path has gained a schema.
pub(crate) const WIDENED: &str = "ot1.widened";

/// The columns that a unit compares, table by table.
pub(crate) type Compared<'a> = [(&'a Table, &'a Columns)];

/// For the types of extensions.
#[derive(Template)]
#[template(path = "unit/types.sql", escape = "none")]
pub(crate) enum Types<'a> {
    JoinBase,
    IsAmong(&'a str),
    Schemas(&'a Compared<'a>),
    Widen(&'a Names, &'a Compared<'a>),
    IsOnPath(&'a str, &'a str),
    RunSetup(&'a Names, &'a Compared<'a>),
    Finish(&'a Names),
    Incomparable(&'a Names, &'a Table, &'a str),
}

/// Commands, as an array of `pg_policy`'s letters.
pub(crate) const READS: &str = "'{r}'";
pub(crate) const UPDATES: &str = "'{r,w}'";
pub(crate) const DELETES: &str = "'{r,w,d}'";

/// The ways out if row-level security hides rows from the triggers, but for switching it off.
pub(crate) const SHOW_ROWS: &str = "give that role BYPASSRLS or a policy USING (true) that no WITH CHECK or other policy restricts";

/// For tables with policies.
#[derive(Template)]
#[template(path = "unit/row_security.sql", escape = "none")]
pub(crate) enum RowSecurity<'a> {
    Hides(&'a str, &'a str, &'a str),
    HidesFromUser(&'a str, &'a str),
    Problem(&'a str),
    CreateSees(&'a Names),
    AdmitPolicies(&'a Names, &'a [(&'a Table, &'a str)]),
}

/// For keys whose check is deferred.
#[derive(Template)]
#[template(path = "unit/keys.sql", escape = "none")]
pub(crate) enum Keys<'a> {
    CreateDefers(&'a Names, &'a Columns),
    RefuseTwins(&'a Names, &'a Table, &'a Columns, &'a str, &'a str),
}

/// What surrounds a user's SQL.
#[derive(Template)]
#[template(path = "unit/user_sql.sql", escape = "none")]
pub(crate) enum UserSql<'a> {
    Language(&'a Security),
    ExplainMistake(&'a Table, &'a str, &'a str, bool),
    TryOut(&'a Table, &'a str, &'a Option<Expression>),
    BeginTriggers(&'a Names, &'a Security, bool),
    EndTriggers(&'a Names, &'a Table, &'a str, &'a Columns),
    WidenPath(&'a Names, &'a Table, &'a Columns),
}

/// Queries on the system catalogs.
#[derive(Template)]
#[template(path = "unit/pg_catalog.sql", escape = "none")]
pub(crate) enum PgCatalog<'a> {
    Objects(&'a str, &'a str),
    EventTriggers(&'a str, &'a str),
    FunctionName(&'a str),
    AnyFingerprint,
    Fingerprint,
    OrderedIndexes(&'a str),
    TakesRows(&'a str),
    PartitionTree(&'a str),
    PartitionName(&'a str, &'a str),
    SharesRows(&'a str),
}

/// What is done to all objects of a unit.
#[derive(Template)]
#[template(path = "unit/objects.sql", escape = "none")]
pub(crate) enum Objects<'a> {
    Listing(bool),
    Rows(&'a str),
    Fingerprints(&'a str),
    HandOver,
}
