use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "card")]
#[trigger(name = "a", after = "insert", body = "PERFORM old.id")]
#[trigger(name = "b", after = "update", body = "PERFORM FROM {new_rows}")]
#[trigger(name = "c", before = "update", level = "statement", when = "new.id > 0", body = "NULL")]
#[trigger(name = "d", after = "update", level = "statement", body = "PERFORM new.id FROM {old_rows}")]
#[trigger(name = "e", after = "delete", level = "statement", body = "PERFORM FROM {new_rows}")]
#[trigger(name = "f", after = "truncate", level = "statement", body = "PERFORM FROM {old_rows}")]
#[trigger(name = "g", after = "update", level = "statement", body = "PERFORM FROM {changed}")]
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
