//! Steps for hand-written migrations.

use orm_triggers_sql::catalog::{Installed, Whereabouts};
use orm_triggers_sql::{Direction, Removal, Script, TableName};
use sea_orm::sea_query::{IntoIden, IntoTableRef};
use sea_orm::{ConnectionTrait, DbErr};
use sea_orm_migration::SchemaManager;

use super::executor;
use crate::engine::install::{Reach, Survey, survey};
use crate::sea_orm::connection::plain;
use crate::sea_orm::error::error;
use crate::sea_orm::schema::named_table;
use crate::sea_orm::statement::statement;
use crate::{TriggerError, TriggerSet, Triggered};

/// Adds steps for triggers to `SchemaManager`.
pub trait ManageTriggers {
    /// Installs or updates the triggers of today's entity, and brings existing rows into line.
    ///
    /// A migration that calls this changes its meaning when the entity changes. For migrations
    /// that must replay for years, use `triggers generate`.
    fn install_triggers(
        &self,
        entity: impl Triggered,
    ) -> impl Future<Output = Result<(), DbErr>> + Send;

    /// Removes all that was installed for the entity's table. The rows stay as they are.
    fn drop_triggers(
        &self,
        entity: impl Triggered,
    ) -> impl Future<Output = Result<(), DbErr>> + Send;

    /// Like [`drop_triggers`](Self::drop_triggers), for a table given by name.
    fn drop_table_triggers(
        &self,
        table: impl IntoTableRef,
    ) -> impl Future<Output = Result<(), DbErr>> + Send;

    /// Removes the triggers of those attributes that use a column, so that it can be dropped.
    fn drop_column_triggers(
        &self,
        table: impl IntoTableRef,
        column: impl IntoIden,
    ) -> impl Future<Output = Result<(), DbErr>> + Send;

    /// Runs `change` with the table's triggers out of the way, then puts them back and repairs the
    /// rows, all or nothing. `ALTER COLUMN TYPE` needs this for a column that the triggers use.
    ///
    /// It reads no entity. The manager must be in a transaction, as it is in a migration by
    /// default, and `change` must go through the same manager.
    fn without_triggers<T: Send>(
        &self,
        table: impl IntoTableRef,
        change: impl Future<Output = Result<T, DbErr>> + Send,
    ) -> impl Future<Output = Result<T, DbErr>> + Send;
}

impl ManageTriggers for SchemaManager<'_> {
    async fn install_triggers(&self, entity: impl Triggered) -> Result<(), DbErr> {
        TriggerSet::new()
            .entity(entity)
            .sync_on(self.get_connection(), Reach::Tables)
            .await
    }

    async fn drop_triggers(&self, entity: impl Triggered) -> Result<(), DbErr> {
        self.drop_table_triggers(entity.table_ref()).await
    }

    fn drop_table_triggers(
        &self,
        table: impl IntoTableRef,
    ) -> impl Future<Output = Result<(), DbErr>> + Send {
        remove(self, name(table), Installed::is_on)
    }

    fn drop_column_triggers(
        &self,
        table: impl IntoTableRef,
        column: impl IntoIden,
    ) -> impl Future<Output = Result<(), DbErr>> + Send {
        let column = column.into_iden().to_string();
        remove(self, name(table), move |unit, schema, table| {
            unit.is_on(schema, table) && unit.uses_column(&column)
                || unit.reaches(schema, table, Some(&column))
        })
    }

    fn without_triggers<T: Send>(
        &self,
        table: impl IntoTableRef,
        change: impl Future<Output = Result<T, DbErr>> + Send,
    ) -> impl Future<Output = Result<T, DbErr>> + Send {
        let table = name(table);
        async move {
            if !executor::is_in_transaction(self.get_connection()) {
                let message = "`without_triggers` needs a transaction; use the manager from `manager.begin()`";
                return Err(DbErr::Migration(message.to_owned()));
            }
            let (table, savepoint) = (table?, executor::begin(self.get_connection()).await?);
            let Found { exists, units, .. } = installed_on(&savepoint, &table).await?;
            if !exists {
                let fix = "to name a schema, pass the pair (schema, table)";
                let detail = format_args!("there is no table {table}; {fix}");
                return Err(error(TriggerError::MissingTable, detail));
            }
            let mut steps = Vec::new();
            let (mut suspensions, mut hand_overs) = (Vec::new(), Vec::new());
            for unit in units {
                if unit.postponed_by().is_some() {
                    continue;
                }
                for row in savepoint
                    .query_all_raw(statement(unit.definitions()))
                    .await?
                {
                    steps.push((
                        row.try_get_by_index::<i32>(0)?,
                        row.try_get_by_index::<String>(1)?,
                    ));
                }
                let own_table = TableName::new(None, unit.table().unwrap_or_default());
                hand_overs.push(unit.hand_over(&own_table));
                suspensions.push(unit.removal(Removal::Suspension));
            }
            super::run(&savepoint, &Script::from_iter(suspensions), Direction::Up).await?;

            let result = change.await?;

            steps.sort_by_key(|&(phase, _)| phase);
            for statements in steps
                .iter()
                .map(|(_, statement)| statement)
                .chain(&hand_overs)
            {
                savepoint.execute_unprepared(statements).await?;
            }
            savepoint.commit().await?;
            Ok(result)
        }
    }
}

async fn remove(
    manager: &SchemaManager<'_>,
    table: Result<TableName, DbErr>,
    is_chosen: impl Fn(&Installed, &str, &str) -> bool,
) -> Result<(), DbErr> {
    let transaction = executor::begin(manager.get_connection()).await?;
    let table = table?;
    let Found { schema, units, .. } = installed_on(&transaction, &table).await?;
    let chosen = units
        .iter()
        .filter(|it| is_chosen(it, &schema, &table.name));
    let script = chosen.map(|unit| unit.removal(Removal::Final)).collect();
    super::run(&transaction, &script, Direction::Up).await?;
    transaction.commit().await
}

/// The units that name a table, as their own, a parent or a link. They may have outlived it.
struct Found {
    schema: String,
    exists: bool,
    units: Vec<Installed>,
}

async fn installed_on(db: &impl ConnectionTrait, table: &TableName) -> Result<Found, DbErr> {
    let Survey {
        mut schemas,
        catalog,
    } = survey(&mut plain::<(), _>(db), &[Whereabouts::of_table(table)]).await?;
    let schema = schemas.pop().unwrap_or_default();
    let names_it = |unit: &Installed| {
        unit.is_on(&schema, &table.name) || unit.reaches(&schema, &table.name, None)
    };
    Ok(Found {
        exists: catalog.has_table(&schema, &table.name),
        units: catalog.units.into_iter().filter(names_it).collect(),
        schema,
    })
}

fn name(table: impl IntoTableRef) -> Result<TableName, DbErr> {
    let table = named_table(&table.into_table_ref());
    table.ok_or_else(|| error(TriggerError::MissingTable, "expected the name of a table"))
}
