//! A column that is set when something changes, and what it is set to.

use askama::Template;

use crate::text::quote::Ident;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::table::Table;
use crate::{Expression, Piece};

/// A column with its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The column.
    pub column: String,
    /// What it holds.
    pub kind: StampKind,
    /// `None` is the time of the transaction.
    pub value: Option<Expression>,
}

/// What a stamped column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StampKind {
    /// A time with a zone, or a date.
    Instant,
    /// A time without a zone. It is kept in UTC, whichever zone a writer is in.
    Utc,
    /// Anything else.
    Other,
}

impl StampKind {
    /// A `timestamptz` expression as such a column holds it.
    pub fn of(self, time: &str) -> String {
        match self {
            Self::Utc => format!("({time} AT TIME ZONE 'UTC')"),
            _ => time.to_owned(),
        }
    }
}

impl Stamp {
    /// The value, with these names for the two rows.
    pub(crate) fn value_of(&self, old: &str, new: &str) -> String {
        match &self.value {
            Some(expression) => expression.of(old, new),
            None => self.kind.of("now()"),
        }
    }

    /// A session's zone or formats could change what is stored.
    pub(crate) fn depends_on_formats(&self) -> bool {
        (self.value.as_ref()).is_some_and(|value| !self.counts() && value.0 != [Piece::Writer])
    }

    /// The value could be the key of another row.
    pub(crate) fn may_refer(&self) -> bool {
        self.kind == StampKind::Other && self.value.is_some() && !self.counts()
    }

    fn column_literal(&self) -> String {
        Ident::new(&self.column).literal()
    }

    /// The value is plain arithmetic on the column itself.
    pub(crate) fn counts(&self) -> bool {
        let is_arithmetic = |piece: &Piece| match piece {
            Piece::Code(code) => code.chars().all(|c| "0123456789+-*/() ".contains(c)),
            Piece::Old(column) | Piece::New(column) => *column == self.column,
            _ => false,
        };
        (self.value.as_ref()).is_some_and(|value| value.0.iter().all(is_arithmetic))
    }

    /// The column, and those that the value reads.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &String> {
        let read = self.value.iter().flat_map(Expression::columns);
        [&self.column].into_iter().chain(read)
    }
}

/// The SQL that a touch shares with a fill.
#[derive(Template)]
#[template(path = "auto_fill/stamps.sql", escape = "none")]
pub(crate) enum Stamps<'a> {
    TryOut(&'a Table, &'a str, &'a str),
    Formats(&'a Stamp),
    DeclareZones(&'a Stamp),
    PinZones(&'a Stamp),
    UnpinZones(&'a Stamp),
    CreateDangles(&'a Stamp, &'a Names, &'a Table),
    Dangles(&'a Names, &'a Table, &'a str, &'a str),
    DeclareTouch,
    VerifyTouch,
    IsForeignTouch,
    Pin(&'a str, &'a Table, &'a Columns, &'a str),
}
