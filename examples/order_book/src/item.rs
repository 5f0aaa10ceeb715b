//! Something for sale. Its description is tidied, and each rise of its price is logged.

use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "item")]
#[trigger(
    name = "tidy",
    before = "insert, update",
    of = "description",
    body = "new.description := lower(trim(new.description));"
)]
#[trigger(
    name = "log_price",
    after = "update",
    level = "statement",
    when = "new.price > old.price",
    body = "INSERT INTO price_log SELECT old.id, old.price, new.price FROM {changed_rows};"
)]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i32,
    pub description: String,
    pub price: i32,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
