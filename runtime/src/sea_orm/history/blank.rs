//! What a field shows when the history has no value for it.
//!
//! Generated code calls `(&&&&Blank::<T>::NEW).value()`. Method lookup tries the most references
//! first, and so finds the first of the four traits that `T` qualifies for. For an excluded field it
//! calls `require()` too, which does not compile if that is the last.

use std::marker::PhantomData;

use sea_orm::sea_query::value::{DateLikeValue, DateTimeLikeValue, TimeLikeValue};
use sea_orm::sea_query::{Expr, OptionEnum, PostgresQueryBuilder, QueryBuilder};
use sea_orm::{ColumnTrait, ColumnType, Iterable, Value};

use super::HistoryEntity;
use crate::engine::history::{self, HasBlank};
use crate::sea_orm::schema::describe;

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
    selected::<E>(column).unwrap_or(Expr::null())
}

/// What goes with the column, as that is selected, in a `coalesce`.
pub(super) fn beside<E: HistoryEntity>(column: E::Column) -> Option<Expr> {
    let is_cast = column.select_as(Expr::null()) != Expr::null();
    match E::__blank(column).map(|value| value_for(column, value)) {
        // How a constant of bytes is read depends on `standard_conforming_strings`.
        Some(value) if !is_cast && !matches!(value, Value::Bytes(_)) => {
            // A constant takes the type of the column, as a parameter would not.
            let text = PostgresQueryBuilder.value_to_string(&value);
            let constant = text.parse::<f64>().map_or(value, |_| text.into());
            Some(Expr::Constant(constant))
        }
        _ => selected::<E>(column),
    }
}

/// The blank in the type that the column is selected as.
fn selected<E: HistoryEntity>(column: E::Column) -> Option<Expr> {
    let described = describe::<E>(column);
    let blank = match E::__blank(column).map(|value| value_for(column, value)) {
        // An enum is read as text. Naming its type would need that on the search path.
        Some(Value::Enum(OptionEnum::Some(variant))) => Expr::val(variant.value.into_owned()),
        Some(Value::Enum(OptionEnum::None(_))) => Expr::null(),
        Some(value) if is_empty_enum_array(column, &value) => Expr::cust("'{}'"),
        Some(value) => value.into(),
        None => Expr::cust(history::plain_blank(&described)?),
    };
    Some(column.select_as(blank))
}

fn is_empty_enum_array(column: impl ColumnTrait, value: &Value) -> bool {
    let is_of_enums = matches!(
        column.def().get_column_type(),
        ColumnType::Array(element) if matches!(**element, ColumnType::Enum { .. })
    );
    is_of_enums && (PostgresQueryBuilder.value_to_string(value)).starts_with("'{}'")
}

/// SeaORM stores a `Vec` in a JSON column as one JSON value.
fn value_for(column: impl ColumnTrait, value: Value) -> Value {
    match column.save_as(Expr::Value(value.clone())) {
        Expr::Value(stored) => stored,
        _ => value,
    }
}
