use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

pub use super::_entities::cards::{ActiveModel, Entity, Model};

#[derive(Triggers)]
#[triggers(entity = "super::_entities::cards::Entity")]
#[positioned(group = "list_id")]
#[auto_fill(column = "updated_at")]
#[history]
pub struct CardTriggers {
    pub id: i64,
    pub list_id: i64,
    pub position: i64,
    pub updated_at: DateTimeWithTimeZone,
}

impl ActiveModelBehavior for ActiveModel {}
