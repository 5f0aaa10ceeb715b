//! What generated migrations call. They hold their SQL themselves; this only runs it.

use orm_triggers_sql::catalog::{Catalog, Installed, Whereabouts};
use orm_triggers_sql::{Action, Script, Step, UnitId};
use sea_orm::{ConnectionTrait, DatabaseTransaction, DbErr, TransactionTrait};
use sea_orm_migration::SchemaManager;

pub use super::resuming::Resuming;
use super::resuming::is_resuming;
use crate::connection::plain;
use crate::engine::install::{Survey, survey};
use crate::error::error;
use crate::{AsTriggerError, TriggerError};

/// Runs the `up` script of a generated migration, all or nothing.
pub async fn up(manager: &SchemaManager<'_>, format: u32, script: &str) -> Result<(), DbErr> {
    let script = parse(format, script)?;
    let db = manager.get_connection();
    super::choose_read_committed(db).await?;
    let transaction = super::begin(db).await?;
    let survey = locate(&transaction, &script).await?;
    for (step, schema) in script.steps.iter().zip(&survey.schemas) {
        if !script.installs(&step.unit) {
            refuse_reused_name(&survey.catalog, schema, &step.unit)?;
        }
        run(&transaction, step, schema).await?;
    }
    transaction.commit().await
}

/// Runs the `down` script of the generated migration called `name`, all or nothing.
///
/// The earlier triggers may not fit the table until an earlier migration is rolled back too, such
/// as the one that renamed it. They are then postponed, and [`Resuming`] restores them.
pub async fn down(
    manager: &SchemaManager<'_>,
    format: u32,
    script: &str,
    name: &str,
) -> Result<(), DbErr> {
    let script = parse(format, script)?;
    let db = manager.get_connection();
    super::choose_read_committed(db).await?;
    let resuming = is_resuming(db).await?;
    let transaction = super::begin(db).await?;
    let Survey { schemas, catalog } = locate(&transaction, &script).await?;

    let mut postponed = Vec::new();
    for (step, schema) in script.steps.iter().zip(&schemas) {
        if postponed.contains(&&step.unit)
            || resuming && !waits_for(&catalog, schema, &step.unit, name)
        {
            continue;
        }
        let attempt = transaction.begin().await?;
        match run(&attempt, step, schema).await {
            Ok(()) => attempt.commit().await?,
            Err(refusal) if step.action == Action::Install && does_not_fit(&refusal) => {
                attempt.rollback().await?;
                let marker = step.unit.postponement(name).in_schema(schema);
                transaction.execute_unprepared(&marker).await?;
                postponed.push(&step.unit);
                // The target is the one that sea-orm-migration's command line shows.
                tracing::warn!(
                    target: "sea_orm_migration",
                    "{} stays uninstalled until an earlier migration is rolled back: {refusal}",
                    step.unit
                );
            }
            Err(other) => return Err(other),
        }
    }
    transaction.commit().await
}

pub(crate) fn parse(format: u32, script: &str) -> Result<Script, DbErr> {
    Script::require_format(format)
        .and_then(|()| script.parse())
        .map_err(|cause| {
            let detail = format!(
                "the migration cannot be used because {cause}; {}",
                cause.fix()
            );
            error(TriggerError::UnknownFormat, detail)
        })
}

async fn locate(transaction: &DatabaseTransaction, script: &Script) -> Result<Survey, DbErr> {
    let units: Vec<_> = script
        .steps
        .iter()
        .map(|step| Whereabouts::of_unit(&step.unit))
        .collect();
    survey(&mut plain::<(), _>(transaction), &units).await
}

async fn run(transaction: &DatabaseTransaction, step: &Step, schema: &str) -> Result<(), DbErr> {
    transaction
        .execute_unprepared(&step.sql.in_schema(schema))
        .await
        .map(drop)
}

/// `down` finds a table by its old name, and would renumber whichever table has that name now.
fn refuse_reused_name(catalog: &Catalog, schema: &str, unit: &UnitId) -> Result<(), DbErr> {
    let old = &unit.table.name;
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

fn waits_for(catalog: &Catalog, schema: &str, unit: &UnitId, migration: &str) -> bool {
    catalog
        .find(schema, unit)
        .is_some_and(|unit| unit.postponed_by() == Some(migration))
}

fn does_not_fit(refusal: &DbErr) -> bool {
    use TriggerError::{InvalidValue, MissingColumn, MissingTable, UnsuitableTable};
    matches!(
        refusal.trigger_error(),
        Some(MissingTable | MissingColumn | UnsuitableTable | InvalidValue)
    )
}
