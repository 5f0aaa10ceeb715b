mod post {
    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[sea_orm(table_name = "post")]
    #[state_machine(initial = "draft")]
    #[state_machine(column = "state", transitions = "a -> b -> c")]
    #[state_machine(transitions = "a -> *", initial = "a,")]
    #[state_machine(initial = "draft", transitions = "draft -> review; reveiw -> live")]
    #[state_machine(initial = "a", transitions = "a -> NULL", when = "old.id > 1")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub status: String,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}
    impl ActiveModelBehavior for ActiveModel {}
}

fn main() {}
