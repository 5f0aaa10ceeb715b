use diesel::prelude::*;
use ui::schema::{cards, lists};
use orm_triggers::prelude::*;

#[derive(Queryable, Selectable, Triggers)]
#[diesel(table_name = cards)]
#[auto_fill(column = "title")]
#[cascade_touch(parent = "lists", column = "name")]
pub struct Card {
    pub id: i64,
    pub title: String,
    pub position: i32,
}

fn main() {}
