//! An active model, as a row that a helper is to insert.

use sea_orm::{ActiveModelTrait, DbErr, EntityTrait, Iterable};

use super::schema::{column, column_name};
use super::value::{Bound, integer_value, unread, value};
use crate::engine::sql::Value;

pub(crate) struct Draft<E: EntityTrait>(pub E::ActiveModel);

/// What a helper puts in a column of a draft.
pub(crate) enum Given {
    Value(Value<Bound>),
    /// This, or the highest number that the column holds.
    Number(i64),
    Null,
    /// Nothing: the column is left out.
    Default,
}

impl<E: EntityTrait> Draft<E> {
    pub fn get(&self, name: &str) -> Option<Value<Bound>> {
        let column = column::<E>(name)?;
        Some(value(column, self.0.get(column).into_value()?))
    }

    pub fn set(&mut self, name: &str, given: Given) -> Result<(), DbErr> {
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

    /// The columns that are set.
    pub fn into_values(mut self) -> Vec<(String, Value<Bound>)> {
        let set = E::Column::iter().filter_map(|column| {
            let plain = self.0.take(column).into_value()?;
            Some((column_name(column), unread(column, plain)))
        });
        set.collect()
    }
}
