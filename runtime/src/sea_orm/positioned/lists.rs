//! The helpers of one `#[positioned]` attribute.

use orm_triggers_sql::helpers::Relation;
use orm_triggers_sql::positioned::Spec;
use sea_orm::sea_query::IntoValueTuple;
use sea_orm::{
    ConnectionTrait, DatabaseTransaction, DbErr, ModelTrait, PrimaryKeyTrait, Select,
    TransactionTrait,
};

use super::PositionedEntity;
use crate::engine::positioned::lists::define_lists;
use crate::engine::positioned::{List, Move};
use crate::engine::sql::Value;
use crate::sea_orm::connection::{linked, plain, require_postgres};
use crate::sea_orm::hooks;
use crate::sea_orm::new_row::{Draft, Given};
use crate::sea_orm::schema::table;
use crate::sea_orm::statement::select;
use crate::sea_orm::value::{Bound, field, values};

macro_rules! mover {
    ($name:ident($self:ident, $row:ident; $($argument:ident: $type:ty),*) => $to:expr) => {
        #[doc = concat!("See [`", stringify!($name), "`](crate::PositionedModel::", stringify!($name), ").")]
        pub async fn $name(
            $self,
            db: &impl TransactionTrait,
            $row: &impl ModelTrait<Entity = E>,
            $($argument: $type,)*
        ) -> Result<E::Model, DbErr> {
            let call = $self.engine().moving($self.key($row), $to);
            call.one(&mut linked::<E, _>(db)).await
        }
    };
}

define_lists! {
    /// The lists that one `#[positioned]` attribute defines, with groups of type `G`.
    ///
    /// Each attribute has a constant of this type, named after its field: for `column = "rank"` it is
    /// `Entity::BY_RANK`. The methods of [`PositionedModel`](crate::PositionedModel),
    /// [`PositionedActiveModel`](crate::PositionedActiveModel) and [`PositionedEntity`] are these,
    /// applied to the entity's first attribute, and are described there.
    pub struct Lists<E: PositionedEntity, G>;
    value = sea_orm::Value, row = &impl ModelTrait<Entity = E>, query = Select<E>, select = select, mover = mover
}

impl<E: PositionedEntity, G> Lists<E, G> {
    /// See [`PositionedEntity::lock_list`].
    pub async fn lock_list(self, transaction: &DatabaseTransaction, group: G) -> Result<(), DbErr> {
        let call = self.engine().locking(self.group(group));
        call.count(&mut linked::<E, _>(transaction)).await.map(drop)
    }

    /// See [`PositionedEntity::reorder`].
    pub async fn reorder<K>(
        self,
        db: &(impl ConnectionTrait + TransactionTrait),
        keys: impl IntoIterator<Item = K>,
    ) -> Result<Vec<E::Model>, DbErr>
    where
        K: Into<<E::PrimaryKey as PrimaryKeyTrait>::ValueType>,
    {
        require_postgres(db)?;
        let list = self.engine();
        let key = |key: K| values::<E>(&list.table.key, key.into().into_value_tuple());
        let keys = keys.into_iter().map(key).collect();
        list.reorder(&mut linked::<E, _>(db), keys).await
    }

    /// See [`PositionedActiveModel::insert_at`](crate::PositionedActiveModel::insert_at).
    pub async fn insert_at(
        self,
        db: &impl TransactionTrait,
        model: E::ActiveModel,
        position: impl Into<i64>,
    ) -> Result<E::Model, DbErr> {
        let (list, mut draft) = (self.engine(), Draft::<E>(model));
        let position = Given::Number(position.into().max(list.own.start));
        draft.set(&list.own.column, position)?;
        let place = |draft: &Draft<E>| {
            let position = draft.get(&list.own.column);
            Ok(list.inserting(position.and_then(|it| it.integer())))
        };
        hooks::insert(&mut linked::<E, _>(db), draft, place).await
    }

    /// See [`PositionedModel::remove`](crate::PositionedModel::remove).
    pub async fn remove(
        self,
        db: &impl TransactionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<E::Model, DbErr> {
        let (routine, key) = (self.engine().routine(), self.key(row));
        hooks::remove(&mut linked::<E, _>(db), routine, key).await
    }

    /// See [`PositionedModel::index`](crate::PositionedModel::index).
    pub async fn index(
        self,
        db: &impl ConnectionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<i64, DbErr> {
        self.engine()
            .index(&mut plain::<E, _>(db), self.key(row))
            .await
    }

    /// See [`PositionedModel::previous`](crate::PositionedModel::previous).
    pub async fn previous(
        self,
        db: &impl ConnectionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<Option<E::Model>, DbErr> {
        self.engine()
            .neighbour(&mut plain::<E, _>(db), self.key(row), false)
            .await
    }

    /// See [`PositionedModel::next`](crate::PositionedModel::next).
    pub async fn next(
        self,
        db: &impl ConnectionTrait,
        row: &impl ModelTrait<Entity = E>,
    ) -> Result<Option<E::Model>, DbErr> {
        self.engine()
            .neighbour(&mut plain::<E, _>(db), self.key(row), true)
            .await
    }

    fn engine(self) -> List {
        List {
            table: table::<E>(),
            own: self.__spec(),
            all: E::__specs(),
        }
    }

    fn group(self, group: G) -> Vec<Value<Bound>> {
        values::<E>(&self.__spec().group, (self.values)(group))
    }

    fn key(self, model: &impl ModelTrait<Entity = E>) -> Vec<Value<Bound>> {
        self.engine().key(|column| field(model, column))
    }
}
