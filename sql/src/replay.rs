//! What a sequence of generated migrations leaves installed, worked out without a database.

use std::collections::BTreeMap;

use crate::{Action, Script, Sql, Unit, UnitId};

/// The units after some migrations.
#[derive(Debug, Default)]
pub struct Replay {
    units: BTreeMap<UnitId, Unit>,
    last_changed_by: BTreeMap<UnitId, String>,
}

/// A migration was generated from another state than the migrations before it lead to.
#[derive(Debug, PartialEq, Eq)]
pub struct Conflict {
    /// The unit that they disagree about.
    pub unit: UnitId,
    /// The migration that changed it last, if any did.
    pub earlier: Option<String>,
}

impl Replay {
    /// Takes the next migration's `up` into account.
    pub fn apply(&mut self, migration: &str, up: Script) -> Result<(), Conflict> {
        for step in up.steps {
            match step.action {
                Action::Remove => {
                    let removed = self.units.remove(&step.unit).map(|unit| unit.digest);
                    let earlier = self
                        .last_changed_by
                        .insert(step.unit.clone(), migration.to_owned());
                    if removed != step.digest {
                        let unit = step.unit;
                        return Err(Conflict { unit, earlier });
                    }
                }
                Action::Install => {
                    let unit = Unit {
                        id: step.unit.clone(),
                        digest: step.digest.unwrap_or_default(),
                        install: step.sql,
                        adopt: Sql::new(""),
                    };
                    self.units.insert(step.unit, unit);
                }
                Action::Adopt => {
                    if let Some(unit) = self.units.get_mut(&step.unit) {
                        unit.adopt = step.sql;
                    }
                }
            }
        }
        Ok(())
    }

    /// The units that are installed at this point.
    pub fn into_units(self) -> Vec<Unit> {
        self.units.into_values().collect()
    }
}
