//! SeaORM as the engine's session: it binds, sends and decodes.

use std::marker::PhantomData;

use orm_triggers_sql::helpers::{Failure, STATUS};
use sea_orm::{
    ConnectionTrait, DbBackend, DbErr, EntityTrait, FromQueryResult, QueryResult, TransactionTrait,
};

use super::error::error;
use super::link::Link;
use super::reported::reported;
use super::statement::{select, statement, with_columns};
use super::value::{Bound, array, field};
use crate::TriggerError;
use crate::engine::session::{Caller, Reader, Session, Transact};
use crate::engine::sql::{Selection, Sql, Value};

/// A session for the entity `E`, or for none.
pub(crate) struct Adapter<A, E = ()>(pub A, PhantomData<fn() -> E>);

/// One that can write, and take that back.
pub(crate) type Linked<'a, C, E> = Adapter<Link<'a, C>, E>;

/// For statements that stand alone.
pub(crate) fn plain<E, C: ConnectionTrait>(db: &C) -> Adapter<&C, E> {
    Adapter(db, PhantomData)
}

pub(crate) fn linked<E, C: TransactionTrait>(db: &C) -> Linked<'_, C, E> {
    Adapter(Link::new(db), PhantomData)
}

/// Where an adapter's statements go.
pub(crate) trait Access: Send + Sync {
    fn connection(&self) -> &impl ConnectionTrait;
}

impl<C: ConnectionTrait> Access for &C {
    fn connection(&self) -> &impl ConnectionTrait {
        *self
    }
}

impl<C: TransactionTrait> Access for Link<'_, C> {
    fn connection(&self) -> &impl ConnectionTrait {
        self
    }
}

impl<A: Access, E> Adapter<A, E> {
    pub fn connection(&self) -> Result<&impl ConnectionTrait, DbErr> {
        let db = self.0.connection();
        require_postgres(db).map(|()| db)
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

impl<C: TransactionTrait, E> Transact for Linked<'_, C, E> {
    const UNDOES_SAVEPOINTS: bool = false;

    fn is_in_callers_transaction(&mut self) -> Result<bool, DbErr> {
        Ok(self.0.callers_transaction().is_some())
    }

    fn has_begun(&self) -> bool {
        self.0.has_begun()
    }

    async fn begin(&mut self) -> Result<(), DbErr> {
        self.0.begin().await
    }

    async fn end(&mut self, commit: bool) -> Result<(), DbErr> {
        self.0.end(commit).await
    }

    async fn run_script(&mut self, script: &str) -> Result<(), DbErr> {
        self.connection()?
            .execute_unprepared(script)
            .await
            .map(drop)
    }

    async fn server_error(&mut self, failure: Failure) -> DbErr {
        reported(failure, self.0.callers_transaction()).await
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

impl<C: TransactionTrait, E: EntityTrait<Model: Sync>> Caller for Linked<'_, C, E> {
    fn array(column: &str, values: Vec<Value<Bound>>) -> Option<Value<Bound>> {
        array::<E>(column, values)
    }

    async fn replied(&mut self, from: Sql<Bound>) -> Result<Vec<Result<E::Model, String>>, DbErr> {
        let query = with_columns::<E>(&format!(", {STATUS} "), from);
        let rows = self.connection()?.query_all_raw(query).await?;
        let decoded = |row: &QueryResult| match row.try_get_by(STATUS)? {
            Some(status) => Ok(Err(status)),
            None => E::Model::from_query_result(row, "").map(Ok),
        };
        rows.iter().map(decoded).collect()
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
