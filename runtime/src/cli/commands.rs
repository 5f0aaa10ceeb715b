//! The `triggers` commands. They know units and invariants, and no feature.

use std::error::Error;
use std::io::{Write, stdout};

use orm_triggers_sql::{FORMAT, Invariant, Script, TableName};
use sea_orm::{ConnectOptions, Database, DatabaseConnection, DbErr};

use super::args::{Command, Selection};
use super::generate::{check_generated, crate_dir, generate, units};
use super::progress::reported;
use crate::{State, Status, TriggerSet, explain, invariant};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// The database that sea-orm-migration's options name.
pub(super) struct Target {
    pub url: Option<String>,
    pub schema: String,
}

/// How a command that ran to its end found things.
pub(super) enum Verdict {
    Good,
    Bad,
}

pub(super) async fn run(
    command: Command,
    triggers: &TriggerSet,
    target: &Target,
) -> Result<Verdict> {
    match command {
        Command::Generate {
            name,
            migration_dir,
            ..
        } => {
            let dir = migration_dir
                .or_else(crate_dir)
                .unwrap_or_else(|| ".".into());
            let written = match name {
                Some(name) => generate(dir, &name, triggers)?,
                None => check_generated(dir, triggers).map(|()| None)?,
            };
            match written {
                Some(file) => writeln!(stdout(), "Wrote and registered {}", file.display())?,
                None => writeln!(stdout(), "No changes: the migrations match the entities.")?,
            }
            Ok(Verdict::Good)
        }
        Command::Status { json } => status(triggers, target, json).await,
        Command::Check(selection) => check(&select(triggers, selection, target)?, target).await,
        Command::Repair(selection) => repair(&select(triggers, selection, target)?, target).await,
        Command::Explain { table } => {
            let explanation = explain(&target.connect().await?, &table).await?;
            write!(stdout(), "{explanation}")?;
            Ok(Verdict::Good)
        }
        Command::Sql { no_transaction } => sql(triggers, target, no_transaction),
    }
}

async fn status(triggers: &TriggerSet, target: &Target, json: bool) -> Result<Verdict> {
    const HEADINGS: [&str; 5] = ["schema", "table", "attribute", "state", "detail"];
    let report = triggers.status(&target.connect().await?).await?;
    let is_current = report.iter().all(|status| status.state == State::Current);
    let cells = |Status {
                     schema,
                     table,
                     attribute,
                     state,
                     detail,
                 }| { [schema, table, attribute, state.to_string(), detail] };
    let rows = report.into_iter().map(cells);

    if json {
        let object =
            |row: [String; 5]| HEADINGS.into_iter().zip(row).collect::<serde_json::Value>();
        writeln!(
            stdout(),
            "{:#}",
            rows.map(object).collect::<serde_json::Value>()
        )?;
    } else {
        let rows: Vec<_> = [HEADINGS.map(str::to_uppercase)]
            .into_iter()
            .chain(rows)
            .collect();
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<_> = (0..HEADINGS.len()).filter_map(width).collect();
        for row in &rows {
            let padded = row
                .iter()
                .zip(&widths)
                .map(|(cell, width)| format!("{cell:width$}  "));
            writeln!(stdout(), "{}", padded.collect::<String>().trim_end())?;
        }
        if !is_current {
            eprintln!(
                "\nRun `triggers generate NAME` if the entities have changed, and `up` if a migration is \
                 pending.\nIf neither is so, the database was changed by hand: pipe `triggers sql` into psql."
            );
        }
    }
    Ok(if is_current {
        Verdict::Good
    } else {
        Verdict::Bad
    })
}

async fn check(invariants: &[Invariant], target: &Target) -> Result<Verdict> {
    let db = target.connect().await?;
    let mut verdict = Verdict::Good;
    for (index, invariant) in invariants.iter().enumerate() {
        let task = format!(
            "[{}/{}] checking {}",
            index + 1,
            invariants.len(),
            invariant.unit
        );
        let violations = reported(task, invariant::check(&db, invariant)).await?;
        if violations.is_empty() {
            writeln!(stdout(), "{}: ok", invariant.unit)?;
        }
        for violation in violations {
            writeln!(stdout(), "{violation}")?;
            verdict = Verdict::Bad;
        }
    }
    if let Verdict::Bad = verdict {
        eprintln!("\nRun `triggers repair` to mend this.");
    }
    Ok(verdict)
}

async fn repair(invariants: &[Invariant], target: &Target) -> Result<Verdict> {
    let db = target.connect().await?;
    for (index, invariant) in invariants.iter().enumerate() {
        let task = format!(
            "[{}/{}] repairing {}",
            index + 1,
            invariants.len(),
            invariant.unit
        );
        let work = async {
            let written = invariant::repair(&db, invariant).await?;
            Ok::<_, DbErr>((written, invariant::check(&db, invariant).await?))
        };
        let (written, remaining) = reported(task, work).await?;
        if let Some(violation) = remaining.first() {
            let cause = "the installed triggers differ from the entity; see `triggers status`";
            return Err(format!("{violation}\nThis remains because {cause}.").into());
        }
        let rows = if written == 1 { "row" } else { "rows" };
        writeln!(stdout(), "{}: {written} {rows} written", invariant.unit)?;
    }
    Ok(Verdict::Good)
}

fn sql(triggers: &TriggerSet, target: &Target, no_transaction: bool) -> Result<Verdict> {
    let units = units(&triggers.wanted()?);
    let mut out = stdout().lock();
    writeln!(
        out,
        "-- Installs or replaces the triggers of orm-triggers, format {FORMAT}."
    )?;
    if !no_transaction {
        writeln!(out, "BEGIN ISOLATION LEVEL READ COMMITTED;")?;
    }
    for spec in &triggers.tables {
        let removal = spec.table.removal_of_all_but(&units);
        writeln!(
            out,
            "\n{}",
            removal.in_schema(target.schema_of(&spec.table))
        )?;
    }
    for step in Script::between(&[], &units).steps {
        let schema = target.schema_of(&step.unit.table);
        writeln!(out, "\n{}\n{}", step.header(), step.sql.in_schema(schema))?;
    }
    if !no_transaction {
        writeln!(out, "\nCOMMIT;")?;
    }
    Ok(Verdict::Good)
}

fn select(triggers: &TriggerSet, selection: Selection, target: &Target) -> Result<Vec<Invariant>> {
    let mut invariants = triggers.invariants();
    let Some(wanted) = selection.table else {
        return Ok(invariants);
    };
    let mut known: Vec<_> = invariants
        .iter()
        .map(|it| it.unit.table.to_string())
        .collect();
    invariants.retain(|Invariant { unit, .. }| {
        let schema = target.schema_of(&unit.table);
        wanted == unit.table.name || wanted == format!("{schema}.{}", unit.table.name)
    });
    if invariants.is_empty() {
        known.dedup();
        let known = known.join(", ");
        return Err(format!(
            "there is nothing to verify on a table `{wanted}`; the tables are: {known}"
        )
        .into());
    }
    Ok(invariants)
}

impl Target {
    async fn connect(&self) -> Result<DatabaseConnection> {
        let url = self
            .url
            .as_ref()
            .ok_or("no database: set DATABASE_URL, or pass --database-url")?;
        let mut options = ConnectOptions::new(url);
        options.set_schema_search_path(&self.schema);
        Ok(Database::connect(options).await?)
    }

    /// SeaORM takes `--database-schema` as a search path, quoted or not.
    fn schema_of<'a>(&'a self, table: &'a TableName) -> &'a str {
        let first = match self.schema.strip_prefix('"') {
            Some(quoted) => quoted.split('"').next(),
            None => self.schema.split(',').next(),
        };
        table.schema.as_deref().or(first).unwrap_or(&self.schema)
    }
}
