//! The types, with values that are easy to take for each other.

use super::scenario::Subject;
use super::*;

/// For a type that the generator marks `ignore`: its field without that mark.
macro_rules! read_as_text {
    ($name:ident, $($options:tt)*) => {
        entity! {
            #[sea_orm(table_name = "item")]
            #[positioned(group = "grp")]
            #[nested_set(tree = "grp")]
            #[history]
            #[auto_fill(column = "edits", value = "old.edits + 1", watch = "payload")]
            #[cascade_touch(parent = "Entity", foreign_key = "parent_id", column = "touches", value = "old.touches + 1", watch = "payload")]
            #[read_only(columns = "id, payload", when = "old.name = 'sealed'")]
            #[protect(on = "delete", when = "old.payload = old.id")]
            #[trigger(name = "log", after = "update", level = "statement", when = "new.payload <> old.payload", body = "INSERT INTO log SELECT c.name FROM {new_rows} c;")]
            $name {
                #[sea_orm(primary_key, auto_increment = false, $($options)*)]
                pub id: String,
                #[sea_orm($($options)*)]
                pub grp: String,
                #[sea_orm($($options)*)]
                pub parent_id: Option<String>,
                #[sea_orm($($options)*)]
                pub payload: String,
                pub name: String,
                pub position: i32,
                pub left_key: i32,
                pub right_key: i32,
                pub edits: i32,
                pub touches: i32,
            }
        }
    };
}

read_as_text!(
    uncast,
    column_type = "custom(\"citext\")",
    select_as = "text"
);
read_as_text!(cast, select_as = "text", save_as = "subject");

/// SQL that gives the type the name `subject`, by which the models that fit any type know it.
fn domain(subject: &Subject) -> String {
    let name = subject.name.split(" COLLATE").next().unwrap();
    format!("CREATE DOMAIN subject AS {name}")
}

/// The same for Diesel, which has no other model. No operator takes a domain over an enum.
fn alias(subject: &Subject) -> String {
    match subject.name {
        "mood" => "ALTER TYPE mood RENAME TO subject".to_owned(),
        _ => domain(subject),
    }
}

macro_rules! matrix {
    ($($name:ident: $type:literal $(in $entity:path)?, $values:expr, $twin:literal;)*) => {$(
        mod $name {
            use super::*;

            const SUBJECT: Subject = Subject { name: $type, values: $values, twin: $twin };

            $(#[tokio::test]
            async fn works_with_sea_orm() {
                use $entity as entity;
                by_sea_orm::run(entity::Entity, &SUBJECT, &domain(&SUBJECT)).await;
            })?

            #[tokio::test]
            async fn works_with_diesel() {
                by_diesel::run(&SUBJECT, &alias(&SUBJECT)).await;
            }
        }
    )*};
}

matrix! {
    smallint: "smallint" in generated::smallint, ["-32768", "32767", "0", "1", "2"], "-32768";
    integer: "integer" in generated::domain, ["0", "-1", "2147483647", "1", "2"], "0";
    bigint: "bigint" in generated::bigint, ["9007199254740993", "9007199254740992", "-9223372036854775808", "1", "2"], "9007199254740993";
    domain: "positive" in generated::domain, ["1", "2", "3", "4", "5"], "1";
    numeric: "numeric" in generated::numeric, ["1.0", "1.00000000000000000001", "-1", "10", "0.1"], "1.00";
    real: "real" in generated::real, ["0.3", "0.30000004", "Infinity", "1e-30", "2"], "0.3";
    double: "double precision" in generated::double, ["0", "0.30000000000000004", "0.3", "-Infinity", "1e300"], "-0";
    not_a_number: "double precision" in generated::double, ["NaN", "Infinity", "1", "2", "3"], "NaN";
    text: "text" in generated::text, [r#"a\"(,)$1"#, "", "NULL", "null", " "], r#"a\"(,)$1"#;
    collated: "text COLLATE caseless" in generated::text, ["ada", "adá", "Bo", "cy", "Di"], "ADA";
    citext: "citext" in uncast, ["ada", "adá", "Bo", "cy", "Di"], "ADA";
    padded: "character(4)", ["a", "b", "c", "d", "e"], "a ";
    uuid: "uuid" in generated::uuid, [
        "00000000000000000000000000000000", "ffffffffffffffffffffffffffffffff", "00000000000000000000000000000001",
        "00000000000000000000000000000002", "00000000000000000000000000000003"
    ], "00000000-0000-0000-0000-000000000000";
    enumeration: "mood" in generated::enumeration, ["wild", "calm", "sore", "glum", "keen"], "wild";
    date: "date" in generated::date, ["2026-01-02", "2026-02-01", "0044-03-15 BC", "1970-01-01", "9999-12-31"], "2026-01-02";
    time: "time" in generated::time, ["00:00", "00:00:00.000001", "23:59:59.999999", "12:00", "13:00"], "00:00";
    timestamp: "timestamp" in generated::timestamp,
        ["2026-01-02 03:04", "2026-02-01 03:04", "2026-01-02 03:04:00.000001", "1900-01-01", "1970-01-01"], "2026-01-02 03:04";
    timestamptz: "timestamptz" in generated::timestamptz,
        ["2026-01-02 03:04Z", "1900-01-01Z", "2026-01-02 03:04:00.000001Z", "2026-02-01 03:04Z", "1970-01-01Z"], "2026-01-02 04:04+01";
    timetz: "timetz", ["03:04+01", "02:04+00", "03:04+05:30", "00:00+00", "24:00+00"], "03:04+01";
    interval: "interval" in cast, ["-1 day -2 hours", "-1 day +2 hours", "1 mon", "1 year -1 second", "0"], "-26 hours";
    numrange: "numrange" in cast, ["[1.0,2)", "empty", "(,)", "[1,2]", "(1,2)"], "[1.00,2)";
    tsrange: "tsrange" in cast, ["[2026-01-02,)", "[2026-02-01,)", "empty", "(,)", "(,2026-01-02)"], "[2026-01-02,)";
    tstzrange: "tstzrange", ["[2026-01-02Z,)", "[2026-02-01Z,)", "empty", "(,)", "(,2026-01-02Z)"], "[2026-01-02Z,)";
    bytea: "bytea" in generated::bytea, [r"\x005c27ff", r"\x", r"\x00", r"\x5c78", r"\x22"], r"\x005c27ff";
    jsonb: "jsonb" in generated::jsonb, [r#"{"n": 1}"#, r#""1""#, "1", "[]", "true"], r#"{"n": 1.0}"#;
    hstore: "hstore" in cast, ["a=>1, b=>NULL", "", "a=>1", "a=>2", r#""=>"=>",""#], "b=>NULL, a=>1";
}

#[tokio::test]
async fn an_array_is_refused_as_key_or_group() {
    let db = Db::new(&item_table("integer[]")).await;
    let triggers = TriggerSet::new().model::<by_diesel::Item>();
    assert_eq!(
        kind(triggers.sync(&*db).await),
        TriggerError::UnsuitableTable
    );
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn a_type_without_an_order_is_refused_as_a_group() {
    for group in ["json", "xml", "point"] {
        let table =
            format!("CREATE TABLE card (id text PRIMARY KEY, list {group}, position integer)");
        let db = Db::new(&table).await;
        assert_eq!(
            kind(db.sync(card::Entity).await),
            TriggerError::UnsuitableTable
        );
        assert_eq!(db.our_objects().await, [""; 0]);
    }
}
