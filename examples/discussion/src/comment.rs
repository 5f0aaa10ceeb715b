//! Each topic is a tree of comments. Its keys are sparse, since replies come all the time.
//! A deleted comment takes its replies along, and a moderator can bring them back.

use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "comment")]
#[nested_set(tree = "topic_id", sparse)]
#[soft_delete]
#[optimistic_lock]
#[state_machine(
    transitions = "shown -> flagged; flagged -> shown, approved",
    initial = "shown"
)]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub topic_id: i64,
    pub parent_id: Option<i64>,
    pub text: String,
    pub left_key: i64,
    pub right_key: i64,
    pub level: i32,
    #[sea_orm(default_value = "shown")]
    pub status: String,
    pub version: i32,
    pub deleted_at: Option<DateTimeUtc>,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
