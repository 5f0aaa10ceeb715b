use diesel::prelude::*;
use orm_triggers::prelude::*;

table! {
    nodes {
        id -> BigInt,
        list_id -> Nullable<BigInt>,
        position -> Integer,
        rank -> Nullable<Integer>,
        parent_id -> Nullable<BigInt>,
        left_key -> Integer,
        right_key -> Integer,
        name -> Text,
    }
}

#[derive(Queryable, Selectable, Triggers)]
#[diesel(table_name = nodes)]
#[positioned(group = "list_id", skip_null, force = "yes")]
#[positioned(column = "rank", skip_null)]
#[nested_set(order_by = "name descending", on_delete = "null", max_depth = "3", force(true))]
struct Node {
    id: i64,
    list_id: Option<i64>,
    position: i32,
    rank: Option<i32>,
    parent_id: Option<i64>,
    left_key: i32,
    right_key: i32,
    name: String,
}

fn main() {}
