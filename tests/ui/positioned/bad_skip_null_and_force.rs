use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "card")]
#[positioned(skip_null, force = "yes")]
#[positioned(group = "list_id", column = "rank", skip_null)]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub list_id: Option<i64>,
    pub position: Option<i32>,
    pub rank: i32,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}
impl ActiveModelBehavior for ActiveModel {}

fn main() {}
