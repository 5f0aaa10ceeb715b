//! An order. It has at least one line, and once it has shipped only its note can change.

use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "order")]
#[protect(on = "delete", when = "old.shipped", message = "it has shipped")]
#[read_only(except = "note", when = "old.shipped", message = "it has shipped")]
#[trigger(name = "has_lines", after = "insert", deferred, body = include_str!("has_lines.sql"))]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i32,
    pub customer: String,
    pub shipped: bool,
    pub note: Option<String>,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
