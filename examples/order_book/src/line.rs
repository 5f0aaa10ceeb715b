//! A line of an order. It stays in that order, and ships with it.

use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "line")]
#[read_only(columns = "order_id")]
#[protect(
    on = "update, delete",
    when = r#"(SELECT shipped FROM "order" WHERE id = old.order_id)"#,
    message = "its order has shipped"
)]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i32,
    pub order_id: i32,
    pub item_id: i32,
    pub quantity: i32,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
