use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "card")]
#[positioned(sparse)]
#[positioned(column = "rank", sparse, skip_if = "archived")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub archived: bool,
    pub position: i32,
    pub rank: i64,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}
impl ActiveModelBehavior for ActiveModel {}

fn main() {}
