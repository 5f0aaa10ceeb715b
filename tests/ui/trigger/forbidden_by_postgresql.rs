use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "card")]
#[trigger(name = "a", after = "insert, update", when = "old.id > 0", body = "NULL")]
#[trigger(name = "b", before = "delete", when = "new.id > 0", body = "NULL")]
#[trigger(name = "c", after = "truncate", body = "NULL")]
#[trigger(name = "d", before = "update", deferred, body = "NULL")]
#[trigger(name = "e", after = "update", level = "statement", deferred, body = "NULL")]
#[trigger(name = "f", instead_of = "update", level = "statement", of = "id", when = "true", body = "NULL")]
#[trigger(name = "g", after = "insert", of = "id", body = "NULL")]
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
