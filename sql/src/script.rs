//! The steps that turn one set of units into another, and their text form in a migration.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::names::Names;
use crate::unit::Removal;
use crate::{FORMAT, Sql, Unit, UnitId};

/// Starts the line that introduces a step.
const HEADER: &str = "-- orm-triggers: ";

/// What a step does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// Drops a unit's objects, if there are any.
    Remove,
    /// Creates them.
    Install,
    /// Brings the table's rows into line.
    Adopt,
}

/// One action on one unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// What it does.
    pub action: Action,
    /// To which unit.
    pub unit: UnitId,
    /// The digest of the version that it installs, or expects to remove.
    pub digest: Option<String>,
    /// Its statements.
    pub sql: Sql,
}

#[derive(Serialize, Deserialize)]
struct Header {
    step: Action,
    #[serde(flatten)]
    unit: UnitId,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    digest: Option<String>,
}

/// Steps to run in one transaction.
///
/// Rows are adopted last: once one is written, a deferred constraint would forbid further DDL on
/// its table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Script {
    /// Removals, then installations, then adoptions.
    pub steps: Vec<Step>,
}

impl Script {
    /// The steps from `old` to `new`; none if they are the same.
    pub fn between(old: &[Unit], new: &[Unit]) -> Self {
        let mut versions = BTreeMap::<&UnitId, (Option<&Unit>, Option<&Unit>)>::new();
        for unit in old {
            versions.entry(&unit.id).or_default().0 = Some(unit);
        }
        for unit in new {
            versions.entry(&unit.id).or_default().1 = Some(unit);
        }
        versions.retain(|_, (old, new)| old != new);

        // A unit that is new is removed first too: `fresh` leaves its functions behind.
        let removals = versions.iter().map(|(&id, (old, new))| Step {
            action: Action::Remove,
            unit: id.clone(),
            digest: old.map(|unit| unit.digest.clone()),
            sql: new.map_or(Removal::Final, |_| Removal::Replacement).of(
                &Names::new(id).tag,
                id.is_history(),
                id.table.is_database(),
            ),
        });
        let incoming = || versions.values().filter_map(|(_, new)| *new);
        let installations = incoming().map(|unit| Step {
            action: Action::Install,
            unit: unit.id.clone(),
            digest: Some(unit.digest.clone()),
            sql: unit.install.clone(),
        });
        let mut adopting: Vec<_> = incoming().collect();
        adopting.sort_by_key(|unit| unit.id.is_history());
        let adoptions = adopting.into_iter().map(|unit| Step {
            action: Action::Adopt,
            unit: unit.id.clone(),
            digest: None,
            sql: unit.adopt.clone(),
        });
        Self {
            steps: removals.chain(installations).chain(adoptions).collect(),
        }
    }

    /// Fails for a format that this release cannot read.
    pub fn require_format(format: u32) -> Result<(), ScriptError> {
        (format == FORMAT)
            .then_some(())
            .ok_or(ScriptError::Format(format))
    }

    /// Whether one of the steps installs this unit.
    pub fn installs(&self, unit: &UnitId) -> bool {
        let mut steps = self.steps.iter();
        steps.any(|step| step.action == Action::Install && step.unit == *unit)
    }
}

impl Step {
    /// The SQL comment that introduces the step.
    pub fn header(&self) -> String {
        let header = Header {
            step: self.action,
            unit: self.unit.clone(),
            digest: self.digest.clone(),
        };
        format!(
            "{HEADER}{}",
            serde_json::to_string(&header).unwrap_or_default()
        )
    }
}

impl Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut steps = self.steps.iter();
        steps.try_for_each(|step| writeln!(f, "\n{}\n{}", step.header(), step.sql.as_str()))
    }
}

/// Why a text is not a script.
#[derive(Debug, thiserror::Error)]
pub enum ScriptError {
    /// There is SQL before the first step.
    #[error("it has SQL outside of any step")]
    StraySql,
    /// A step's first line cannot be read.
    #[error("the first line of a step is damaged: {0}")]
    Header(#[from] serde_json::Error),
    /// An installation's SQL does not match its digest.
    #[error("the SQL for {0} was edited")]
    Edited(UnitId),
    /// A later release wrote it.
    #[error("it is of format {0}, but this release reads only format {FORMAT}")]
    Format(u32),
}

impl ScriptError {
    /// What to do about it.
    pub fn fix(&self) -> &'static str {
        match self {
            Self::Format(_) => "upgrade orm-triggers",
            _ => "restore the generated file",
        }
    }
}

impl FromStr for Script {
    type Err = ScriptError;

    fn from_str(text: &str) -> Result<Self, ScriptError> {
        let text = format!("\n{}", text.replace("\r\n", "\n"));
        let separator = format!("\n{HEADER}");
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
    let Header { step, unit, digest } = serde_json::from_str(header)?;
    let sql = Sql::new(sql);
    let is_intact = |digest: &String| Unit::is_intact(&sql, digest);
    if step == Action::Install && !digest.as_ref().is_some_and(is_intact) {
        return Err(ScriptError::Edited(unit));
    }
    Ok(Step {
        action: step,
        unit,
        digest,
        sql,
    })
}
