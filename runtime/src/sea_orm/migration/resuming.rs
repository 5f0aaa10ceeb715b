//! Restores postponed triggers as soon as a rollback gives them their table back.

use std::sync::Arc;

use orm_triggers_sql::catalog::POSTPONING_MIGRATIONS;
use sea_orm::{ConnectionTrait, DbBackend, DbErr, DynIden};
use sea_orm_migration::async_trait::async_trait;
use sea_orm_migration::{
    IntoSchemaManagerConnection, MigrationName, MigrationTrait, MigratorTraitSelf, SchemaManager,
};

use crate::engine::session::Session;
use crate::sea_orm::connection::plain;
use crate::sea_orm::statement::statement;

/// While it is `on`, a generated `down` runs only the steps that it postponed.
const RESUMING: &str = "orm_triggers.resuming";

/// A migrator that finishes the rollback of generated migrations.
///
/// A generated migration is rolled back before the one that renamed or dropped its table or
/// column, so the earlier triggers have nothing to attach to yet. This wrapper installs them in
/// the transaction of the rollback that brings it back. It also has each history table follow a
/// type that the rollback changed. `cli::run` uses it; to roll back from code,
/// call `Resuming(Migrator).down(&db, steps)` with `MigratorTraitSelf` in scope. For a framework that
/// takes the migrator as a type, there is [`Managed`](super::frozen::Managed).
#[derive(Debug)]
pub struct Resuming<M>(pub M);

#[async_trait]
impl<M: MigratorTraitSelf> MigratorTraitSelf for Resuming<M> {
    fn migrations(&self) -> Vec<Box<dyn MigrationTrait>> {
        let all: Arc<[Arc<dyn MigrationTrait>]> =
            self.0.migrations().into_iter().map(Arc::from).collect();
        let wrap = |(index, inner): (usize, &Arc<dyn MigrationTrait>)| -> Box<dyn MigrationTrait> {
            Box::new(Wrapped {
                inner: Arc::clone(inner),
                all: Arc::clone(&all),
                index,
            })
        };
        all.iter().enumerate().map(wrap).collect()
    }

    fn migration_table_name(&self) -> DynIden {
        self.0.migration_table_name()
    }

    // These roll nothing back, so the migrator's own versions apply.

    async fn up<'c, C: IntoSchemaManagerConnection<'c>>(
        &self,
        db: C,
        steps: Option<u32>,
    ) -> Result<(), DbErr> {
        self.0.up(db, steps).await
    }

    async fn fresh<'c, C: IntoSchemaManagerConnection<'c>>(&self, db: C) -> Result<(), DbErr> {
        self.0.fresh(db).await
    }

    async fn status<C: ConnectionTrait>(&self, db: &C) -> Result<(), DbErr> {
        self.0.status(db).await
    }
}

struct Wrapped {
    inner: Arc<dyn MigrationTrait>,
    all: Arc<[Arc<dyn MigrationTrait>]>,
    index: usize,
}

impl MigrationName for Wrapped {
    fn name(&self) -> &str {
        self.inner.name()
    }
}

#[async_trait]
impl MigrationTrait for Wrapped {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        self.inner.up(manager).await
    }

    async fn down(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        if manager.get_database_backend() != DbBackend::Postgres {
            return self.inner.down(manager).await;
        }
        super::choose_read_committed(manager.get_connection()).await?;
        self.inner.down(manager).await?;

        let rows = manager
            .get_connection()
            .query_all_raw(statement(POSTPONING_MIGRATIONS))
            .await?;
        let names = rows.iter().map(|row| row.try_get_by_index::<String>(0));
        let names = names.collect::<Result<Vec<_>, _>>()?;
        for later in self.all.iter().skip(self.index + 1).rev() {
            if names.iter().any(|name| name == later.name()) {
                let manager = manager.begin().await?;
                set_resuming(&manager, "on").await?;
                later.down(&manager).await?;
                set_resuming(&manager, "off").await?;
                manager.commit().await?;
            }
        }
        super::realign(manager.get_connection()).await
    }

    fn use_transaction(&self) -> Option<bool> {
        self.inner.use_transaction()
    }
}

async fn set_resuming(manager: &SchemaManager<'_>, value: &str) -> Result<(), DbErr> {
    let statement = format!("SET LOCAL {RESUMING} = {value}");
    manager
        .get_connection()
        .execute_unprepared(&statement)
        .await
        .map(drop)
}

pub(super) async fn is_resuming(db: &impl ConnectionTrait) -> Result<bool, DbErr> {
    let query = format!("SELECT current_setting('{RESUMING}', true)");
    Ok(plain::<(), _>(db).text(query.into()).await?.as_deref() == Some("on"))
}
