//! What a sequence of generated migrations leaves installed, worked out without a database.

use std::collections::BTreeMap;

use crate::migration::frozen::{Frozen, FrozenSet, short_digest};
use crate::{Action, Declaration, Script, ScriptError, Step, Unit, UnitId};

/// A generated migration, as far as it matters on the way up.
#[derive(Debug)]
pub enum Migration {
    /// It holds its SQL.
    Pinned(Script),
    /// It holds declarations. Those of its `down` say what it was generated from.
    Declared {
        /// Its `up`.
        up: Declaration,
        /// Its `down`.
        down: Declaration,
    },
}

/// The units after some migrations.
#[derive(Debug, Default)]
pub struct Replay {
    pub(crate) units: FrozenSet,
    /// The migration that changed each last.
    pub(crate) changed_by: BTreeMap<UnitId, String>,
}

/// Why a migration cannot follow those before it.
#[derive(Debug)]
pub enum ReplayError {
    /// It was generated from another state than they lead to.
    Conflict {
        /// The unit that they disagree about.
        unit: UnitId,
        /// The migration that changed it last, if any did.
        earlier: Option<String>,
    },
    /// It cannot be read.
    Unreadable(ScriptError),
}

impl From<ScriptError> for ReplayError {
    fn from(cause: ScriptError) -> Self {
        Self::Unreadable(cause)
    }
}

impl Replay {
    /// Takes the next migration into account, and returns the steps that it runs with this release.
    pub fn apply(&mut self, name: &str, migration: Migration) -> Result<Script, ReplayError> {
        match migration {
            Migration::Pinned(up) => self.apply_pinned(name, &up).map(|()| up),
            Migration::Declared { up, down } => self.apply_declared(name, &up, &down),
        }
    }

    fn apply_pinned(&mut self, name: &str, up: &Script) -> Result<(), ReplayError> {
        for step in up.steps.iter().filter(|it| it.action == Action::Remove) {
            self.remove(name, &step.unit, step.digest.as_deref())?;
        }
        for unit in up.units() {
            self.units.insert(Frozen::new(unit, None)?);
        }
        Ok(())
    }

    fn apply_declared(
        &mut self,
        name: &str,
        up: &Declaration,
        down: &Declaration,
    ) -> Result<Script, ReplayError> {
        let mut expected = BTreeMap::new();
        expected.extend(down.removed().map(|id| (id, None)));
        expected.extend((down.restored()).map(|(id, digest)| (id, Some(digest.to_owned()))));
        expected.extend((down.installed()).map(|(_, it)| (it.id.clone(), Some(it.version()))));

        let mut steps = up.script(&[])?.steps;
        for id in up.removed() {
            self.remove(name, &id, expected.remove(&id).flatten().as_deref())?;
        }
        let mut incoming = Vec::new();
        for (context, unit) in up.installed() {
            // `down` leaves out what was only upgraded.
            let version = expected.remove(&unit.id).unwrap_or(Some(unit.version()));
            self.remove(name, &unit.id, version.as_deref())?;
            incoming.push(Frozen::new(unit, Some(context))?);
        }
        for table in &up.upgraded {
            for old in self.units.on(table) {
                let Some(new) = self.units.render_again(old) else {
                    continue;
                };
                if new.unit.digest != old.unit.digest || old.is_stale {
                    steps.extend(Step::replacing(None, &new.unit));
                }
                incoming.push(new);
            }
        }

        for frozen in incoming {
            // Another release rendered it, and so a database may hold other SQL than a replay gives.
            let is_stale = !up.rendered.contains(&short_digest(&frozen.unit));
            self.units.insert(Frozen { is_stale, ..frozen });
        }
        Ok(steps.into_iter().collect())
    }

    fn remove(&mut self, by: &str, id: &UnitId, version: Option<&str>) -> Result<(), ReplayError> {
        let removed = self.units.remove(id).as_ref().map(Unit::version);
        let earlier = self.changed_by.insert(id.clone(), by.to_owned());
        match removed.as_deref() == version {
            true => Ok(()),
            false => Err(ReplayError::Conflict {
                unit: id.clone(),
                earlier,
            }),
        }
    }
}
