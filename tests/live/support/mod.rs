//! A scratch database with shorthands, and the entities that most tests share.

#[macro_use]
mod entity;
#[macro_use]
pub mod item;
pub mod board;

/// An entity for the table that [`CARD`] creates.
macro_rules! card {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        entity! {
            #[sea_orm(table_name = "card")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: String,
                pub list: Option<String>,
                pub position: Option<i32>,
                pub hidden: bool,
                pub title: Option<String>,
            }
        }
    };
}

mod db;
mod guest;
pub mod race;

pub use db::{
    Db, IS_SHIFT, Session, Sql, add_trigger, attempt_connect, connect, kind, sqlstate,
    suggested_fix,
};

pub use guest::random_settings;

pub const CARD: &str = "CREATE TABLE card (
    id text PRIMARY KEY, list text, position integer, hidden boolean NOT NULL DEFAULT false, title text)";

/// The lists that [`Db::board`] starts with.
pub const START: &str = "A: a b c d | B: x y";

card!(
    #[positioned(group = "list")]
    card
);
card!(
    #[positioned(group = "list", skip_if = "hidden")]
    hideable
);
card!(
    #[positioned(group = "list", lock = "table")]
    queued
);
card!(
    #[positioned(group = "list", start = 0, new_at = "start", skip_if = "hidden")]
    stacked
);
card!(
    #[positioned]
    ungrouped
);
card!(unordered);

entity! {
    #[sea_orm(table_name = "task")]
    #[positioned(group = "project")]
    #[positioned(group = "owner", column = "priority", start = 0)]
    task {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub project: i32,
        pub owner: i32,
        pub position: i32,
        pub priority: i64,
    }
}

pub const TASK: &str =
    "CREATE TABLE task (id serial PRIMARY KEY, project int NOT NULL, owner int NOT NULL DEFAULT 1,
                        position int NOT NULL, priority bigint NOT NULL)";

/// Roles belong to the whole server, so rather than create any, tests borrow two built-in ones
/// whose own rights have nothing to do with tables.
pub const OWNER: &str = "pg_read_all_settings";
pub const APP: &str = "pg_read_all_stats";

/// `SEED=n` tries other statements.
pub fn seed(offset: u64) -> u64 {
    std::env::var("SEED").map_or(0, |seed| seed.parse::<u64>().unwrap() * 10) + offset
}
