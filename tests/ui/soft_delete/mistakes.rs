mod list {
    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[sea_orm(table_name = "list")]
    #[soft_delete]
    #[soft_delete]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub title: String,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}
    impl ActiveModelBehavior for ActiveModel {}
}

mod card {
    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[sea_orm(table_name = "card")]
    #[soft_delete(foreign_key = "list_id")]
    #[auto_fill(column = "deleted_at")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub list_id: i64,
        pub deleted_at: Option<DateTimeUtc>,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}
    impl ActiveModelBehavior for ActiveModel {}
}

mod note {
    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[sea_orm(table_name = "note")]
    #[soft_delete(follows = "super::card::Entity", foreign_key = "crad_id")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub card_id: i64,
        pub deleted_at: Option<DateTimeUtc>,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}
    impl ActiveModelBehavior for ActiveModel {}
}

fn main() {}
