//! The steps that turn one set of units into another, and their text form in a migration.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::unit::{Record, STEP_HEADER};
use crate::vocabulary::names::Names;
use crate::{FORMAT, ScriptError, Sql, TableName, Unit, UnitId};

/// What a step does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// Drops a unit's objects, if there are any.
    Remove,
    /// Creates them.
    Install,
    /// Brings the table's rows into line.
    Adopt,
}

/// Why a unit is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Removal {
    /// For good.
    Final,
    /// For another version of it, which can use its indexes.
    Replacement,
    /// The same, but if the two are on the same terms, the triggers stay and no row is read.
    Takeover,
    /// For a change of the table, which may drop a type.
    Suspension,
}

/// One action on one unit. All but its SQL is its header, which the runner reads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    /// What it does.
    #[serde(rename = "step")]
    pub action: Action,
    /// To which unit.
    #[serde(flatten)]
    pub unit: UnitId,
    /// The digest of what it installs, or the version that it expects to remove.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) digest: Option<String>,
    /// In the names of the unit's objects.
    #[serde(default)]
    tag: String,
    /// A removal of format 1 has its own SQL instead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    removal: Option<Removal>,
    /// It is for all units on the table but those with these tags.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) spares: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) record: Option<Record>,
    #[serde(skip)]
    pub(crate) sql: Sql,
}

/// Steps to run in one transaction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Script {
    /// Removals, then installations, then adoptions.
    pub steps: Vec<Step>,
}

impl Script {
    /// The steps that install these units, whatever is there.
    pub fn installing<'a>(units: impl IntoIterator<Item = &'a Unit>) -> Self {
        (units
            .into_iter()
            .flat_map(|unit| Step::replacing(None, unit)))
        .collect()
    }

    /// Fails for a format that this release cannot read.
    pub fn require_format(format: u32) -> Result<(), ScriptError> {
        ((1..=FORMAT).contains(&format))
            .then_some(())
            .ok_or(ScriptError::Format(format))
    }

    /// Whether the text is made of steps, rather than a [`Declaration`](crate::Declaration).
    pub fn is_in(text: &str) -> bool {
        text.trim_start().starts_with(STEP_HEADER)
    }

    /// Whether one of the steps installs this unit.
    pub fn installs(&self, unit: &UnitId) -> bool {
        self.step(Action::Install, unit).is_some()
    }

    /// The units that it installs.
    pub fn units(&self) -> impl Iterator<Item = Unit> {
        let installations = self.steps.iter().filter(|it| it.action == Action::Install);
        installations.map(|step| Unit {
            id: step.unit.clone(),
            digest: step.digest.clone().unwrap_or_default(),
            install: step.sql.clone(),
            is_laid_out: true,
            adopt: (self.step(Action::Adopt, &step.unit)).map(|it| it.sql.clone()),
            record: step.record.clone(),
            problem: None,
        })
    }

    fn step(&self, action: Action, unit: &UnitId) -> Option<&Step> {
        (self.steps.iter()).find(|step| step.action == action && step.unit == *unit)
    }
}

impl FromIterator<Step> for Script {
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        Self::in_order(Vec::from_iter(steps))
    }
}

impl Script {
    /// Rows are adopted last: once one is written, a deferred constraint would forbid further DDL on
    /// its table.
    fn in_order(mut steps: Vec<Step>) -> Self {
        steps.sort_by_key(|it| {
            (
                it.action,
                it.action == Action::Adopt && it.unit.is_history(),
            )
        });
        Self { steps }
    }
}

impl Step {
    fn new(action: Action, unit: &UnitId) -> Self {
        Self {
            action,
            tag: Names::new(unit).tag,
            unit: unit.clone(),
            digest: None,
            removal: None,
            spares: None,
            record: None,
            sql: Sql::default(),
        }
    }

    /// Removes `old`, and installs `new`. A unit that is new is removed first too: `fresh` leaves
    /// its functions behind.
    pub fn replacing(old: Option<&Unit>, new: &Unit) -> impl Iterator<Item = Self> + use<> {
        let removal = Self::expecting(old, &new.id, Removal::Takeover);
        [removal, Self::installing(new)]
            .into_iter()
            .chain(Self::adopting(new))
    }

    /// Drops the unit's objects.
    pub fn removing(unit: &UnitId, removal: Removal) -> Self {
        Self {
            removal: Some(removal),
            ..Self::new(Action::Remove, unit)
        }
    }

    /// The same in a migration, which says what those before it should have left.
    pub(crate) fn expecting(old: Option<&Unit>, unit: &UnitId, removal: Removal) -> Self {
        Self {
            digest: old.map(Unit::version),
            ..Self::removing(unit, removal)
        }
    }

    /// The same for a unit that may be known only by the names of its objects.
    pub(crate) fn removing_by_tag(unit: &UnitId, tag: &str, removal: Removal) -> Self {
        Self {
            tag: tag.to_owned(),
            ..Self::removing(unit, removal)
        }
    }

    /// Drops what is installed on this table for attributes other than `wanted`, such as those
    /// from before the table was renamed.
    pub fn removing_all_but(table: &TableName, wanted: &[Unit]) -> Self {
        let spared = wanted.iter().filter(|it| it.id.table.name == table.name);
        let others = UnitId {
            table: table.clone(),
            attribute: "any other".to_owned(),
        };
        Self {
            spares: Some(spared.map(|unit| Names::new(&unit.id).tag).collect()),
            ..Self::removing(&others, Removal::Final)
        }
    }

    /// Creates the unit's objects.
    pub fn installing(unit: &Unit) -> Self {
        Self {
            digest: Some(unit.digest.clone()),
            record: unit.record.clone(),
            sql: unit.laid_out(),
            ..Self::new(Action::Install, &unit.id)
        }
    }

    /// Brings the rows into line, if the unit has a rule for them.
    pub fn adopting(unit: &Unit) -> Option<Self> {
        Some(Self {
            sql: unit.adopt.clone()?,
            ..Self::new(Action::Adopt, &unit.id)
        })
    }

    /// The step for a table that has turned out to be in this schema.
    pub fn in_schema(mut self, schema: &str) -> Self {
        self.unit.table = TableName::new(Some(schema), &self.unit.table.name);
        self.sql = Sql::new(self.sql.in_schema(schema));
        self
    }

    /// How the runner refers to the unit, once it has a schema.
    pub(crate) fn key(&self) -> String {
        let schema = self.unit.table.schema.as_deref().unwrap_or_default();
        format!("{schema}.{}", self.tag)
    }
}

impl Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for step in &self.steps {
            let header = serde_json::to_string(step).map_err(|_| fmt::Error)?;
            match step.sql.as_str() {
                "" => write!(f, "\n{STEP_HEADER}{header}")?,
                sql => writeln!(f, "\n{STEP_HEADER}{header}\n{sql}")?,
            }
        }
        match self.steps.last() {
            Some(last) if last.sql.as_str().is_empty() => writeln!(f),
            _ => Ok(()),
        }
    }
}

impl FromStr for Script {
    type Err = ScriptError;

    fn from_str(text: &str) -> Result<Self, ScriptError> {
        let text = format!("\n{}", text.replace("\r\n", "\n"));
        let separator = format!("\n{STEP_HEADER}");
        let mut parts = text.split(&separator);
        if parts.next().is_some_and(|lead| !lead.trim().is_empty()) {
            return Err(ScriptError::StraySql);
        }
        let steps = parts.map(parse_step).collect::<Result<_, _>>()?;
        Ok(Self { steps })
    }
}

fn parse_step(text: &str) -> Result<Step, ScriptError> {
    let (header, sql) = text.split_once('\n').unwrap_or((text, ""));
    let mut step: Step = serde_json::from_str(header)?;
    step.sql = Sql::new(sql);
    step.tag = Names::new(&step.unit).tag;
    let is_intact = |digest: &String| Unit::is_intact(&step.sql, step.record.as_ref(), digest);
    if step.action == Action::Install && !step.digest.as_ref().is_some_and(is_intact) {
        return Err(ScriptError::Edited(step.unit));
    }
    Ok(step)
}
