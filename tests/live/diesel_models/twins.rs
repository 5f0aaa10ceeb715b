//! A Diesel model and a SeaORM entity that say the same render the same SQL.

use diesel::prelude::*;

use super::*;

table! {
    app.lists { id -> BigInt, #[sql_name = "Name"] name -> Text, updated_at -> Timestamptz }
}
table! {
    app.labels { id -> BigInt, edits -> Integer }
}
table! {
    app.card_labels (card_id, label_id) { card_id -> BigInt, label_id -> BigInt }
}
table! {
    #[sql_name = "it's \"a\" card"]
    app.cards (key) {
        key -> BigInt,
        list_id -> BigInt,
        #[sql_name = "type"]
        type_ -> Nullable<Text>,
        tags -> Array<Text>,
        position -> Nullable<Integer>,
        archived -> Bool,
        updated_at -> Timestamp,
    }
}
table! {
    app.sheet { id -> BigInt, list -> Text, parent_id -> BigInt, left_key -> Integer, right_key -> Integer }
}
joinable!(cards -> lists (list_id));
joinable!(card_labels -> cards (card_id));
joinable!(card_labels -> labels (label_id));

/// Both ORMs' models with the same attributes, beside their own.
macro_rules! twins {
    ($(#[$($shared:tt)*])*) => {
        #[derive(Queryable, Selectable, Triggers)]
        #[diesel(table_name = cards, primary_key(key))]
        #[cascade_touch(parent = "lists")]
        #[cascade_touch(parent = "labels", through = "card_labels", column = "edits", value = "old.edits + 1")]
        $(#[$($shared)*])*
        struct Card {
            #[diesel(column_name = key)]
            id: i64,
            list_id: i64,
            #[diesel(column_name = "type_")]
            r#type: Option<String>,
            tags: Vec<String>,
            position: Option<i32>,
            archived: bool,
            updated_at: std::time::SystemTime,
        }

        entity! {
            #[sea_orm(schema_name = "app", table_name = "it's \"a\" card")]
            #[cascade_touch(parent = "super::list::Entity", foreign_key = "list_id")]
            #[cascade_touch(parent = "super::label::Entity", through = "super::link::Entity", foreign_key = "label_id",
                column = "edits", value = "old.edits + 1")]
            $(#[$($shared)*])*
            card {
                #[sea_orm(primary_key, column_name = "key")]
                pub id: i64,
                pub list_id: i64,
                pub r#type: Option<String>,
                pub tags: Vec<String>,
                pub position: Option<i32>,
                pub archived: bool,
                pub updated_at: DateTime,
            }
        }
    };
}

twins! {
    #[positioned(group = "list_id, type", skip_if = "archived", start = 0)]
    #[auto_fill(ignore = "tags")]
    #[history(exclude = "type", ignore = "tags")]
    #[protect(on = "delete", when = "old.type = 'x'")]
    #[read_only(except = "tags")]
    #[trigger(name = "log", after = "update", level = "statement", of = "type", body = "PERFORM new.id FROM {changed_rows}")]
    #[trace]
}

entity! {
    #[sea_orm(schema_name = "app", table_name = "lists")]
    list {
        #[sea_orm(primary_key)]
        pub id: i64,
        #[sea_orm(column_name = "Name")]
        pub name: String,
        pub updated_at: DateTimeUtc,
    }
}

entity! {
    #[sea_orm(schema_name = "app", table_name = "labels")]
    label {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub edits: i32,
    }
}

entity! {
    #[sea_orm(schema_name = "app", table_name = "card_labels")]
    link {
        #[sea_orm(primary_key)]
        pub card_id: i64,
        pub label_id: i64,
    }
    relations {
        #[sea_orm(belongs_to = "super::card::Entity", from = "Column::CardId", to = "super::card::Column::Id")]
        Card,
    }
}

#[derive(Queryable, Selectable, Triggers)]
#[diesel(table_name = sheet)]
#[nested_set(on_delete = "promote")]
#[writable_view(
    base = "cards",
    rename(column = "id", to = "key"),
    lookup(
        column = "list",
        entity = "lists",
        by = "name",
        foreign_key = "list_id"
    ),
    computed = "parent_id, left_key, right_key"
)]
struct Sheet {
    id: i64,
    list: String,
    parent_id: i64,
    left_key: i32,
    right_key: i32,
}

entity! {
    #[sea_orm(schema_name = "app", table_name = "sheet")]
    #[nested_set(on_delete = "promote")]
    #[writable_view(
        base = "super::card::Entity",
        lookup(column = "list", entity = "super::list::Entity", by = "name", foreign_key = "list_id"),
        computed = "parent_id, left_key, right_key"
    )]
    view {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub list: String,
        pub parent_id: i64,
        pub left_key: i32,
        pub right_key: i32,
    }
}

#[test]
fn every_attribute_renders_the_same() {
    let diesel = TriggerSet::new()
        .model::<Card>()
        .model::<Sheet>()
        .install_sql();
    let sea_orm = TriggerSet::new()
        .entity(card::Entity)
        .entity(view::Entity)
        .install_sql();
    assert_eq!(
        diesel.matches(r#"{"step":"install""#).count(),
        11,
        "{}",
        &diesel[..200]
    );
    for (diesel, sea_orm) in diesel
        .lines()
        .zip(sea_orm.lines())
        .filter(|(line, _)| !line.contains("digest"))
    {
        assert_eq!(diesel, sea_orm);
    }
    assert!(diesel == sea_orm);
}
