//! Shared by the tests and the benchmarks.

/// A module with a SeaORM entity that derives `Triggers`.
macro_rules! entity {
    ($(#[$($attribute:tt)*])* $name:ident { $($fields:tt)* } $(relations { $($relations:tt)* })?) => {
        pub mod $name {
            use orm_triggers::prelude::*;
            use sea_orm::entity::prelude::*;

            #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
            $(#[$($attribute)*])*
            pub struct Model { $($fields)* }

            #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
            pub enum Relation { $($($relations)*)? }

            impl ActiveModelBehavior for ActiveModel {}
        }
    };
}
