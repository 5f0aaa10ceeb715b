use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

type Score = f64;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "card")]
#[positioned]
#[positioned(column = "rank", skip_if = "title")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub position: Score,
    pub rank: i32,
    pub title: String,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

fn main() {}
