//! The table on which users' triggers, guards and views are tried.

/// An entity for the table that [`ITEM`] creates. Its field `price` is the column `Cost`.
macro_rules! item {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        entity! {
            #[sea_orm(table_name = "item")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                #[sea_orm(column_name = "Cost")]
                pub price: Option<i32>,
                pub r#type: Option<String>,
            }
        }
    };
}

pub use orm_triggers::prelude::*;

pub use crate::support::*;

/// The table has columns that the entities lack, and that `=` cannot compare.
pub const ITEM: &str = r#"
    CREATE TABLE item (id int PRIMARY KEY DEFERRABLE, "Cost" int, type text,
        extra json DEFAULT '{}', twice int GENERATED ALWAYS AS ("Cost" * 2) STORED);
    INSERT INTO item VALUES (1, 10, 'a'), (2, 20, 'b'), (3, 30, 'c');
    CREATE TABLE log (entry text, place serial)"#;

pub async fn items(entity: impl Triggered) -> Db {
    Db::with(ITEM, entity).await
}

/// What a statement adds to the table `log`.
pub async fn logged(db: &Db, statement: &str) -> String {
    db.run("DELETE FROM log").await;
    db.run(statement).await;
    db.texts("SELECT entry FROM log ORDER BY place")
        .await
        .join(", ")
}
