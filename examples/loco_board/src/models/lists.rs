use sea_orm::ActiveModelBehavior;

pub use super::_entities::lists::{ActiveModel, Entity, Model};

impl ActiveModelBehavior for ActiveModel {}
