use diesel::prelude::*;
use ui::schema::{cards, lists};
use orm_triggers::prelude::*;

#[derive(Queryable, Selectable, Triggers)]
#[diesel(table_name = cards)]
#[positioned(group = "list_id")]
#[cascade_touch(parent = "lists")]
pub struct Card {
    // There is no `id`.
    pub title: String,
    pub position: i32,
}

fn main() {}
