use diesel::prelude::*;
use orm_triggers::prelude::*;
use ui::schema::cards;

#[derive(Queryable, Selectable)]
#[diesel(table_name = cards)]
pub struct Heading {
    pub title: String,
}

#[derive(Queryable, Selectable, Triggers)]
#[diesel(table_name = cards)]
#[history]
pub struct Card {
    pub id: i64,
    #[diesel(embed)]
    pub heading: Heading,
}

fn main() {}
