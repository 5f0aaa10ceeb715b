//! What a field shows when the history has no value for it.
//!
//! Generated code calls `(&&&&Blank::<T>::NEW).value()`. Method lookup tries the most references
//! first, and so finds the first of the four traits that `T` qualifies for. For an excluded field it
//! calls `require()` too, which does not compile if that is the last.

use std::marker::PhantomData;

use sea_orm::sea_query::value::{DateLikeValue, DateTimeLikeValue, TimeLikeValue};
use sea_orm::sea_query::{Expr, PostgresQueryBuilder, QueryBuilder};
use sea_orm::{ColumnTrait, Iterable, Value};

use super::HistoryEntity;
use crate::column::describe;
use crate::engine::history::{self, HasBlank};

#[doc(hidden)]
pub struct Blank<T>(PhantomData<T>);

impl<T> Blank<T> {
    #[doc(hidden)]
    pub const NEW: Self = Self(PhantomData);
}

#[doc(hidden)]
pub trait ByDefault {
    fn value(&self) -> Option<Value>;

    fn require(&self) {}
}

impl<T: Default + Into<Value>> ByDefault for &&&Blank<T> {
    fn value(&self) -> Option<Value> {
        Some(T::default().into())
    }
}

#[doc(hidden)]
pub trait ByVariant {
    fn value(&self) -> Option<Value>;

    fn require(&self) {}
}

impl<T: Iterable + Into<Value>> ByVariant for &&Blank<T> {
    fn value(&self) -> Option<Value> {
        T::iter().next().map(Into::into)
    }
}

/// The `time` crate's types have no `Default`. Like chrono's, they get the start of 1970.
#[doc(hidden)]
pub trait ByTime<const KIND: u8> {
    fn value(&self) -> Option<Value> {
        None
    }

    fn require(&self) {}
}

impl<T: DateTimeLikeValue> ByTime<0> for &Blank<T> {}
impl<T: DateLikeValue> ByTime<1> for &Blank<T> {}
impl<T: TimeLikeValue> ByTime<2> for &Blank<T> {}

#[doc(hidden)]
pub trait Otherwise<T> {
    fn value(&self) -> Option<Value> {
        None
    }

    fn require(&self)
    where
        T: HasBlank,
    {
    }
}

impl<T> Otherwise<T> for Blank<T> {}

/// In place of the excluded column.
pub(super) fn instead_of<E: HistoryEntity>(column: E::Column) -> Expr {
    match E::__blank(column) {
        Some(value) => column.select_as(value_for(column, value).into()),
        None => epoch::<E>(column).unwrap_or(Expr::null()),
    }
}

/// A constant that takes the type of the column beside it, as a parameter would not.
pub(super) fn beside<E: HistoryEntity>(column: E::Column) -> Option<Expr> {
    let Some(value) = E::__blank(column) else {
        return epoch::<E>(column);
    };
    let value = value_for(column, value);
    let text = PostgresQueryBuilder.value_to_string(&value);
    Some(Expr::Constant(
        text.parse::<f64>().map_or(value, |_| text.into()),
    ))
}

/// SeaORM stores a `Vec` in a JSON column as one JSON value.
fn value_for(column: impl ColumnTrait, value: Value) -> Value {
    match column.save_as(Expr::Value(value.clone())) {
        Expr::Value(stored) => stored,
        _ => value,
    }
}

fn epoch<E: HistoryEntity>(column: E::Column) -> Option<Expr> {
    history::epoch(&describe::<E>(column)).map(Expr::cust)
}
