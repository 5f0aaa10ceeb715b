use diesel::prelude::*;
use ui::schema::{cards, lists};
use orm_triggers::prelude::*;

#[derive(Queryable, Selectable, Triggers)]
#[diesel(table_name = cards)]
#[auto_fill(column = "titel", value = "1")]
#[cascade_touch(parent = "lists", foreign_key = "list", column = "updated")]
#[protect(on = "delete", when = "old.list_id = old.lst_id")]
pub struct Card {
    pub id: i64,
    pub title: String,
    pub position: i32,
}

fn main() {}
