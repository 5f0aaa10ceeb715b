//! A unit is everything installed for one attribute of one table. It is installed, replaced and
//! removed as a whole, which is all that migrations and the command line know about features.

use std::fmt::Display;

use askama::Template;
use serde::{Deserialize, Serialize};

use crate::text::hash::hash;
use crate::text::join::Joined;
use crate::text::layout::essence;
use crate::text::quote::literal;
use crate::text::wrap::lay_out;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::table::{Related, Table};
use crate::{Sql, TableName, UnitId};

/// Starts the line before each step's SQL in a script.
pub(crate) const STEP_HEADER: &str = "-- orm-triggers: ";

pub(crate) const DIGEST_LENGTH: usize = 16;

/// The SQL for one attribute of one table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    /// What it is for.
    pub id: UnitId,
    /// Changes with its declaration and with `install`, but not with comments or layout.
    pub digest: String,
    /// Checks the table, then creates the objects.
    pub install: Sql,
    /// It was read from a script. One that was just rendered gets its layout only if it goes into one,
    /// since that takes longer than the rendering.
    pub(crate) is_laid_out: bool,
    /// Brings the existing rows into line, if they have a rule to follow.
    pub adopt: Option<Sql>,
    /// A unit of format 1 has none: its `install` also writes its marker.
    pub(crate) record: Option<Record>,
    /// An expression for what `install` would refuse about the table. Only a unit that this release
    /// rendered has one.
    pub(crate) problem: Option<Sql>,
}

/// What a unit's marker says about it, and its step in a script.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Record {
    /// The attribute on one line, as a [`Declaration`](crate::Declaration) has it.
    pub declaration: String,
    pub key: Vec<String>,
    columns: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    index: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    indexes: Vec<Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    related: Vec<RelatedRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    terms: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct RelatedRecord {
    /// Without a schema, it is in the unit's own.
    #[serde(flatten)]
    table: TableName,
    columns: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_mirror: bool,
}

/// What a feature contributes to a unit.
///
/// `create` must define and call a function with the role `setup` that creates all of the unit's
/// tables, and may define one with the role `repair` or, to run after all repairs, `catch_up` or
/// `realign`. With those, a unit can be rebuilt from the catalog alone. What `setup` calls has a role `setup_...`.
///
/// It may find an earlier version's triggers, and its functions without arguments, still in place.
/// It must then replace those, read no row, and take no lock that blocks a reader.
pub(crate) struct Definition<'a> {
    pub create: String,
    /// The role of the function that brings existing rows into line.
    pub adopt: Option<&'static str>,
    /// The table's columns that the objects name.
    pub columns: &'a Columns,
    /// The columns of the index it needs: any order will do, but the last comes last.
    pub index: Option<&'a Columns>,
    /// The indexes it needs with their columns in just this order.
    pub indexes: &'a [Columns],
    /// The other tables that the objects name.
    pub related: &'a [&'a Related],
    /// What two versions must agree on, for one to take over from the other in place: above all, the
    /// rule that the rows follow. `None` if no version can.
    ///
    /// Markers hold these, so their wording is fixed. Each is a run of the SQL that format 1 installed
    /// for just that choice, which is how the terms of such a unit are known. An option that format 1
    /// lacks adds a term when it is used.
    pub terms: Option<Vec<String>>,
    /// The expression that `setup` refuses a table by. See [`problem`](crate::vocabulary::problem).
    pub problem: Option<String>,
}

impl<'a> Definition<'a> {
    /// A unit that needs no index and no other table, and leaves existing rows as they are.
    pub fn plain(create: &impl Display, columns: &'a Columns) -> Self {
        Self {
            create: create.to_string(),
            adopt: None,
            columns,
            index: None,
            indexes: &[],
            related: &[],
            terms: Some(Vec::new()),
            problem: None,
        }
    }
}

/// A unit that is about to be defined.
pub(crate) struct Draft<'a> {
    pub id: UnitId,
    pub declaration: String,
    pub key: &'a [String],
}

impl Draft<'_> {
    pub fn define(&self, definition: Definition) -> Unit {
        let related = |other: &&Related| RelatedRecord {
            table: other.table.as_named(),
            columns: other.columns.to_strings(),
            is_mirror: other.is_mirror,
        };
        let record = Record {
            declaration: self.declaration.clone(),
            key: self.key.to_vec(),
            columns: definition.columns.to_strings(),
            index: definition.index.map(Columns::to_strings),
            indexes: definition.indexes.iter().map(Columns::to_strings).collect(),
            related: definition.related.iter().map(related).collect(),
            terms: (definition.terms).map(|terms| terms.iter().map(|it| on_one_line(it)).collect()),
        };
        let names = Names::new(&self.id);
        let call = |role| Sql::new(format_args!("SELECT {}();", names.qualified(role)));
        let install = Sql::new(&definition.create);
        Unit {
            id: self.id.clone(),
            digest: digest(&install, Some(&record)),
            adopt: definition.adopt.map(call),
            install,
            is_laid_out: false,
            record: Some(record),
            problem: (definition.problem).map(|own| {
                Sql::new(Problem {
                    table: Table::new(&self.id.table),
                    related: definition.related,
                    own,
                })
            }),
        }
    }
}

impl Unit {
    /// `install`, as a script has it.
    pub(crate) fn laid_out(&self) -> Sql {
        if self.is_laid_out {
            return self.install.clone();
        }
        // At the margin, a comment in a user's SQL could pass for the start of a step.
        let (at_margin, set_in) = (format!("\n{STEP_HEADER}"), format!("\n {STEP_HEADER}"));
        Sql::new(lay_out(self.install.as_str()).replace(&at_margin, &set_in))
    }

    /// Whether `install` is still the SQL that `digest` was taken from.
    pub(crate) fn is_intact(install: &Sql, record: Option<&Record>, digest: &str) -> bool {
        match record {
            Some(_) => self::digest(install, record) == digest,
            None => self::digest(&Sql::new(install.as_str().replace(digest, "")), None) == digest,
        }
    }

    /// Whether this SQL of format 1 kept the rows as this unit would.
    pub(crate) fn shares_terms_with(&self, released: &Sql) -> bool {
        let released = on_one_line(released.as_str());
        let mut terms = self.record.iter().flat_map(|it| &it.terms).flatten();
        terms.all(|term| released.contains(term))
    }

    /// Whether its own table passes the test, or another that its objects name.
    pub(crate) fn names_a_table(&self, test: impl Fn(&TableName) -> bool) -> bool {
        let related = self.record.iter().flat_map(|it| &it.related);
        let mut related = related.map(|RelatedRecord { table, .. }| TableName {
            schema: table.schema.clone().or(self.id.table.schema.clone()),
            ..table.clone()
        });
        test(&self.id.table) || related.any(|table| test(&table))
    }

    /// Tells one declaration from another, whichever release renders them. Format 1 has only its SQL.
    pub(crate) fn version(&self) -> String {
        self.record.as_ref().map_or(self.digest.clone(), |record| {
            let Record {
                declaration, key, ..
            } = record;
            let text = serde_json::json!([declaration, key]).to_string();
            hash(&text, DIGEST_LENGTH)
        })
    }
}

fn on_one_line(sql: &str) -> String {
    sql.split_ascii_whitespace().joined(" ")
}

fn digest(install: &Sql, record: Option<&Record>) -> String {
    let text = match record {
        Some(record) => {
            serde_json::to_string(record).unwrap_or_default() + &essence(install.as_str())
        }
        None => install.as_str().to_owned(),
    };
    hash(&text, DIGEST_LENGTH)
}

impl UnitId {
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

#[derive(Template)]
#[template(path = "unit/postpone.sql", escape = "none")]
struct Postpone {
    setup: String,
    marker: String,
}

#[derive(Template)]
#[template(path = "unit/problem.sql", escape = "none")]
struct Problem<'a> {
    table: Table,
    related: &'a [&'a Related],
    own: String,
}
