//! The attributes and options that neither the examples' migrations nor the soak have.

use orm_triggers::prelude::*;
use orm_triggers::{DdlEvent, EventTrigger};

pub fn tables() -> String {
    format!(
        "{};
         CREATE TABLE entry (id int, lane int, rank int, title text, gone_at timestamptz, PRIMARY KEY (id, lane))
             PARTITION BY HASH (lane);
         CREATE TABLE entry_0 PARTITION OF entry FOR VALUES WITH (MODULUS 2, REMAINDER 0);
         CREATE TABLE entry_1 PARTITION OF entry FOR VALUES WITH (MODULUS 2, REMAINDER 1);
         CREATE TABLE node (id int PRIMARY KEY, up int NOT NULL, lft int, rgt int, depth int, name text)",
        order_book::SCHEMA
    )
}

pub const ROWS: &str = "
    INSERT INTO item (description, price) VALUES ('bolt', 5);
    INSERT INTO \"order\" (customer) VALUES ('ann'); INSERT INTO sheet (order_id, item) VALUES (1, 'bolt');
    INSERT INTO entry (id, lane, title) SELECT n, n % 3, 't' FROM generate_series(1, 9) n;
    INSERT INTO node (id, up, name) VALUES (1, 0, 'r'), (2, 1, 'b'), (3, 1, 'a')";

entity! {
    #[sea_orm(table_name = "entry")]
    #[partitioned]
    #[positioned(column = "rank", group = "lane", start = 0, new_at = "start", skip_if = "gone_at", lock = "table")]
    #[history(table = "entry_log", ignore = "title", skippable)]
    entry {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        #[sea_orm(primary_key, auto_increment = false)]
        pub lane: i32,
        pub rank: Option<i32>,
        pub title: Option<String>,
        pub gone_at: Option<DateTimeUtc>,
    }
}

entity! {
    #[sea_orm(table_name = "node")]
    #[nested_set(parent = "up", left = "lft", right = "rgt", level = "depth", on_delete = "promote", order_by = "name")]
    #[trace]
    node {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub up: i32,
        pub lft: i32,
        pub rgt: i32,
        pub depth: i32,
        pub name: Option<String>,
    }
}

pub fn triggers() -> TriggerSet {
    let notice = EventTrigger::new("notice", DdlEvent::TableRewrite, "RAISE NOTICE 'rewriting'");
    (order_book::triggers().entity(entry::Entity))
        .entity(node::Entity)
        .event_trigger(notice.tags(["ALTER TABLE"]))
}
