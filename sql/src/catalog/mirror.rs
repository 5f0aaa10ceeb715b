//! Holds a history table against the table that it mirrors.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::read::{Kind, Marker, Relation};
use super::status::{Drift, fail_on};
use super::{Catalog, Installed, State};

/// What a history table's comment says about its table.
#[derive(Deserialize)]
struct Note {
    oids: [String; 2],
    numbers: BTreeMap<String, i16>,
}

impl Catalog {
    /// Whether the unit's history would no longer be sure of a rename, until it is
    /// [realigned](crate::Script::realigning_statement).
    pub fn mirror_has_lost_track(&self, unit: &Installed) -> bool {
        let mut related = unit.marker.iter().flat_map(|marker| &marker.related);
        let mirror = related.find(|other| other.is_mirror);
        let mirror = mirror.and_then(|mirror| self.table(&mirror.schema, &mirror.table));
        let table = unit.table().and_then(|name| self.table(&unit.schema, name));
        mirror.zip(table).is_some_and(|(mirror, table)| {
            let note =
                (mirror.comment.as_deref()).and_then(|it| serde_json::from_str::<Note>(it).ok());
            note.is_none_or(|note| {
                note.oids != [&*table.oid, &*mirror.oid] || note.numbers != table.numbers
            })
        })
    }

    pub(super) fn mirror_is_in_step(
        &self,
        unit: &Installed,
        marker: &Marker,
        table: &Relation,
    ) -> Result<(), Drift> {
        let Some(related) = marker.related.iter().find(|other| other.is_mirror) else {
            return Ok(());
        };
        let name = &related.table;
        let indexes = unit.objects.iter().filter(|it| it.kind == Kind::Index);
        let reason = (indexes.count() < 2).then(|| format!("an index on {name} is gone"));
        fail_on(State::Missing, reason)?;

        let mirror = self.table(&related.schema, name);
        let retyped = related.columns.iter().find(|&column| {
            let kept = mirror.and_then(|mirror| mirror.types.get(column));
            table.types.get(column).is_some_and(|own| Some(own) != kept)
        });
        let reason = retyped.map(|column| format!("column {column} has another type in {name}"));
        fail_on(State::Outdated, reason)
    }
}
