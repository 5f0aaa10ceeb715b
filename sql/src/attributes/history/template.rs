//! The vocabulary of `templates/history`.

use std::fmt::Display;

use askama::Template;

use super::{CONTEXT, OWN_COLUMNS, Spec, Tracked};
use crate::attributes::FiringOrder;
use crate::text::join::Joined;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::problem::problem_of;
use crate::vocabulary::table::{Related, Table};
use crate::{TableSpec, UnitId};

const FIRING_ORDER: u8 = FiringOrder::History as u8;

/// A procedure that commits begins transactions after its own statement.
const STATEMENT_START: &str = "greatest(statement_timestamp(), now())";

const INSERT_OR_UPDATE: &str = "CASE WHEN e.predecessor IS NULL THEN 'insert' ELSE 'update' END";

#[derive(Template)]
#[template(path = "history/install.sql", escape = "none")]
pub(super) struct Install<'a> {
    spec: &'a Spec,
    names: Names,
    table: Table,
    history: Table,
    key: Columns,
    pub tracked: Tracked,
    pub mirror: Related,
    /// The recorded columns that lists and trees compute.
    derived: Columns,
    /// A list or tree has yet to settle this statement.
    unsettled: String,
    is_shift: String,
}

#[derive(Template)]
#[template(path = "history/problem.sql", escape = "none")]
struct Problem<'a>(&'a Install<'a>);

problem_of!(Install<'a>);

#[derive(Template)]
#[template(path = "history/check.sql", escape = "none")]
pub(super) struct Check {
    table: String,
    history: String,
    key: Columns,
    tracked: Tracked,
}

impl Check {
    pub fn new(spec: &Spec, table: &TableSpec) -> Self {
        Self {
            table: table.table.quoted(),
            history: spec.table_of(&table.table).quoted(),
            key: Columns::new("key", &table.key),
            tracked: Tracked::new(spec, table),
        }
    }
}

impl<'a> Install<'a> {
    pub fn new(spec: &'a Spec, table: &TableSpec, id: &UnitId) -> Self {
        let history = spec.table_of(&table.table);
        let derived = table.derived_columns();
        let open = table.shifting_units().into_iter();
        let open: Vec<_> = open
            .map(|unit| Names::new(&unit).open_writes().any())
            .collect();
        Self {
            spec,
            names: Names::new(id),
            table: table.own_table(),
            history: Table::new(&history),
            key: Columns::new("key", &table.key),
            tracked: Tracked::new(spec, table),
            mirror: Related::mirror(&history, spec.names(&|_| true)),
            derived: Columns::new("value", spec.names(&|it| derived.contains(&&it.name))),
            unsettled: open.join(" OR "),
            is_shift: table.is_proven_shift(),
        }
    }

    pub fn qualified(&self, role: &str) -> String {
        self.names.qualified(role)
    }

    fn trigger(&self, role: &str) -> String {
        self.names.first_trigger(FiringOrder::History, role)
    }

    /// When a version begins that follows entry `h`.
    fn version_start(&self) -> String {
        format!(
            "CASE WHEN h.history_id IS NOT NULL AND h.history_to IS NULL THEN {STATEMENT_START} ELSE opening END"
        )
    }

    /// An ID below those of all versions to come, as text.
    fn next_id(&self) -> String {
        let history = self.history.label();
        format!("nextval(pg_get_serial_sequence({history}, 'history_id'))::text")
    }

    fn own_columns(&self) -> String {
        Columns::new("column", &OWN_COLUMNS.map(str::to_owned)).names()
    }

    /// Which table holds which columns, and in which of them a row equals its current version.
    pub fn terms(&self) -> Vec<String> {
        let Tracked {
            recorded,
            exact,
            required,
            ..
        } = &self.tracked;
        let (history, key) = (&self.history.name, &self.key);
        let is_lacking = |it| format!(" OR h.{it} IS NULL AND t.{it} IS NOT NULL");
        vec![
            format!("unnest({}) WITH ORDINALITY n", recorded.names()),
            format!(
                ".{history} c WHERE c.history_to IS NULL) h ON ({}) = ({}) WHERE",
                key.of("h"),
                key.of("t")
            ),
            format!(
                "h.history_to IS NOT NULL OR {}{}) THEN",
                exact.differ_from_mirror("t", "h"),
                String::from_iter(required.iter().map(is_lacking))
            ),
        ]
    }

    /// The write turned row `old` into a row `new` that deserves a version.
    fn changed(&self, old: &str, new: &str) -> String {
        let exact = self.tracked.exact.differ(old, new);
        match self.changed_softly(old, new) {
            Some(softly) => format!("{exact} OR {softly}"),
            None => exact,
        }
    }

    /// The part of [`changed`](Self::changed) that a version cannot tell, since it may lag behind
    /// in these columns. Uses `is_shift`.
    fn changed_softly(&self, old: &str, new: &str) -> Option<String> {
        let Tracked {
            shifting,
            filled,
            ignored,
            ..
        } = &self.tracked;
        let moved =
            (shifting.len() > 0).then(|| format!("NOT is_shift AND {}", shifting.differ(old, new)));
        let stamped = (filled.len() > 0).then(|| {
            let (filled, ignored) = (filled.differ(old, new), ignored.differ(old, new));
            format!("{filled} AND NOT {ignored}")
        });
        let reasons: Vec<_> = moved.into_iter().chain(stamped).collect();
        (!reasons.is_empty()).then(|| reasons.join(" OR "))
    }

    /// The columns of `o` that [`changed_softly`](Self::changed_softly) reads, each after a comma.
    fn soft_columns(&self) -> String {
        let tracked = &self.tracked;
        let ignored = tracked.ignored.iter().filter(|_| tracked.filled.len() > 0);
        let columns = (tracked.shifting.iter().chain(tracked.filled.iter())).chain(ignored);
        columns.map(|column| format!(", o.{column}")).collect()
    }

    /// Row `t` differs from version `h` in a column that [`changed_softly`](Self::changed_softly)
    /// counts.
    fn lags(&self) -> String {
        let sets = [&self.tracked.shifting, &self.tracked.filled].into_iter();
        let tests: Vec<_> = (sets.filter(|columns| columns.len() > 0))
            .map(|columns| columns.differ_from_mirror("t", "h"))
            .collect();
        tests.join(" OR ")
    }

    /// The key of whichever of `o` and `n` exists, under its own names.
    fn either_key(&self) -> String {
        let either = |column| format!("coalesce(n.{column}, o.{column}) AS {column}");
        self.key.iter().map(either).joined(", ")
    }

    /// `1, 2`: the places of the key's columns at the start of a select list.
    fn key_places(&self) -> String {
        let places: Vec<_> = (1..=self.key.len()).map(|it| it.to_string()).collect();
        places.join(", ")
    }
}

/// Runs of SQL that several functions share.
#[derive(Template)]
#[template(path = "history/steps.sql", escape = "none")]
enum Steps<'a> {
    Settings,
    IndexOid(&'a Install<'a>, &'a str),
    Context(&'a Install<'a>),
    Fits(&'a Install<'a>),
    Begin(&'a Install<'a>, &'a str),
    Stored(&'a Install<'a>, &'a str),
    LastEntry(&'a Install<'a>, &'a str),
    Succession(&'a str),
    Close(&'a Install<'a>, &'a str),
    Add(&'a Install<'a>, &'a str, &'a str, &'a str),
    RecordDeletes(&'a Install<'a>, &'a dyn Display),
    DeclareStatement(&'a Install<'a>),
    NoteIfUnsettled(&'a Install<'a>),
    OldRowsByKey(&'a Install<'a>),
}

/// Queries that the functions share with the check.
#[derive(Template)]
#[template(path = "history/queries.sql", escape = "none")]
enum Query<'a> {
    IsUnrecorded(&'a Tracked),
    Faults(&'a dyn Display, &'a dyn Display, &'a Columns, &'a Tracked),
}

/// For keys whose check is deferred.
#[derive(Template)]
#[template(path = "history/deferrable.sql", escape = "none")]
enum Deferrable<'a> {
    ClaimKeys(&'a Install<'a>),
    RecordDeletes(&'a Install<'a>),
}
