//! An active model, as a row that a helper is to insert.

use sea_orm::{ActiveModelTrait, DbErr, EntityTrait, IntoActiveModel, TransactionTrait};

use super::connection::{Adapter, Deferred};
use super::schema::column;
use super::value::{Bound, integer_value, value};
use crate::engine::session::{Draft, Given};
use crate::engine::sql::Value;

pub(crate) struct Active<E: EntityTrait>(pub E::ActiveModel);

impl<'a, C, E> Draft<Adapter<Deferred<'a, C>, E>> for Active<E>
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

    async fn insert(self, writer: &mut Adapter<Deferred<'a, C>, E>) -> Result<E::Model, DbErr> {
        self.0.insert(writer.connection()?).await
    }
}
