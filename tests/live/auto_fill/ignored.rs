//! A column that does not count may have any type, and any value.

use orm_triggers::prelude::*;

use crate::support::board::*;

entity! {
    #[sea_orm(table_name = "shop")]
    shop {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub updated_at: DateTimeUtc,
    }
}

entity! {
    #[sea_orm(table_name = "item")]
    #[auto_fill(ignore = "extra")]
    #[cascade_touch(parent = "super::shop::Entity", foreign_key = "shop_id", ignore = "extra")]
    #[read_only(except = "extra", when = "old.title = 'final'", skippable)]
    item {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub shop_id: i32,
        pub title: String,
        pub extra: String,
        pub updated_at: DateTimeUtc,
    }
}

/// A type, and two of its values.
const KINDS: &[(&str, &str, &str)] = &[
    ("hstore", "a=>1", "a=>2"),
    ("json", r#""\u0000""#, "1e400000"),
    ("float8", "NaN", "1e-310"),
    ("int[]", "[0:1]={1,NULL}", "{}"),
    ("pair", "(1,a=>1)", "(,)"),
    ("xml", "<a/>", "b"),
    ("strict_hstore", "a=>1", "a=>2"),
    ("strict_object", "{}", r#"{"a": 1}"#),
    ("strict_period", "[2026-01-01,)", "empty"),
    ("strict_fraction", "0.99999999", "0.99999998"),
];

#[tokio::test]
async fn a_change_of_it_alone_stamps_nothing_touches_nothing_and_is_not_refused() {
    let db = Db::new(
        "CREATE EXTENSION hstore; CREATE TYPE pair AS (n int, more hstore);
         CREATE DOMAIN strict_hstore AS hstore NOT NULL; CREATE DOMAIN strict_period AS tstzrange NOT NULL;
         CREATE DOMAIN strict_object AS jsonb NOT NULL CHECK (jsonb_typeof(VALUE) = 'object');
         CREATE DOMAIN strict_fraction AS float8 NOT NULL CHECK (VALUE < 1);
         CREATE DOMAIN length AS int CHECK (VALUE > 0);
         CREATE TABLE shop (id int PRIMARY KEY, updated_at timestamptz); INSERT INTO shop VALUES (1);
         SET extra_float_digits = -15; SET datestyle = SQL; SET timezone = 'Asia/Jakarta'",
    )
    .await;
    for (kind, one, other) in KINDS {
        let generated = match kind.starts_with("strict") {
            true => ", size length GENERATED ALWAYS AS (length(title)) STORED",
            false => "",
        };
        db.run(&format!(
            "DROP TABLE IF EXISTS item;
             CREATE TABLE item (id int PRIMARY KEY, shop_id int, title text, extra {kind}, updated_at timestamptz{generated});
             INSERT INTO item VALUES (1, 1, 'draft', '{one}'), (2, 1, 'final', '{one}')"
        ))
        .await;
        db.sync(item::Entity).await.unwrap();
        let ignored = format!("UPDATE item SET extra = '{other}'");
        assert_eq!(db.stamped_by(&ignored).await, "", "{kind}");
        let counted = "UPDATE item SET title = 'new' WHERE id = 1";
        assert_eq!(db.stamped_by(counted).await, "item1 shop1", "{kind}");
        let refused = db.attempt("UPDATE item SET title = 'new'").await;
        assert_eq!(
            refused.unwrap_err().trigger_error(),
            Some(TriggerError::ReadOnly)
        );
    }
}
