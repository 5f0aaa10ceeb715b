//! The engine's SQL as SeaORM's queries, expressions and statements.

use std::fmt::Write;

use sea_orm::sea_query::{Expr, PostgresQueryBuilder, QueryBuilder, SqlWriterValues};
use sea_orm::{
    DbBackend, EntityTrait, Order, QueryFilter, QueryOrder, QuerySelect, Select, Statement,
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
