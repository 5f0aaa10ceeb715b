//! Each topic is a tree of comments. Its keys are sparse, since replies come all the time.

use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "comment")]
#[nested_set(tree = "topic_id", sparse)]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub topic_id: i64,
    pub parent_id: Option<i64>,
    pub text: String,
    pub left_key: i64,
    pub right_key: i64,
    pub level: i32,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
