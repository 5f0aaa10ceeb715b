use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[sea_orm::model]
#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "card")]
#[positioned(group = "lsit_id")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub list_id: i64,
    pub position: i32,
}

impl ActiveModelBehavior for ActiveModel {}

fn main() {}
