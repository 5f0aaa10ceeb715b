//! The user's migrator, as the command line and `Managed` run it.

use orm_triggers_sql::{Direction, Removal};
use sea_orm::{ConnectionTrait, DatabaseExecutor, DbBackend, DbErr, DynIden, SqlxPostgresError};
use sea_orm_migration::async_trait::async_trait;
use sea_orm_migration::{IntoSchemaManagerConnection, MigrationTrait, MigratorTraitSelf};

use super::{executor, realign};
use crate::TriggerSet;
use crate::engine::install::{Reach, survey};
use crate::sea_orm::connection::plain;
use crate::sea_orm::error::from_server;
use crate::sea_orm::link::again;

pub(crate) struct Migrator<M>(pub M);

#[async_trait]
impl<M: MigratorTraitSelf> MigratorTraitSelf for Migrator<M> {
    fn migrations(&self) -> Vec<Box<dyn MigrationTrait>> {
        self.0.migrations()
    }

    fn migration_table_name(&self) -> DynIden {
        self.0.migration_table_name()
    }

    async fn status<C: ConnectionTrait>(&self, db: &C) -> Result<(), DbErr> {
        self.0.status(db).await
    }

    /// SeaORM drops tables but not functions or event triggers, so those that no migration replaces
    /// would stay. An event trigger could also stand in its way.
    async fn fresh<'c, C: IntoSchemaManagerConnection<'c>>(&self, db: C) -> Result<(), DbErr> {
        let db = db.into_database_executor();
        if db.get_database_backend() != DbBackend::Postgres {
            return self.0.fresh(db).await;
        }
        // An empty set installs nothing, and clears away what dropped tables left.
        TriggerSet::new().sync_on(&db, Reach::EventTriggers).await?;
        self.0.fresh(again(&db)).await?;
        remove_detached(&db).await
    }

    async fn up<'c, C: IntoSchemaManagerConnection<'c>>(
        &self,
        db: C,
        steps: Option<u32>,
    ) -> Result<(), DbErr> {
        let db = db.into_database_executor();
        if db.get_database_backend() != DbBackend::Postgres {
            return self.0.up(db, steps).await;
        }
        // A restore before, or a migration, may change a table in a way that its entity does not show.
        realign(&db).await?;
        self.0.up(again(&db), steps).await.map_err(explain)?;
        realign(&db).await
    }
}

/// Removes the units that have lost their triggers with their table, even if it was created anew.
async fn remove_detached(db: &DatabaseExecutor<'_>) -> Result<(), DbErr> {
    let transaction = executor::begin(db).await?;
    let catalog = survey(&mut plain::<(), _>(&transaction), &[])
        .await?
        .catalog;
    let detached = catalog.units.iter().filter(|it| it.is_detached());
    let script = detached.map(|it| it.removal(Removal::Final)).collect();
    super::run(&transaction, &script, Direction::Up).await?;
    transaction.commit().await
}

/// PostgreSQL's refusal to alter what our objects depend on does not say what to do about it.
fn explain(error: DbErr) -> DbErr {
    let ours = from_server(&error).filter(|cause| {
        cause
            .detail()
            .is_some_and(|detail| detail.contains("_ot1_"))
    });
    let help = match ours.map(SqlxPostgresError::code) {
        Some("0A000") => "wrap the change in `manager.without_triggers(table, ...)`",
        Some("2BP01") => {
            "first call `manager.drop_column_triggers(table, column)`, or `drop_table_triggers` \
             if the table goes too; then run `triggers generate`"
        }
        _ => return error,
    };
    DbErr::Migration(format!(
        "{error}\nhelp: orm-triggers uses it; in the migration, {help}"
    ))
}
