//! Holds a wanted unit against the objects in the catalog.

use std::fmt::{self, Display};

use super::read::{Kind, Marker, Relation};
use super::{Catalog, Installed};
use crate::vocabulary::fragments::SHOW_ROWS;
use crate::{Removal, Unit};

/// How the database stands to one attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    /// Installed as the entity asks.
    Current,
    /// Not installed, or not all of it.
    Missing,
    /// Installed from another version of the entity or of the table, or by another release.
    Outdated,
    /// A trigger is switched off.
    Disabled,
    /// An object differs from what was installed.
    Edited,
    /// Installed, but no entity asks for it.
    LeftOver,
    /// Its table, its schema or a column was renamed or dropped, or the table has changed so that
    /// installation would refuse it.
    Broken,
}

impl Display for State {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Current => "current",
            Self::Missing => "missing",
            Self::Outdated => "outdated",
            Self::Disabled => "disabled",
            Self::Edited => "edited",
            Self::LeftOver => "left over",
            Self::Broken => "broken",
        })
    }
}

/// A state other than current, and the reason for it.
pub(super) type Drift = (State, String);

impl Catalog {
    /// The state of `wanted` in `schema`, and the reason unless it is current.
    pub fn assess(&self, schema: &str, wanted: &Unit) -> (State, String) {
        let partitions = || self.change_of_partitions(self.find(schema, &wanted.id)?);
        let verdict = self.verify(schema, wanted);
        match verdict.and_then(|()| fail_on(State::Outdated, partitions())) {
            Ok(()) => (State::Current, String::new()),
            Err(drift) => drift,
        }
    }

    /// How to clear the way for `wanted`; `None` if it need not be installed.
    pub fn removal_for(&self, schema: &str, wanted: &Unit) -> Option<Removal> {
        match self.sound_marker(schema, wanted) {
            Ok(_) => self.verify(schema, wanted).err().map(|_| Removal::Takeover),
            Err(_) => Some(Removal::Replacement),
        }
    }

    fn verify(&self, schema: &str, wanted: &Unit) -> Result<(), Drift> {
        is_as_wanted(self.sound_marker(schema, wanted)?, wanted)?;
        let unit = self.find(schema, &wanted.id);
        fail_on(State::Outdated, unit.and_then(|it| self.unmet_fault(it)))
    }

    /// The rules stand in order of gravity; the first that fails decides.
    fn sound_marker(&self, schema: &str, wanted: &Unit) -> Result<&Marker, Drift> {
        let (unit, marker, table) = self.placed(schema, wanted)?;
        owner_sees_all_rows(wanted, table)?;
        nothing_is_gone(unit, marker, table)?;
        self.mirror_is_in_step(unit, marker, table)?;
        triggers_are_enabled(unit)?;
        objects_are_as_installed(unit, marker)?;
        if !wanted.id.table.is_database() {
            functions_belong_to_the_owner(unit, table)?;
        }
        Ok(marker)
    }

    /// What is installed of `wanted`, if that is still on the tables and columns that it names.
    pub(super) fn placed(
        &self,
        schema: &str,
        wanted: &Unit,
    ) -> Result<(&Installed, &Marker, &Relation), Drift> {
        let name = &wanted.id.table.name;
        let unit = self.find(schema, &wanted.id);
        if let Some(host) = unit.and_then(Installed::host).filter(|host| host != name) {
            return Err((State::Broken, format!("the table was renamed to {host}")));
        }
        let table =
            (self.table(schema, name)).or(wanted.id.table.is_database().then_some(&self.no_table));
        let table = table.ok_or_else(|| missing("the table does not exist"))?;
        let unit = unit.ok_or_else(|| missing("not installed"))?;
        if let Some(migration) = unit.postponed_by() {
            return Err(missing(format!(
                "postponed when {migration} was rolled back"
            )));
        }
        let marker = unit.marker.as_ref().ok_or_else(|| match unit.host() {
            Some(_) => (
                State::Edited,
                "the comment that marks it is gone".to_owned(),
            ),
            None => missing("not installed"),
        })?;

        names_still_resolve(unit, marker, table)?;
        self.related_tables_still_resolve(marker)?;
        self.no_write_goes_around(unit)?;
        Ok((unit, marker, table))
    }

    /// A write to a table that shares its rows fires that table's statement triggers instead.
    fn no_write_goes_around(&self, unit: &Installed) -> Result<(), Drift> {
        let mut hosts = unit.objects.iter().filter_map(|it| it.on_table.as_deref());
        let is_shared =
            |name: &&str| (self.table(&unit.schema, name)).is_some_and(|it| it.shares_rows);
        let reason = hosts.find(is_shared).map(|name| {
            format!(
                "{name} has become a partition or uses inheritance, so writes can skip its triggers"
            )
        });
        fail_on(State::Broken, reason)
    }

    fn related_tables_still_resolve(&self, marker: &Marker) -> Result<(), Drift> {
        let mut related = marker.related.iter().filter(|other| {
            self.covers(&other.schema) || marker.schema.as_ref() == Some(&other.schema)
        });
        let reason = related.find_map(|other| {
            let name = &other.table;
            let Some(table) = self.table(&other.schema, name) else {
                return Some(format!("table {name} was renamed or dropped"));
            };
            let gone = other
                .columns
                .iter()
                .find(|column| !table.columns.contains(column))?;
            Some(format!("column {gone} of {name} was renamed or dropped"))
        });
        fail_on(State::Broken, reason)
    }
}

fn missing(reason: impl Into<String>) -> Drift {
    (State::Missing, reason.into())
}

pub(super) fn fail_on(state: State, reason: Option<String>) -> Result<(), Drift> {
    reason.map_or(Ok(()), |reason| Err((state, reason)))
}

fn is_as_wanted(marker: &Marker, wanted: &Unit) -> Result<(), Drift> {
    let differs = marker.digest.as_ref() != Some(&wanted.digest);
    let reason = differs.then(|| "the entity or the library has changed".to_owned());
    fail_on(State::Outdated, reason)
}

fn names_still_resolve(unit: &Installed, marker: &Marker, table: &Relation) -> Result<(), Drift> {
    let schema = marker
        .schema
        .as_ref()
        .filter(|&schema| *schema != unit.schema);
    let column = marker
        .columns
        .iter()
        .find(|column| !table.columns.contains(column));
    let reason = schema
        .map(|schema| format!("it was installed in schema {schema}"))
        .or_else(|| column.map(|column| format!("column {column} was renamed or dropped")));
    fail_on(State::Broken, reason)
}

fn owner_sees_all_rows(unit: &Unit, table: &Relation) -> Result<(), Drift> {
    let reason = (unit.id.reads_other_rows() && table.hides_rows).then(|| {
        format!("row-level security is forced on the table's owner; {SHOW_ROWS}, or use NO FORCE")
    });
    fail_on(State::Broken, reason)
}

fn nothing_is_gone(unit: &Installed, marker: &Marker, table: &Relation) -> Result<(), Drift> {
    let exists = |name: &String| unit.objects.iter().any(|object| object.name == *name);
    let object = marker.objects.keys().find(|name| !exists(name));
    fail_on(State::Missing, object.map(|name| format!("{name} is gone")))?;

    let is_served = |needed: &&Vec<String>| table.indexes.iter().any(|index| serves(index, needed));
    let is_led =
        |needed: &&Vec<String>| table.indexes.iter().any(|index| index.starts_with(needed));
    let index = (marker.index.as_ref().filter(|needed| !is_served(needed)))
        .or_else(|| marker.indexes.iter().find(|needed| !is_led(needed)));
    let reason = index.map(|columns| format!("there is no index on ({})", columns.join(", ")));
    fail_on(State::Missing, reason)
}

/// Whether `index` starts with the needed columns: the last in its place, the others in any order.
fn serves(index: &[String], needed: &[String]) -> bool {
    index.get(..needed.len()).is_some_and(|leading| {
        leading.last() == needed.last() && needed.iter().all(|column| leading.contains(column))
    })
}

fn triggers_are_enabled(unit: &Installed) -> Result<(), Drift> {
    let trigger = unit.objects.iter().find(|object| object.disabled);
    let reason = trigger.map(|trigger| format!("{} is disabled", trigger.name));
    fail_on(State::Disabled, reason)
}

fn objects_are_as_installed(unit: &Installed, marker: &Marker) -> Result<(), Drift> {
    let mut objects = unit
        .objects
        .iter()
        .filter(|object| object.kind != Kind::Index);
    let edited =
        objects.find(|object| marker.objects.get(&object.name) != object.fingerprint.as_ref());
    let reason = edited.map(|object| format!("{} was edited by hand", object.name));
    fail_on(State::Edited, reason)
}

fn functions_belong_to_the_owner(unit: &Installed, table: &Relation) -> Result<(), Drift> {
    let mut owners = unit
        .objects
        .iter()
        .filter_map(|object| object.owner.as_ref());
    let foreign = owners.any(|owner| *owner != table.owner);
    let reason = foreign.then(|| "its functions do not belong to the table's owner".to_owned());
    fail_on(State::Outdated, reason)
}
