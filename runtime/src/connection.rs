//! SeaORM as the engine's session: it binds, sends and decodes.

use std::fmt::Write;
use std::marker::PhantomData;

use sea_orm::sea_query::{Expr, PostgresQueryBuilder, QueryBuilder, SqlWriterValues};
use sea_orm::{
    ActiveModelTrait, ConnectionTrait, DbBackend, DbErr, EntityTrait, IntoActiveModel, Order,
    QueryFilter, QueryOrder, QueryResult, QuerySelect, Select, Statement, TransactionSession,
    TransactionTrait,
};

use crate::TriggerError;
use crate::engine::session::{Draft, Given, Reader, Session, Transact, Writer};
use crate::engine::sql::{Part, Selection, Sql, Value};
use crate::entity::{Bound, column, field, integer_value, value};
use crate::error::error;

/// A session for the entity `E`, or for none, on a [`Plain`] or a [`Deferred`] connection.
pub(crate) struct Sea<L, E = ()>(L, PhantomData<fn() -> E>);

/// A connection or transaction, used as it is.
pub(crate) struct Plain<'a, C>(&'a C);

/// One that is used only to begin a transaction on.
pub(crate) struct Deferred<'a, C: TransactionTrait>(&'a C, Option<C::Transaction>);

pub(crate) fn plain<E, C: ConnectionTrait>(db: &C) -> Sea<Plain<'_, C>, E> {
    Sea(Plain(db), PhantomData)
}

pub(crate) fn deferred<E, C: TransactionTrait>(db: &C) -> Sea<Deferred<'_, C>, E> {
    Sea(Deferred(db, None), PhantomData)
}

pub(crate) trait Link: Send + Sync {
    type Connection: ConnectionTrait;

    fn open(&self) -> Option<&Self::Connection>;

    fn get(&self) -> Result<&Self::Connection, DbErr> {
        let db = self
            .open()
            .ok_or(DbErr::Custom("no transaction is open".to_owned()))?;
        require_postgres(db).map(|()| db)
    }
}

impl<C: ConnectionTrait> Link for Plain<'_, C> {
    type Connection = C;

    fn open(&self) -> Option<&C> {
        Some(self.0)
    }
}

impl<C: TransactionTrait> Link for Deferred<'_, C> {
    type Connection = C::Transaction;

    fn open(&self) -> Option<&C::Transaction> {
        self.1.as_ref()
    }
}

impl<L: Link, E> Session for Sea<L, E> {
    type Bound = Bound;
    type Error = DbErr;

    fn error(kind: TriggerError, detail: String) -> DbErr {
        error(kind, detail)
    }

    async fn texts(&mut self, query: Sql<Bound>) -> Result<Vec<Vec<Option<String>>>, DbErr> {
        let rows = self.0.get()?.query_all_raw(statement(query)).await?;
        let texts = |row: &QueryResult| {
            (0..row.column_names().len())
                .map(|it| row.try_get_by_index(it))
                .collect()
        };
        rows.iter().map(texts).collect()
    }

    async fn execute(&mut self, sql: Sql<Bound>) -> Result<u64, DbErr> {
        Ok(self
            .0
            .get()?
            .execute_raw(statement(sql))
            .await?
            .rows_affected())
    }
}

impl<C: TransactionTrait, E> Transact for Sea<Deferred<'_, C>, E> {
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

impl<L: Link, E: EntityTrait<Model: Sync>> Reader for Sea<L, E> {
    type Model = E::Model;

    fn value(model: &E::Model, column: &str) -> Option<Value<Bound>> {
        field(model, column)
    }

    async fn select(&mut self, selection: Selection<Bound>) -> Result<Vec<E::Model>, DbErr> {
        select::<E>(selection).all(self.0.get()?).await
    }
}

impl<C, E> Writer for Sea<Deferred<'_, C>, E>
where
    C: TransactionTrait,
    E: EntityTrait<Model: Sync + IntoActiveModel<E::ActiveModel>, ActiveModel: Send>,
{
    async fn delete(&mut self, model: &E::Model, _: Sql<Bound>) -> Result<(), DbErr> {
        model
            .clone()
            .into_active_model()
            .delete(self.0.get()?)
            .await
            .map(drop)
    }
}

/// An active model as a draft.
pub(crate) struct Active<E: EntityTrait>(pub E::ActiveModel);

impl<'a, C, E> Draft<Sea<Deferred<'a, C>, E>> for Active<E>
where
    C: TransactionTrait,
    E: EntityTrait<Model: Sync + IntoActiveModel<E::ActiveModel>, ActiveModel: Send>,
{
    const IS_OPAQUE: bool = false;

    fn get(&self, name: &str) -> Option<Value<Bound>> {
        let column = column::<E>(name)?;
        Some(value(column, self.0.get(column).into_value()?))
    }

    fn set(&mut self, name: &str, given: Given<Bound>) -> Result<(), DbErr> {
        let column = column::<E>(name).ok_or_else(|| DbErr::AttrNotSet(name.to_owned()))?;
        let value = match given {
            Given::Value(value) => Some(value.bound.plain),
            Given::Number(number) => Some(integer_value::<E>(column, number)),
            Given::Null => {
                (E::ActiveModel::default_values().get(column).into_value()).map(|it| it.as_null())
            }
            Given::Default => None,
        };
        self.0.not_set(column);
        value.map_or(Ok(()), |value| self.0.try_set(column, value))
    }

    async fn insert(self, writer: &mut Sea<Deferred<'a, C>, E>) -> Result<E::Model, DbErr> {
        self.0.insert(writer.0.get()?).await
    }
}

pub(crate) fn select<E: EntityTrait>(selection: Selection<Bound>) -> Select<E> {
    let direction = if selection.is_descending {
        Order::Desc
    } else {
        Order::Asc
    };
    let order = Expr::col((E::default(), selection.order));
    let select = E::find()
        .filter(expression(selection.condition))
        .order_by(order, direction);
    match selection.only {
        Some(index) => select.offset(index.unsigned_abs()).limit(1),
        None => select,
    }
}

/// Each run of code is an argument too, so that sea-query does not look for placeholders in it.
pub(crate) fn expression(sql: Sql<Bound>) -> Expr {
    let parts: Vec<_> = sql.0.into_iter().map(part).collect();
    let places: Vec<_> = (1..=parts.len()).map(|place| format!("${place}")).collect();
    Expr::cust_with_exprs(format!("( {} )", places.join(" ")), parts)
}

pub(crate) fn statement(sql: impl Into<Sql<Bound>>) -> Statement {
    let mut writer = SqlWriterValues::new("$", true);
    for part in sql.into().0 {
        match part {
            Part::Code(code) => drop(writer.write_str(&code)),
            value => PostgresQueryBuilder.prepare_expr(&self::part(value), &mut writer),
        }
    }
    let (text, values) = writer.into_parts();
    Statement::from_sql_and_values(DbBackend::Postgres, text, values)
}

fn part(part: Part<Bound>) -> Expr {
    match part {
        Part::Code(code) => Expr::cust(code),
        Part::Value(value) => value.cast,
        Part::Number(number) => Expr::val(number),
        Part::Text(text) => Expr::val(text),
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
