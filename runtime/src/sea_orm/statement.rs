//! The engine's SQL as SeaORM's queries, expressions and statements.

use std::fmt::Write;

use orm_triggers_sql::identifier;
use sea_orm::sea_query::{Expr, PostgresQueryBuilder, QueryBuilder, SqlWriterValues};
use sea_orm::{
    ColumnTrait, DbBackend, EntityTrait, IdenStatic, Iterable, Order, QueryFilter, QueryOrder,
    QuerySelect, Select, Statement,
};

use super::value::Bound;
use crate::engine::sql::{Part, Selection, Sql};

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
    select.limit(selection.is_single.then_some(1))
}

/// Each run of code is an argument too, so that sea-query does not look for placeholders in it.
pub(crate) fn expression(sql: Sql<Bound>) -> Expr {
    let parts: Vec<_> = sql.0.into_iter().map(part).collect();
    let places: Vec<_> = (1..=parts.len()).map(|place| format!("${place}")).collect();
    Expr::cust_with_exprs(format!("( {} )", places.join(" ")), parts)
}

pub(crate) fn statement(sql: impl Into<Sql<Bound>>) -> Statement {
    finished(SqlWriterValues::new("$", true), sql.into())
}

/// A query for the columns of `E` and for `more`, which ends with `rest`.
pub(crate) fn with_columns<E: EntityTrait>(more: &str, rest: Sql<Bound>) -> Statement {
    let mut writer = SqlWriterValues::new("$", true);
    for (place, column) in E::Column::iter().enumerate() {
        let selected = column.select_as(Expr::col((E::default(), column)));
        _ = writer.write_str(if place == 0 { "SELECT " } else { ", " });
        PostgresQueryBuilder.prepare_expr(&selected, &mut writer);
        _ = write!(writer, " AS {}", identifier(column.as_str()));
    }
    _ = writer.write_str(more);
    finished(writer, rest)
}

fn finished(mut writer: SqlWriterValues, sql: Sql<Bound>) -> Statement {
    for part in sql.0 {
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
