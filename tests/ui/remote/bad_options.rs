use orm_triggers::prelude::*;
use ui::schema::cards;

#[derive(Triggers)]
#[triggers]
struct NoEntity {}

#[derive(Triggers)]
#[triggers(entiy = "ui::item::Entity")]
struct Misspelt {}

#[derive(Triggers)]
#[triggers(entity = "ui::item::Entity")]
struct Generic<T> {
    id: T,
}

#[derive(Triggers)]
#[diesel(table_name = cards)]
#[triggers(entity = "cards")]
struct ForDiesel {
    id: i64,
}

mod lists {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "lists")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub board_id: i64,
        pub position: i32,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}
    impl ActiveModelBehavior for ActiveModel {}
}

#[derive(Triggers)]
#[triggers(entity = "lists::Entity")]
#[positioned(group = "board_id")]
struct Unlisted {
    id: i64,
    position: i32,
}

fn main() {}
