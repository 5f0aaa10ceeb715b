//! The `triggers` commands. They know units and invariants, and no feature.

mod args;
pub(crate) mod generate;
mod progress;
mod status;

use std::error::Error;
use std::io::{self, ErrorKind, Write, stdout};
use std::process::exit;
use std::slice;

use orm_triggers_sql::{Direction, FORMAT, Invariant, Script, Step, TableName, YOUR_CHANGE};

pub(crate) use self::args::Command;
use self::args::{Folder, Generate, Inspection, Selection, Sql};
use self::generate::{Form, Migrations, Project};
use self::progress::reported;
use crate::TriggerSet;
use crate::engine::explain::explain;
use crate::engine::invariant;
use crate::engine::session::Transact;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;
pub(crate) type Outcome = Result<Verdict>;

/// A session whose errors can be printed.
pub(crate) trait Database: Transact<Error: Error + Sync + 'static> {}

impl<S: Transact<Error: Error + Sync + 'static>> Database for S {}

/// The database that the options name.
pub(crate) struct Target {
    pub url: Option<String>,
    pub schema: String,
}

/// How a command that ran to its end found things.
pub(crate) enum Verdict {
    Good,
    Bad,
}

pub(crate) fn exit_on_failure(outcome: Outcome) {
    match outcome {
        Ok(Verdict::Good) => {}
        Ok(Verdict::Bad) => exit(1),
        Err(error) => {
            let cause = error.downcast_ref::<io::Error>().map(io::Error::kind);
            if cause != Some(ErrorKind::BrokenPipe) {
                eprintln!(
                    "error: {}",
                    error.to_string().trim_start_matches("Custom Error: ")
                );
            }
            exit(1);
        }
    }
}

/// Runs a command on the migrations `P`. `connected` is to connect, and pass its argument to [`inspect`].
pub(crate) async fn execute<P: Project, F: Future<Output = Outcome>>(
    command: Command,
    triggers: &TriggerSet,
    target: &Target,
    connected: impl FnOnce(Inspection) -> F,
) -> Outcome {
    match command {
        Command::Generate(arguments) => generate::<P>(arguments, triggers),
        Command::Sql(arguments) => sql::<P>(arguments, triggers, target),
        Command::Inspect(command) => connected(command).await,
    }
}

fn generate<P: Project>(arguments: Generate, triggers: &TriggerSet) -> Outcome {
    let migrations = arguments.folder.read::<P>()?;
    let form = if arguments.sql {
        Form::Sql
    } else {
        Form::Declared
    };
    let tables = arguments.without_triggers;
    let written = match arguments.name {
        Some(name) if tables.is_empty() => migrations.generate(&name, triggers, form)?,
        Some(name) => Some(migrations.generate_around(&name, triggers, &tables)?),
        None => migrations.check(triggers).map(|()| None)?,
    };
    let Some(written) = written else {
        writeln!(stdout(), "No changes: the migrations match the entities.")?;
        return Ok(Verdict::Good);
    };
    writeln!(stdout(), "{} {}", P::DONE, written.path.display())?;
    for edit in written.edits {
        writeln!(stdout(), "  {edit}")?;
    }
    if !tables.is_empty() {
        writeln!(
            stdout(),
            "Now write your SQL under `{YOUR_CHANGE}` in up.sql and in down.sql."
        )?;
    }
    Ok(Verdict::Good)
}

pub(crate) async fn inspect(
    command: Inspection,
    triggers: &TriggerSet,
    target: &Target,
    db: &mut impl Database,
) -> Outcome {
    match command {
        Inspection::Status { json, strict } => {
            db.begin().await?;
            let report = triggers.status_in(db).await;
            status::print(&db.finish(report).await?, json, strict)
        }
        Inspection::Check(selection) => check(&select(triggers, selection, target)?, db).await,
        Inspection::Repair(selection) => repair(&select(triggers, selection, target)?, db).await,
        Inspection::Explain { table } => {
            db.begin().await?;
            let explanation = explain(db, &table).await;
            let explanation = db.finish(explanation).await?;
            write!(stdout(), "{explanation}")?;
            Ok(Verdict::Good)
        }
    }
}

async fn check(invariants: &[Invariant], db: &mut impl Database) -> Result<Verdict> {
    let mut verdict = Verdict::Good;
    for (index, invariant) in invariants.iter().enumerate() {
        let task = format!(
            "[{}/{}] checking {}",
            index + 1,
            invariants.len(),
            invariant.unit
        );
        let violations = reported(task, invariant::check(db, slice::from_ref(invariant))).await?;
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

async fn repair(invariants: &[Invariant], db: &mut impl Database) -> Result<Verdict> {
    for (index, invariant) in invariants.iter().enumerate() {
        let task = format!(
            "[{}/{}] repairing {}",
            index + 1,
            invariants.len(),
            invariant.unit
        );
        let work = async {
            let written = invariant::repair(db, slice::from_ref(invariant)).await?;
            Result::Ok((
                written,
                invariant::check(db, slice::from_ref(invariant)).await?,
            ))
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

fn sql<P: Project>(arguments: Sql, triggers: &TriggerSet, target: &Target) -> Outcome {
    let (heading, script) = match &arguments.migration {
        Some(name) => script_of(arguments.folder.read::<P>()?, name)?,
        None => install_script(triggers)?,
    };
    let located = script.steps.into_iter().map(|step| {
        let schema = target.schema_of(&step.unit.table).to_owned();
        step.in_schema(&schema)
    });
    let statement = Script::from_iter(located).statement(Direction::Up);
    let statement = match arguments.no_transaction {
        true => statement,
        false => format!("BEGIN ISOLATION LEVEL READ COMMITTED;\n{statement}\nCOMMIT;"),
    };
    writeln!(stdout(), "-- {heading}\n{statement}")?;
    Ok(Verdict::Good)
}

/// With a line that says what it is.
fn install_script(triggers: &TriggerSet) -> Result<(String, Script)> {
    let wanted = (triggers.wanted()).map_err(|(kind, detail)| kind.message(detail))?;
    let units: Vec<_> = wanted.into_iter().map(|it| it.unit).collect();
    let strays = (triggers.tables.iter()).map(|it| Step::removing_all_but(&it.table, &units));
    Ok((
        format!("Installs or replaces the triggers of orm-triggers, format {FORMAT}."),
        strays.chain(Script::installing(&units).steps).collect(),
    ))
}

/// The same for the last migration of that name, which may be given without its time.
fn script_of<P>(migrations: Migrations<P>, name: &str) -> Result<(String, Script)> {
    let known: Vec<_> = migrations.scripts.iter().map(|it| it.0.clone()).collect();
    let mut scripts = migrations.scripts.into_iter();
    let found = scripts.rfind(|(it, _)| it == name || it.ends_with(&format!("_{name}")));
    let (name, script) = found.ok_or_else(|| {
        let known = known.join(", ");
        format!("there is no generated migration `{name}`; there are: {known}")
    })?;
    Ok((format!("What {name:?} runs on the way up."), script))
}

impl Folder {
    fn read<P: Project>(self) -> Result<Migrations<P>> {
        let dir = self.migration_dir.unwrap_or_else(P::default_dir);
        Ok(Migrations::read(&dir)?)
    }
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
    pub fn url(&self) -> Result<&str> {
        let url = self.url.as_deref();
        Ok(url.ok_or("no database: set DATABASE_URL, or pass --database-url")?)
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
