use orm_triggers::prelude::*;

mod cards {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "cards")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub list_id: i64,
        pub title: String,
        pub position: i32,
        #[sea_orm(ignore)]
        pub cache: bool,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}
    impl ActiveModelBehavior for ActiveModel {}
}

#[derive(Triggers)]
#[triggers(entity = "cards::Entity")]
#[positioned(group = "lists_id")]
#[history(ignore = "title, cache")]
struct CardTriggers {
    id: i64,
    lists_id: i64,
    title: Option<String>,
    position: i64,
    cache: bool,
}

fn main() {}
