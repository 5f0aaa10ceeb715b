//! What generated migrations call. Each holds either the attributes' declarations, or their SQL.

use orm_triggers_sql::catalog::{Catalog, Installed, Whereabouts};
use orm_triggers_sql::{Declaration, Direction, Script, ScriptError, UnitId};
use sea_orm::{ConnectionTrait, DatabaseTransaction, DbErr};
use sea_orm_migration::SchemaManager;

use super::executor;
pub use super::managed::Managed;
pub use super::resuming::Resuming;
use super::resuming::is_resuming;
use super::source::{Contents, Source};
use crate::TriggerError;
use crate::engine::install::survey;
use crate::engine::session::Session;
use crate::sea_orm::connection::plain;
use crate::sea_orm::error::error;

/// Runs the `UP` of a generated migration, all or nothing.
pub async fn up(manager: &SchemaManager<'_>, format: u32, script: &str) -> Result<(), DbErr> {
    let contents = Contents::parse(format, script).map_err(unusable)?;
    let db = manager.get_connection();
    super::choose_read_committed(db).await?;
    let transaction = executor::begin(db).await?;
    let (script, catalog) = locate(&transaction, contents, &[]).await?;
    for step in script.steps.iter().filter(|it| !script.installs(&it.unit)) {
        refuse_reused_name(&catalog, &step.unit)?;
    }
    super::run(&transaction, &script, Direction::Up).await?;
    transaction.commit().await
}

/// Runs the `DOWN` of the generated migration called `name`, all or nothing.
///
/// The earlier triggers may not fit the table until an earlier migration is rolled back too, such
/// as the one that renamed it. They are then postponed, and [`Resuming`] restores them.
pub async fn down(
    manager: &SchemaManager<'_>,
    format: u32,
    script: &str,
    name: &str,
) -> Result<(), DbErr> {
    restore(manager, format, script, name, &[]).await
}

/// [`down`] for a migration that replaced the SQL of format 1. `earlier` has the source code of the
/// migrations that hold this SQL.
pub async fn restore(
    manager: &SchemaManager<'_>,
    format: u32,
    script: &str,
    name: &str,
    earlier: &[&str],
) -> Result<(), DbErr> {
    let contents = Contents::parse(format, script).map_err(unusable)?;
    let db = manager.get_connection();
    super::choose_read_committed(db).await?;
    let resuming = is_resuming(db).await?;
    let transaction = executor::begin(db).await?;
    let (mut script, catalog) = locate(&transaction, contents, earlier).await?;
    (script.steps).retain(|step| !resuming || waits_for(&catalog, &step.unit, name));
    if !script.steps.is_empty() {
        super::run(&transaction, &script, Direction::Down).await?;
        postpone_what_was_left_out(&transaction, &script, name).await?;
    }
    transaction.commit().await
}

fn unusable(cause: ScriptError) -> DbErr {
    let fix = cause.fix();
    let detail = format_args!("the migration cannot be used because {cause}; {fix}");
    error(TriggerError::UnknownFormat, detail)
}

/// The steps, each in its table's schema, and what is installed there.
async fn locate(
    transaction: &DatabaseTransaction,
    contents: Contents,
    earlier: &[&str],
) -> Result<(Script, Catalog), DbErr> {
    let (script, upgraded) = match contents {
        Contents::Steps(script) => (script, Vec::new()),
        Contents::Declaration(it) => (render(&it, earlier).map_err(unusable)?, it.upgraded),
    };
    let units = script.steps.iter().map(|it| Whereabouts::of_unit(&it.unit));
    let tables = Vec::from_iter(units.chain(upgraded.iter().map(Whereabouts::of_table)));
    let found = survey(&mut plain::<(), _>(transaction), &tables).await?;

    let mut schemas = found.schemas.iter();
    let located = script.steps.into_iter().zip(&mut schemas);
    let mut steps: Vec<_> = located.map(|(it, schema)| it.in_schema(schema)).collect();
    for (table, schema) in upgraded.iter().zip(schemas) {
        if !found.catalog.has_table(schema, &table.name) {
            let detail = format!(
                "table {table} does not exist, so its triggers cannot be upgraded; if it was renamed, give it its name back until this migration has run"
            );
            return Err(error(TriggerError::MissingTable, detail));
        }
        steps.extend(found.catalog.upgrade(schema, table).map_err(unusable)?);
    }
    Ok((Script::from_iter(steps), found.catalog))
}

fn render(declaration: &Declaration, earlier: &[&str]) -> Result<Script, ScriptError> {
    let mut units = Vec::new();
    for source in earlier {
        if let Some(Contents::Steps(script)) = Source::parse(source)?.map(|it| it.up) {
            units.extend(script.units());
        }
    }
    declaration.script(&units)
}

async fn postpone_what_was_left_out(
    transaction: &DatabaseTransaction,
    script: &Script,
    migration: &str,
) -> Result<(), DbErr> {
    let query = Script::left_out_query().into();
    let answer = plain::<(), _>(transaction).text(query).await?;
    for (unit, reason) in (script.left_out(&answer.unwrap_or_default())).map_err(unusable)? {
        let marker = unit.postponement(migration).in_schema(schema_of(unit));
        transaction.execute_unprepared(&marker).await?;
        // The target is the one that sea-orm-migration's command line shows.
        tracing::warn!(
            target: "sea_orm_migration",
            "{unit} stays uninstalled until an earlier migration is rolled back: {reason}"
        );
    }
    Ok(())
}

/// `down` finds a table by its old name, and would renumber whichever table has that name now.
fn refuse_reused_name(catalog: &Catalog, unit: &UnitId) -> Result<(), DbErr> {
    let (schema, old) = (schema_of(unit), &unit.table.name);
    match catalog.find(schema, unit).and_then(Installed::table) {
        Some(new) if new != old && catalog.has_table(schema, old) => {
            let detail = format!(
                "{old} was renamed to {new} and another table took its name, which a rollback \
                 could not tell apart; create that table in a migration after this one"
            );
            Err(error(TriggerError::UnsuitableTable, detail))
        }
        _ => Ok(()),
    }
}

fn waits_for(catalog: &Catalog, unit: &UnitId, migration: &str) -> bool {
    catalog
        .find(schema_of(unit), unit)
        .is_some_and(|unit| unit.postponed_by() == Some(migration))
}

/// For a unit that has been located.
fn schema_of(unit: &UnitId) -> &str {
    unit.table.schema.as_deref().unwrap_or_default()
}
