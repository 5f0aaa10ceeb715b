//! What helpers send, and the *routine* of a list or tree that does their work in the database.
//!
//! A request is JSON, with each value as text. A [`Request`] has the members that say what to do.
//!
//! | member | holds |
//! |---|---|
//! | `row`, `target` | The key of the row, and of the one that its place names. |
//! | `group` | The list or tree that it goes to. |
//! | `keys` | A new order. |
//! | `values`, `types` | For each column of a new row, its value and the OID of that value's type. |
//!
//! A reply has `rows`, which is the text of an array of the table's rows, or else is a [`Reply`].
//!
//! Later helpers meet the routines of earlier releases. So the members keep their meaning, and a
//! routine that must be asked in another way gets another name.

mod functions;
mod protocol;
mod routine;

use std::fmt::Display;

use askama::Template;

pub use self::functions::FunctionNames;
pub(super) use self::functions::{Argument, Function, Functions, Published};
pub use self::protocol::{Failure, Reads, Relation, Reply, Reports, Request, STATUS, Task};
pub(crate) use self::routine::exactly;
pub use self::routine::{Block, Given, Routine, literals, unfit_rows};
use super::upkeep::Upkeep;
use crate::TriggerError;
use crate::text::join::Joined;
use crate::text::quote::Ident;
use crate::vocabulary::prelude::*;

/// Runs of PL/pgSQL that the routines share.
#[derive(Template)]
#[template(path = "helpers/steps.sql", escape = "none")]
pub(super) enum Helpers<'a> {
    CreateRoutine(&'a Upkeep, &'a Compared<'a>, &'a dyn Display),
    Declare,
    BeginPlacing(&'a Upkeep),
    EndPlacing(&'a Upkeep),
    PinFormats,
    UnpinFormats,
    ExitIfLocked,
    Ask(&'a Upkeep, &'a Ident),
    Refuse(&'a Upkeep, TriggerError, &'a str, &'a str),
    RefuseGone(&'a Upkeep, &'a str),
    Insert(&'a Upkeep, &'a str, &'a str),
    Reply(&'a Upkeep, &'a str, &'a str),
    Readable(&'a Upkeep),
    FromRows(&'a Upkeep),
    RequireWritten(&'a Upkeep, &'a str),
    Handlers,
    Report,
}

impl Helpers<'_> {
    /// Matches, as a SQL constant, the message of a helper's own refusal.
    fn refusal(&self) -> String {
        let labels = protocol::REFUSALS.iter().map(|kind| kind.label());
        format!("'^orm-triggers [[]({})]'", labels.joined("|"))
    }
}
