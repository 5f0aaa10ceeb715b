//! The models and migrations of a board.

pub mod schema;

use diesel::prelude::*;
use diesel_migrations::{EmbeddedMigrations, embed_migrations};
use orm_triggers::prelude::*;

use crate::schema::{cards, lists};

/// The tables by hand, and the triggers by `cargo run --bin triggers -- generate NAME`.
pub const MIGRATIONS: EmbeddedMigrations = embed_migrations!();

/// A column of the board. PostgreSQL keeps its `updated_at`, which this model has no use for.
#[derive(Debug, Queryable, Selectable, Identifiable, Triggers)]
#[diesel(table_name = lists)]
#[auto_fill(column = "updated_at")]
pub struct List {
    pub id: i64,
    pub name: String,
}

#[derive(Debug, Queryable, Selectable, Identifiable, Triggers)]
#[diesel(table_name = cards)]
#[positioned(group = "list_id")]
#[cascade_touch(parent = "lists", foreign_key = "list_id", column = "updated_at")]
#[protect(
    on = "delete",
    when = "old.title = 'plan'",
    message = "stick to the plan"
)]
#[history]
pub struct Card {
    pub id: i64,
    pub list_id: i64,
    pub title: String,
    pub position: i32,
}

#[derive(Insertable)]
#[diesel(table_name = cards)]
pub struct NewCard<'a> {
    pub list_id: i64,
    pub title: &'a str,
}

/// Every model that derives `Triggers`.
pub fn triggers() -> TriggerSet {
    TriggerSet::new().model::<List>().model::<Card>()
}

#[test]
fn no_migration_is_missing() {
    orm_triggers::diesel::cli::check_generated(env!("CARGO_MANIFEST_DIR"), &triggers()).unwrap();
}
