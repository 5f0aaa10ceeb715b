//! The annotated entities of an application.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use orm_triggers_sql::{Direction, EventTrigger, Invariant, Script, TableSpec, Unit};

use crate::TriggerError;

/// The annotated entities of an application, to act on together.
#[derive(Clone, Debug, Default)]
pub struct TriggerSet {
    pub(crate) tables: Vec<TableSpec>,
    pub(crate) events: Vec<EventTrigger>,
}

impl TriggerSet {
    /// An empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a trigger on DDL.
    #[must_use]
    pub fn event_trigger(mut self, trigger: EventTrigger) -> Self {
        self.events.push(trigger);
        self
    }

    /// A script that installs or replaces the set's triggers, all or nothing, for `psql` or any client.
    ///
    /// Tables without a schema are found on the search path when it runs. If the models contradict
    /// each other, it only raises that error.
    pub fn install_sql(&self) -> String {
        match self.wanted() {
            Ok(wanted) => Script::between(&[], &units(&wanted)).self_contained(Direction::Up),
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
    pub(crate) fn wanted(&self) -> Result<Vec<Wanted>, (TriggerError, String)> {
        if let Some(mistake) = self.tables.iter().find_map(TableSpec::mistake) {
            return Err((TriggerError::UnknownRelation, mistake.to_owned()));
        }
        let entities = self.tables.iter().map(|spec| (spec.entity, spec.units()));
        let events = (self.events.iter()).map(|event| ("an event trigger", vec![event.unit()]));
        let mut wanted = BTreeMap::new();
        for (table, (entity, units)) in entities.chain(events).enumerate() {
            for unit in units {
                match wanted.entry(unit.id.clone()) {
                    Entry::Vacant(place) => drop(place.insert(Wanted {
                        unit,
                        entity,
                        table,
                    })),
                    Entry::Occupied(known) if known.get().unit == unit => {}
                    Entry::Occupied(known) => {
                        let (first, id) = (known.get().entity, unit.id);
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
pub(crate) struct Wanted {
    pub unit: Unit,
    pub entity: &'static str,
    /// The entity's place in the set. Event triggers come after all entities.
    pub table: usize,
}

pub(crate) fn units(wanted: &[Wanted]) -> Vec<Unit> {
    wanted.iter().map(|wanted| wanted.unit.clone()).collect()
}
