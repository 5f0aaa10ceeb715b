//! A unit is everything installed for one attribute of one table. It is installed, replaced and
//! removed as a whole, which is all that migrations and the command line know about features.

use std::fmt::{self, Display};

use askama::Template;
use serde::{Deserialize, Serialize};

use crate::columns::Columns;
use crate::names::{self, Names};
use crate::quote::literal;
use crate::table::{Related, Table};
use crate::{Sql, TableName};

const DIGEST_LENGTH: usize = 16;

/// The `adopt` of a unit that leaves existing rows as they are.
pub(crate) const NO_ADOPTION: &str = "-- Existing rows stay as they are.";

/// Which attribute of which table.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct UnitId {
    /// The table.
    #[serde(flatten)]
    pub table: TableName,
    /// The feature and its subject, such as `positioned(position)`.
    pub attribute: String,
}

impl Display for UnitId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} on {}", self.attribute, self.table)
    }
}

/// The SQL for one attribute of one table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    /// What it is for.
    pub id: UnitId,
    /// Changes whenever `install` does.
    pub digest: String,
    /// Checks the table, then creates and marks the objects.
    pub install: Sql,
    /// Brings the existing rows into line.
    pub adopt: Sql,
}

/// What a feature contributes to a unit.
///
/// `create` must define and call a function with the role `setup` that creates all of the unit's
/// tables, and may define one with the role `repair` or, to run after all repairs, `catch_up` or
/// `realign`. With those, a unit can be rebuilt from the catalog alone. What `setup` calls has a role `setup_...`.
pub(crate) struct Definition<'a> {
    pub id: UnitId,
    pub create: String,
    pub adopt: String,
    /// The table's columns that the objects name.
    pub columns: &'a Columns,
    /// The columns of the index it needs: any order will do, but the last comes last.
    pub index: Option<&'a Columns>,
    /// The indexes it needs with their columns in just this order.
    pub indexes: &'a [Columns],
    /// The other tables that the objects name.
    pub related: &'a [&'a Related],
}

impl<'a> Definition<'a> {
    /// A unit that needs no index and no other table, and leaves existing rows as they are.
    pub fn plain(id: UnitId, create: &impl Display, columns: &'a Columns) -> Self {
        Self {
            id,
            create: create.to_string(),
            adopt: NO_ADOPTION.to_owned(),
            columns,
            index: None,
            indexes: &[],
            related: &[],
        }
    }
}

impl Unit {
    pub(crate) fn new(definition: Definition) -> Self {
        let names = Names::new(&definition.id);
        let table = Table::new(&definition.id.table);
        let pattern = names::pattern(&names.tag);
        let has_events = definition.id.table.is_database();
        let hand_over = HandOver {
            table: &table,
            pattern: &pattern,
        };
        let hand_over = match has_events {
            true => "-- Everything belongs to the role that installed it.".to_owned(),
            false => hand_over.to_string(),
        };
        let install = |digest: &str| {
            let mark = Mark {
                table: &table,
                pattern: &pattern,
                setup: names.setup(),
                attribute: literal(&definition.id.attribute),
                digest,
                columns: definition.columns,
                index: definition.index,
                indexes: definition.indexes,
                related: definition.related,
                has_events,
            };
            let create = definition.create.trim();
            pinned(format_args!("{create}\n\n{hand_over}\n\n{mark}"))
        };
        let digest = names::hash(install("").as_str(), DIGEST_LENGTH);
        Self {
            install: install(&digest),
            adopt: Sql::new(&definition.adopt),
            digest,
            id: definition.id,
        }
    }

    /// Whether `install` is still the text that `digest` was taken from.
    pub(crate) fn is_intact(install: &Sql, digest: &str) -> bool {
        names::hash(&install.as_str().replace(digest, ""), DIGEST_LENGTH) == digest
    }
}

impl UnitId {
    /// A history adopts rows after all other units, to record them as those leave them.
    pub fn is_history(&self) -> bool {
        self.attribute == crate::history::ATTRIBUTE
    }

    /// Whether its triggers cannot do without seeing all rows of their table.
    pub(crate) fn reads_other_rows(&self) -> bool {
        self.is_history()
            || matches!(
                self.attribute.split_once('('),
                Some(("positioned" | "nested_set", _))
            )
    }

    /// Leaves a marker in place of a unit that `migration` could not restore yet.
    pub fn postponement(&self, migration: &str) -> Sql {
        let marker = serde_json::json!({
            "table": self.table.name,
            "attribute": self.attribute,
            "postponed_by": migration,
        });
        Sql::new(Postpone {
            setup: Names::new(self).setup(),
            marker: literal(&marker.to_string()),
        })
    }
}

impl TableName {
    /// Drops what is installed on this table for attributes other than `wanted`, such as those
    /// from before the table was renamed.
    pub fn removal_of_all_but(&self, wanted: &[Unit]) -> Sql {
        let kept = wanted.iter().filter(|unit| unit.id.table.name == self.name);
        let others = Others {
            table: &Table::new(self),
            keep: kept
                .map(|unit| Names::new(&unit.id).tag)
                .collect::<Vec<_>>()
                .join(","),
        };
        pinned(Remove {
            pattern: &others.to_string(),
            keep_index: false,
            release: true,
            has_events: false,
        })
    }
}

/// Why a unit is removed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Removal {
    /// For good.
    Final,
    /// For another version of it, which can use its indexes.
    Replacement,
    /// For a change of the table, which may drop a type.
    Suspension,
}

impl Removal {
    /// Drops the objects of the unit with this tag, if there are any.
    pub fn of(self, tag: &str, is_history: bool, has_events: bool) -> Sql {
        pinned(Remove {
            pattern: &names::pattern(tag),
            keep_index: self != Self::Final,
            release: is_history && self != Self::Replacement,
            has_events,
        })
    }
}

/// The statements, with a search path of their own.
pub(crate) fn pinned(statements: impl Display) -> Sql {
    Sql::new(Pinned {
        statements: statements.to_string().trim(),
    })
}

#[derive(Template)]
#[template(path = "unit/pinned.sql", escape = "none")]
struct Pinned<'a> {
    statements: &'a str,
}

#[derive(Template)]
#[template(path = "unit/remove.sql", escape = "none")]
struct Remove<'a> {
    pattern: &'a str,
    keep_index: bool,
    /// A history table gives up users' types first.
    release: bool,
    has_events: bool,
}

#[derive(Template)]
#[template(path = "unit/hand_over.sql", escape = "none")]
pub(crate) struct HandOver<'a> {
    pub table: &'a Table,
    pub pattern: &'a str,
}

#[derive(Template)]
#[template(path = "unit/mark.sql", escape = "none")]
struct Mark<'a> {
    table: &'a Table,
    pattern: &'a str,
    setup: String,
    attribute: String,
    digest: &'a str,
    columns: &'a Columns,
    index: Option<&'a Columns>,
    indexes: &'a [Columns],
    related: &'a [&'a Related],
    has_events: bool,
}

#[derive(Template)]
#[template(path = "unit/postpone.sql", escape = "none")]
struct Postpone {
    setup: String,
    marker: String,
}

#[derive(Template)]
#[template(path = "unit/others.sql", escape = "none")]
struct Others<'a> {
    table: &'a Table,
    keep: String,
}
