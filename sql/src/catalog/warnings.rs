//! What weakens the triggers although they are as installed: above all, other roles' rights.

use std::fmt::{self, Display};

use askama::Template;
use serde::{Deserialize, Serialize};

use super::read::Kind;
use super::{Catalog, CatalogError, FIX, Installed};
use crate::vocabulary::prelude::*;

/// A way around an attribute, or a limit on it, that installing it again would not remove.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The cause.
    pub detail: String,
    /// SQL that removes the cause, if any can.
    pub fix: Option<String>,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// A role other than the owner may create or replace triggers on a table that the attribute writes.
    MayCreateTriggers,
    /// A role may read a history or a working table, but not all of the table that it is for.
    MayRead,
    /// A role other than the owner may write a history or a working table.
    MayWrite,
    /// A role other than the owner may call the attribute's functions.
    MayExecute,
    /// This release of PostgreSQL can hide rows from triggers.
    OutdatedServer,
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.fix {
            Some(fix) => write!(f, "{}; {FIX}{fix}", self.detail),
            None => f.write_str(&self.detail),
        }
    }
}

#[derive(Template)]
#[template(path = "catalog/rights.sql", escape = "none")]
struct Rights;

/// Something whose rights matter to a unit.
#[derive(Serialize)]
struct Asked<'a> {
    unit: usize,
    own_schema: &'a str,
    own_table: &'a str,
    kind: &'static str,
    schema: &'a str,
    name: &'a str,
}

impl Catalog {
    /// A query for what [`warnings`](Self::warnings) reads, and its parameter. It locks no table.
    pub fn rights_query(units: &[&Installed]) -> (String, String) {
        let asked = (units.iter().enumerate()).flat_map(|(number, unit)| asked(number, unit));
        let asked = serde_json::json!(asked.collect::<Vec<_>>());
        (Rights.to_string(), asked.to_string())
    }

    /// The warnings of each of these units, given that query's result.
    pub fn warnings(
        &self,
        units: &[&Installed],
        json: &str,
    ) -> Result<Vec<Vec<Warning>>, CatalogError> {
        let mut warnings: Vec<_> = (units.iter())
            .map(|unit| Vec::from_iter(self.release_warning(unit)))
            .collect();
        for (unit, warning) in serde_json::from_str::<Vec<(usize, Warning)>>(json)? {
            if let Some(known) = warnings.get_mut(unit) {
                known.push(warning);
            }
        }
        Ok(warnings)
    }
}

fn asked(number: usize, unit: &Installed) -> impl Iterator<Item = Asked<'_>> {
    let (own_schema, own_table) = (&*unit.schema, unit.table().unwrap_or_default());
    let objects = unit
        .objects
        .iter()
        .filter_map(move |object| match object.kind {
            Kind::Function => Some(("function", own_schema, &*object.name)),
            Kind::Table => Some(("working", own_schema, &*object.name)),
            _ => None,
        });
    // A view writes only its base, which comes before the tables that it looks up.
    let written = if unit.attribute() == "writable_view" {
        1
    } else {
        usize::MAX
    };
    let related = unit.marker.iter().flat_map(|marker| &marker.related);
    let related = related.take(written).map(|other| {
        let kind = if other.is_mirror { "history" } else { "table" };
        (kind, &*other.schema, &*other.table)
    });
    let all = [("table", own_schema, own_table)]
        .into_iter()
        .chain(related)
        .chain(objects);
    all.map(move |(kind, schema, name)| Asked {
        unit: number,
        own_schema,
        own_table,
        kind,
        schema,
        name,
    })
}
