//! The annotated entities of an application.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use orm_triggers_sql::{EventTrigger, Invariant, Script, TableSpec, Unit};

use crate::TriggerError;

/// The annotated entities of an application, to act on together.
#[derive(Clone, Debug, Default)]
pub struct TriggerSet {
    pub(crate) tables: Vec<TableSpec>,
    pub(crate) events: Vec<TableSpec>,
}

impl TriggerSet {
    /// An empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a trigger on DDL.
    #[must_use]
    pub fn event_trigger(mut self, trigger: EventTrigger) -> Self {
        self.events.push(trigger.spec());
        self
    }

    /// A script that installs or replaces the set's triggers, all or nothing, for `psql` or any client.
    ///
    /// Tables without a schema are found on the search path when it runs. If the models contradict
    /// each other, it only raises that error.
    pub fn install_sql(&self) -> String {
        match self.wanted() {
            Ok(wanted) => Script::installing(wanted.iter().map(|it| &it.unit)).self_contained(),
            Err((kind, detail)) => kind.raised(detail),
        }
    }

    pub(crate) fn with(mut self, spec: TableSpec) -> Self {
        if !self.tables.contains(&spec) {
            self.tables.push(spec);
        }
        self
    }

    /// Each unit once, in a fixed order.
    pub(crate) fn wanted(&self) -> Result<Vec<Wanted<'_>>, (TriggerError, String)> {
        if let Some(mistake) = self.tables.iter().find_map(TableSpec::mistake) {
            return Err((TriggerError::UnknownRelation, mistake.to_owned()));
        }
        let mut wanted = BTreeMap::new();
        for (table, spec) in self.tables.iter().chain(&self.events).enumerate() {
            for unit in spec.units() {
                match wanted.entry(unit.id.clone()) {
                    Entry::Vacant(place) => drop(place.insert(Wanted { unit, spec, table })),
                    Entry::Occupied(known) if known.get().unit == unit => {}
                    Entry::Occupied(known) => {
                        let (first, entity, id) = (known.get().spec.entity, spec.entity, unit.id);
                        let detail = format!(
                            "{first} and {entity} define {id} differently; make them agree"
                        );
                        return Err((TriggerError::ConflictingEntities, detail));
                    }
                }
            }
        }
        Ok(wanted.into_values().collect())
    }

    pub(crate) fn invariants(&self) -> Vec<Invariant> {
        self.tables.iter().flat_map(TableSpec::invariants).collect()
    }
}

/// A unit that an entity asks for.
#[cfg_attr(not(any(feature = "migration", feature = "diesel")), expect(dead_code))]
pub(crate) struct Wanted<'a> {
    pub unit: Unit,
    pub spec: &'a TableSpec,
    /// The entity's place in the set. Event triggers come after all entities.
    pub table: usize,
}
