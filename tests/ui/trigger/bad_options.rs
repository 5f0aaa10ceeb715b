use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "card")]
#[trigger(after = "update")]
#[trigger(name = "a", before = "insert", after = "insert", body = "RAISE 'open")]
#[trigger(name = "a", after = "updat", level = "rows", body = "missing.sql")]
#[trigger(name = "b", after = "update", when = "true; DROP TABLE card", body = include_str!("missing.sql"))]
#[trace(rows)]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub title: String,
    pub secret: String,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}
impl ActiveModelBehavior for ActiveModel {}

fn main() {}
