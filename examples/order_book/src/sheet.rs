//! The view of order lines that people work with: it has the item's description in place of its ID.

use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "sheet")]
#[writable_view(
    base = "super::line::Entity",
    lookup(
        column = "item",
        entity = "super::item::Entity",
        by = "description",
        foreign_key = "item_id"
    ),
    computed = "total"
)]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i32,
    pub order_id: i32,
    pub item: String,
    pub quantity: i32,
    pub total: i32,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
