//! SeaORM as the engine's session: it binds, sends and decodes.

use std::marker::PhantomData;

use sea_orm::{
    ActiveModelTrait, ConnectionTrait, DbBackend, DbErr, EntityTrait, IntoActiveModel, QueryResult,
    TransactionSession, TransactionTrait,
};

use super::error::error;
use super::statement::{select, statement};
use super::value::{Bound, field};
use crate::TriggerError;
use crate::engine::session::{Reader, Session, Transact, Writer};
use crate::engine::sql::{Selection, Sql, Value};

/// A session for the entity `E`, or for none, on a [`Plain`] or a [`Deferred`] connection.
pub(crate) struct Adapter<A, E = ()>(A, PhantomData<fn() -> E>);

/// A connection or transaction, used as it is.
pub(crate) struct Plain<'a, C>(&'a C);

/// One that is used only to begin a transaction on.
pub(crate) struct Deferred<'a, C: TransactionTrait>(&'a C, Option<C::Transaction>);

pub(crate) fn plain<E, C: ConnectionTrait>(db: &C) -> Adapter<Plain<'_, C>, E> {
    Adapter(Plain(db), PhantomData)
}

pub(crate) fn deferred<E, C: TransactionTrait>(db: &C) -> Adapter<Deferred<'_, C>, E> {
    Adapter(Deferred(db, None), PhantomData)
}

/// Where an adapter's statements go.
pub(crate) trait Access: Send + Sync {
    type Connection: ConnectionTrait;

    fn open(&self) -> Option<&Self::Connection>;
}

impl<A: Access, E> Adapter<A, E> {
    pub fn connection(&self) -> Result<&A::Connection, DbErr> {
        let db = (self.0.open()).ok_or(DbErr::Custom("no transaction is open".to_owned()))?;
        require_postgres(db).map(|()| db)
    }
}

impl<C: ConnectionTrait> Access for Plain<'_, C> {
    type Connection = C;

    fn open(&self) -> Option<&C> {
        Some(self.0)
    }
}

impl<C: TransactionTrait> Access for Deferred<'_, C> {
    type Connection = C::Transaction;

    fn open(&self) -> Option<&C::Transaction> {
        self.1.as_ref()
    }
}

impl<A: Access, E> Session for Adapter<A, E> {
    type Bound = Bound;
    type Error = DbErr;

    fn error(kind: TriggerError, detail: String) -> DbErr {
        error(kind, detail)
    }

    async fn texts(&mut self, query: Sql<Bound>) -> Result<Vec<Vec<Option<String>>>, DbErr> {
        let rows = self.connection()?.query_all_raw(statement(query)).await?;
        let texts = |row: &QueryResult| {
            (0..row.column_names().len())
                .map(|it| row.try_get_by_index(it))
                .collect()
        };
        rows.iter().map(texts).collect()
    }

    async fn execute(&mut self, sql: Sql<Bound>) -> Result<u64, DbErr> {
        Ok(self
            .connection()?
            .execute_raw(statement(sql))
            .await?
            .rows_affected())
    }
}

impl<C: TransactionTrait, E> Transact for Adapter<Deferred<'_, C>, E> {
    async fn begin(&mut self) -> Result<(), DbErr> {
        self.0.1 = Some(self.0.0.begin().await?);
        Ok(())
    }

    async fn end(&mut self, commit: bool) -> Result<(), DbErr> {
        match self.0.1.take() {
            Some(transaction) if commit => transaction.commit().await,
            Some(transaction) => transaction.rollback().await,
            None => Ok(()),
        }
    }
}

impl<A: Access, E: EntityTrait<Model: Sync>> Reader for Adapter<A, E> {
    type Model = E::Model;

    fn value(model: &E::Model, column: &str) -> Option<Value<Bound>> {
        field(model, column)
    }

    async fn select(&mut self, selection: Selection<Bound>) -> Result<Vec<E::Model>, DbErr> {
        select::<E>(selection).all(self.connection()?).await
    }
}

impl<C, E> Writer for Adapter<Deferred<'_, C>, E>
where
    C: TransactionTrait,
    E: EntityTrait<Model: Sync + IntoActiveModel<E::ActiveModel>, ActiveModel: Send>,
{
    async fn delete(&mut self, model: &E::Model, _: Sql<Bound>) -> Result<(), DbErr> {
        model
            .clone()
            .into_active_model()
            .delete(self.connection()?)
            .await
            .map(drop)
    }
}

pub(crate) fn require_postgres(db: &impl ConnectionTrait) -> Result<(), DbErr> {
    match db.get_database_backend() {
        DbBackend::Postgres => Ok(()),
        other => Err(error(
            TriggerError::NotPostgres,
            format_args!("this is a connection to {other:?}; the triggers need PostgreSQL"),
        )),
    }
}
