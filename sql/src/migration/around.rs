//! A migration of plain SQL that has the user's own change in its middle, while some tables have no triggers.

use std::collections::BTreeSet;

use crate::migration::difference::{in_order, script};
use crate::migration::frozen::FrozenSet;
use crate::{Difference, Direction, Removal, Script, Step, TableName, UnitId};

/// Starts the comment that the user's SQL goes under.
pub const YOUR_CHANGE: &str = "-- YOUR CHANGE";

/// One direction of such a migration.
#[derive(Debug)]
pub struct Around {
    /// Takes away the units that name one of the tables.
    before: Script,
    /// Installs them again, and does the rest.
    after: Script,
    direction: Direction,
}

impl Difference<'_> {
    /// The units that are on this table or reach it, before or afterwards. Without a schema, it may be in any.
    pub fn naming(&self, table: &str) -> BTreeSet<&UnitId> {
        let is_it = |it: &TableName| it.name == table || it.to_string() == table;
        let all = [&self.replay.units, &self.wanted]
            .into_iter()
            .flat_map(FrozenSet::units);
        in_order(
            all.filter(|unit| unit.names_a_table(is_it))
                .map(|unit| &unit.id),
        )
    }

    /// `up` and `down`, each with a gap in which these units are not there.
    pub fn around(&self, units: &BTreeSet<&UnitId>) -> (Around, Around) {
        let (old, new) = (&self.replay.units, &self.wanted);
        let (up, down) = self.pinned();
        (
            Around::new(up, units, (old, new), Direction::Up),
            Around::new(down, units, (new, old), Direction::Down),
        )
    }
}

impl Around {
    /// `usual` is the script without a gap.
    fn new(
        usual: Script,
        units: &BTreeSet<&UnitId>,
        (from, to): (&FrozenSet, &FrozenSet),
        direction: Direction,
    ) -> Self {
        let removals = units.iter().filter_map(|id| {
            let removal = to.get(id).map_or(Removal::Final, |_| Removal::Suspension);
            Some(Step::expecting(Some(&from.get(id)?.unit), id, removal))
        });
        let others = usual
            .steps
            .into_iter()
            .filter(|step| !units.contains(&step.unit));
        let again = script(units.iter().copied(), &FrozenSet::default(), to);
        Self {
            before: removals.collect(),
            after: others.chain(again.steps).collect(),
            direction,
        }
    }

    /// Like [`Script::file`].
    pub fn file(&self, summary: &[String]) -> String {
        let task = match self.direction {
            Direction::Up => "write it here",
            Direction::Down => "take it back here",
        };
        let pointer = format!(
            "Runs the SQL under `{YOUR_CHANGE}`, which is yours to edit, without the triggers."
        );
        let summary = [&[pointer], summary].concat();
        format!(
            "{}\n{YOUR_CHANGE}: {task}, and end each statement with a semicolon.\n\n\n\
             -- The rest puts the triggers back.\n{}\n",
            self.before.file(self.direction, &summary),
            self.after.packed(self.direction)
        )
    }
}
