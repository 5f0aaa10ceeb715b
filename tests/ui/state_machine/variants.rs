mod post {
    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, EnumIter, DeriveActiveEnum)]
    #[sea_orm(rs_type = "String", db_type = "Text")]
    pub enum Status {
        #[sea_orm(string_value = "draft")]
        Draft,
        #[sea_orm(string_value = "live")]
        Live,
    }

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[sea_orm(table_name = "post")]
    #[state_machine(initial = "Draft", transitions = "Draft -> Lvie")]
    #[state_machine(transitions = "Draft -> in review")]
    #[state_machine(column = "id", transitions = "* -> live")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub status: Status,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}
    impl ActiveModelBehavior for ActiveModel {}
}

fn main() {}
