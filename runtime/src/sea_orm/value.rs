//! A model's values, as the engine binds them.

use sea_orm::sea_query::{ArrayType, Expr, ExprTrait, OptionEnum};
use sea_orm::{ColumnTrait, ColumnType, EntityTrait, ModelTrait, Value};

use super::schema::column;
use crate::engine::sql;

/// A value as a model holds it, and as SQL must have it.
#[derive(Clone)]
pub(crate) struct Bound {
    pub plain: Value,
    pub cast: Expr,
}

pub(crate) fn value(column: impl ColumnTrait, plain: Value) -> sql::Value<Bound> {
    sql::Value {
        text: (plain != plain.as_null()).then(|| plain.to_string().into()),
        ..unread(column, plain)
    }
}

/// SeaORM's generator gives a custom type `select_as` but no `save_as`. Left as text, its values
/// would be compared as text.
fn typed(column: impl ColumnTrait, value: Expr) -> Expr {
    let saved = column.save_as(value.clone());
    let is_a_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_');
    match column.def().get_column_type() {
        ColumnType::Custom(name)
            if saved == value
                && column.select_as(value.clone()) != value
                && is_a_name(&name.to_string()) =>
        {
            value.cast_as(name.clone())
        }
        _ => saved,
    }
}

pub(crate) fn values<E: EntityTrait>(
    columns: &[String],
    values: impl IntoIterator<Item = Value>,
) -> Vec<sql::Value<Bound>> {
    let pairs = columns.iter().zip(values);
    pairs
        .filter_map(|(name, it)| Some(value(column::<E>(name)?, it)))
        .collect()
}

/// A value that is only to be sent. Its text, which may be long, is not worked out.
pub(crate) fn unread(column: impl ColumnTrait, plain: Value) -> sql::Value<Bound> {
    let cast = typed(column, Expr::val(plain.clone()));
    sql::Value {
        text: None,
        bound: Bound { plain, cast },
    }
}

/// Values of one column, none of them NULL, as an array of that column's type.
pub(crate) fn array<E: EntityTrait>(
    name: &str,
    values: Vec<sql::Value<Bound>>,
) -> Option<sql::Value<Bound>> {
    let element = |value: sql::Value<Bound>| match value.bound.plain {
        Value::Enum(OptionEnum::Some(variant)) => variant.value.into_owned().into(),
        other => other,
    };
    let elements: Vec<_> = values.into_iter().map(element).collect();
    let array = Value::Array(elements.first()?.array_type(), Some(Box::new(elements)));
    let cast = Expr::cust_with_exprs(
        "ARRAY(SELECT $1 FROM unnest($2) WITH ORDINALITY e (element, place) ORDER BY place)",
        [
            typed(column::<E>(name)?, Expr::cust("element")),
            Expr::val(array.clone()),
        ],
    );
    Some(sql::Value {
        text: None,
        bound: Bound { plain: array, cast },
    })
}

pub(crate) fn field<M: ModelTrait>(model: &M, name: &str) -> Option<sql::Value<Bound>> {
    column::<M::Entity>(name).map(|column| value(column, model.get(column)))
}

/// A number in the column's type, or the highest that the type holds.
pub(crate) fn integer_value<E: EntityTrait>(column: E::Column, number: i64) -> Value {
    match E::Model::get_value_type(column) {
        ArrayType::SmallInt => i16::try_from(number).unwrap_or(i16::MAX).into(),
        ArrayType::Int => i32::try_from(number).unwrap_or(i32::MAX).into(),
        _ => number.into(),
    }
}
