//! What a field shows when the history has no value for it.
//!
//! Generated code calls `(&&&Blank::<T>::NEW).value()`. Method lookup tries the most references
//! first, and so finds the first of the three traits that `T` qualifies for.

use std::marker::PhantomData;

use sea_orm::{ActiveModelTrait, Iterable, Value};

use super::HistoryEntity;

#[doc(hidden)]
pub struct Blank<T>(PhantomData<T>);

impl<T> Blank<T> {
    #[doc(hidden)]
    pub const NEW: Self = Self(PhantomData);
}

#[doc(hidden)]
pub trait ByDefault {
    fn value(&self) -> Option<Value>;
}

impl<T: Default + Into<Value>> ByDefault for &&Blank<T> {
    fn value(&self) -> Option<Value> {
        Some(T::default().into())
    }
}

#[doc(hidden)]
pub trait ByVariant {
    fn value(&self) -> Option<Value>;
}

impl<T: Iterable + Into<Value>> ByVariant for &Blank<T> {
    fn value(&self) -> Option<Value> {
        T::iter().next().map(Into::into)
    }
}

#[doc(hidden)]
pub trait Otherwise {
    fn value(&self) -> Option<Value> {
        None
    }
}

impl<T> Otherwise for Blank<T> {}

/// SeaORM has a zero for some types that have no `Default`, such as the `time` crate's.
pub(super) fn blank<E: HistoryEntity>(column: E::Column) -> Option<Value> {
    E::__blank(column).or_else(|| E::ActiveModel::default_values().get(column).into_value())
}
