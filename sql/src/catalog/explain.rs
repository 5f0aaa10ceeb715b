//! Every trigger on a table, in the order in which PostgreSQL fires them.

use std::fmt::{self, Display};

use askama::Template;
use serde::Deserialize;

use super::CatalogError;
use super::read::Marker;
use crate::model::firing::{Level, StatementKind, Timing};
use crate::text::join::Joined;

/// The triggers of one table. It displays as `triggers explain` prints it.
#[derive(Clone, Debug, Deserialize)]
pub struct Explanation {
    table: String,
    is_view: bool,
    /// In the order of their names.
    triggers: Vec<Trigger>,
}

#[derive(Clone, Debug, Deserialize)]
struct Trigger {
    name: String,
    /// `pg_trigger.tgtype`
    kind: u16,
    /// `pg_trigger.tgenabled`
    mode: char,
    is_deferred: bool,
    function: String,
    columns: Vec<String>,
    condition: Option<String>,
    /// The foreign key or deferrable constraint that it enforces.
    constraint: Option<String>,
    marker: Option<String>,
}

/// The triggers that fire at one point of a statement.
#[derive(Clone, Copy)]
struct Stage {
    timing: Timing,
    level: Level,
    operation: StatementKind,
    is_deferred: bool,
}

const WRITES: [(StatementKind, &str); 5] = [
    (StatementKind::Insert, "INSERT"),
    (StatementKind::Update, "UPDATE"),
    (StatementKind::Delete, "DELETE"),
    (StatementKind::Truncate, "TRUNCATE"),
    (StatementKind::Upsert, "INSERT ... ON CONFLICT DO UPDATE"),
];

#[derive(Template)]
#[template(path = "catalog/explain.sql", escape = "none")]
struct Query;

impl Explanation {
    /// The query, which takes the table's name.
    #[doc(hidden)]
    pub fn query() -> String {
        Query.to_string()
    }

    /// Reads the query's result.
    #[doc(hidden)]
    pub fn parse(json: &str) -> Result<Self, CatalogError> {
        Ok(serde_json::from_str(json)?)
    }

    /// The names of the enabled triggers, in the order in which they fire for one row if their
    /// conditions hold. An upsert lists those for an inserted and for an updated row.
    pub fn firing_order(&self, write: StatementKind) -> Vec<&str> {
        let steps = self
            .steps(write)
            .filter(|(_, it)| self.is_idle(it, write).is_none());
        steps.map(|(_, trigger)| &*trigger.name).collect()
    }

    fn steps(&self, write: StatementKind) -> impl Iterator<Item = (Stage, &Trigger)> {
        stages(write).into_iter().flat_map(|stage| {
            let triggers = self.triggers.iter().filter(move |it| it.fires_at(stage));
            triggers.map(move |trigger| (stage, trigger))
        })
    }

    /// Why the trigger does not fire.
    fn is_idle(&self, trigger: &Trigger, write: StatementKind) -> Option<&'static str> {
        let is_replaced = || {
            self.steps(write)
                .any(|(stage, _)| stage.timing == Timing::InsteadOf)
        };
        match trigger.mode {
            'D' => Some("disabled"),
            'R' => Some("only on a replica"),
            _ if self.is_view && !is_replaced() => Some("never, without an INSTEAD OF trigger"),
            _ if trigger.condition.as_deref() == Some("false") => Some("never"),
            _ => None,
        }
    }

    fn notes(&self, trigger: &Trigger, stage: Stage, write: StatementKind) -> String {
        let marker =
            (trigger.marker.as_deref()).and_then(|it| serde_json::from_str::<Marker>(it).ok());
        let mut notes = vec![match (&marker, &trigger.constraint) {
            (Some(marker), _) => marker.attribute.clone(),
            (_, Some(constraint)) => format!("constraint {constraint}"),
            _ => format!("calls {}()", trigger.function),
        }];
        if let Some(reason) = self.is_idle(trigger, write) {
            return format!("{}, {reason}", notes.concat());
        }
        if stage.operation == StatementKind::Update && !trigger.columns.is_empty() {
            notes.push(format!(
                "if the statement sets {}",
                trigger.columns.join(" or ")
            ));
        }
        // Our own conditions are long, and say little to a reader.
        notes.extend(trigger.condition.as_deref().map(|condition| {
            match marker.is_some()
                && (condition.contains("_setting(") || condition.contains("set_config("))
            {
                true => "on a condition".to_owned(),
                false => format!("when {}", condition.split_whitespace().joined(" ")),
            }
        }));
        notes.join(", ")
    }
}

impl Trigger {
    fn fires_at(&self, stage: Stage) -> bool {
        let has = |bit: u8| self.kind & (1 << bit) != 0;
        let timing = match (has(1), has(6)) {
            (true, _) => Timing::Before,
            (_, true) => Timing::InsteadOf,
            _ => Timing::After,
        };
        let is_for_operation = has(match stage.operation {
            StatementKind::Insert | StatementKind::Upsert => 2,
            StatementKind::Delete => 3,
            StatementKind::Update => 4,
            StatementKind::Truncate => 5,
        });
        is_for_operation
            && timing == stage.timing
            && has(0) == (stage.level == Level::Row)
            && self.is_deferred == stage.is_deferred
    }
}

fn stages(write: StatementKind) -> Vec<Stage> {
    let operations: &[_] = match write {
        StatementKind::Upsert => &[StatementKind::Insert, StatementKind::Update],
        _ => &[write],
    };
    let mut stages = Vec::new();
    for (timing, level, is_deferred) in [
        (Timing::Before, Level::Statement, false),
        (Timing::Before, Level::Row, false),
        (Timing::InsteadOf, Level::Row, false),
        (Timing::After, Level::Row, false),
        (Timing::After, Level::Statement, false),
        (Timing::After, Level::Row, true),
    ] {
        let mut operations = operations.to_vec();
        // An upsert ends its update before its insert.
        if (timing, level) == (Timing::After, Level::Statement) {
            operations.reverse();
        }
        stages.extend(operations.into_iter().map(|operation| Stage {
            timing,
            level,
            operation,
            is_deferred,
        }));
    }
    stages
}

impl Stage {
    fn label(self, write: StatementKind) -> String {
        let (timing, level) = (self.timing.keyword(), self.level.keyword());
        let timing = if self.is_deferred {
            "AT COMMIT,"
        } else {
            timing
        };
        let case = match (write, self.level, self.operation) {
            (StatementKind::Upsert, Level::Row, StatementKind::Update) => {
                " (update, on a conflict)"
            }
            (StatementKind::Upsert, Level::Row, _) if self.timing == Timing::After => {
                " (insert, if no conflict)"
            }
            (StatementKind::Upsert, _, StatementKind::Update) => " (update)",
            (StatementKind::Upsert, ..) => " (insert)",
            _ => "",
        };
        format!("{timing} {level}{case}")
    }
}

impl Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width = self.triggers.iter().map(|it| it.name.chars().count()).max();
        let width = width.unwrap_or_default();
        for (write, title) in WRITES {
            if self.is_view && matches!(write, StatementKind::Truncate | StatementKind::Upsert) {
                continue;
            } else if write != StatementKind::Insert {
                writeln!(f)?;
            }
            writeln!(f, "{title} on {}", self.table)?;
            let mut heading = String::new();
            for (stage, trigger) in self.steps(write) {
                if stage.label(write) != heading {
                    heading = stage.label(write);
                    writeln!(f, "  {heading}")?;
                }
                writeln!(
                    f,
                    "    {:width$}  {}",
                    trigger.name,
                    self.notes(trigger, stage, write)
                )?;
            }
            if heading.is_empty() {
                writeln!(f, "  no triggers")?;
            }
        }
        Ok(())
    }
}
