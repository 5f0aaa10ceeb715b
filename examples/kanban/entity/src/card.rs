//! A card. Each list numbers its own, and an archived card is in none. A change to a card is a
//! change to its list and, unless it only moved, to its labels. Every version of it is kept.

use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "card")]
#[positioned(group = "list_id", skip_if = "archived")]
#[auto_fill(column = "updated_at")]
#[cascade_touch(parent = "super::list::Entity", column = "updated_at")]
#[cascade_touch(
    parent = "super::label::Entity",
    through = "super::card_label::Entity",
    watch = "title, archived"
)]
#[history]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub list_id: i64,
    pub title: String,
    pub archived: bool,
    pub position: Option<i32>,
    pub updated_at: DateTimeWithTimeZone,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::list::Entity",
        from = "Column::ListId",
        to = "super::list::Column::Id"
    )]
    List,
}

impl ActiveModelBehavior for ActiveModel {}
