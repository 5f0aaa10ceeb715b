use orm_triggers::prelude::*;

mod nodes {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "nodes")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        #[sea_orm(primary_key)]
        pub position: i32,
        pub parent_id: Option<i64>,
        pub left_key: i32,
        pub right_key: i32,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}
    impl ActiveModelBehavior for ActiveModel {}
}

#[derive(Triggers)]
#[triggers(entity = "nodes::Entity")]
#[positioned]
#[nested_set]
#[history(exclude = "id")]
struct NodeTriggers {
    id: i64,
    position: i32,
    parent_id: Option<i64>,
    left_key: i32,
    right_key: i32,
}

fn main() {}
