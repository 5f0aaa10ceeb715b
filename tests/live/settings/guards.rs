//! Settings that change how a guard's condition is parsed or evaluated.

use orm_triggers::prelude::*;

use crate::support::*;

macro_rules! guards {
    ($($name:ident: $when:tt under $setting:literal;)*) => {$(
        mod $name {
            guards!(@entity row, "row", $when);
            guards!(@entity statement, "statement", $when);

            #[tokio::test]
            async fn has_one_verdict() {
                super::assert_refuses(row::Entity, $setting).await;
                super::assert_refuses(statement::Entity, $setting).await;
            }
        }
    )*};
    (@entity $name:ident, $level:tt, $when:tt) => {
        entity! {
            #[sea_orm(table_name = "event")]
            #[protect(on = "delete", level = $level, when = $when)]
            $name {
                #[sea_orm(primary_key)]
                pub id: i32,
                pub at: DateTimeWithTimeZone,
                pub zone: String,
            }
        }
    };
}

guards! {
    a_zone_in_a_constant: "old.at < '2026-01-01 00:00 EST'" under "timezone_abbreviations = 'Australia'";
    a_zone_by_name: "old.at AT TIME ZONE 'EST' < '2026-01-01'" under "timezone_abbreviations = 'Australia'";
    a_zone_in_a_column: "old.at AT TIME ZONE upper(old.zone) < '2026-01-01'" under "timezone_abbreviations = 'Australia'";
    a_zone_in_a_range: "old.at <@ ('(,2026-01-01 00:00 ' || old.zone || ')')::tstzrange" under "timezone_abbreviations = 'Australia'";
    a_null_in_an_array: "(SELECT array_position('{a,NULL}'::text[], NULL) = old.id + 1)" under "array_nulls = off";
    a_quoted_name: "quote_ident(old.zone) = old.zone" under "quote_all_identifiers = on";
    a_comparison_with_null: "(old.id = NULL) IS NULL AND (SELECT true)" under "transform_null_equals = on";
    a_setting_that_only_writers_have: "old.id = current_setting('app.event')::int" under "app.event = 1";
}

async fn assert_refuses(entity: impl Triggered, setting: &str) {
    let table = "CREATE TABLE event (id int PRIMARY KEY, at timestamptz, zone text);
                 INSERT INTO event VALUES (1, '2026-01-01 00:00Z', 'est')";
    let db = Db::with(table, entity).await;
    db.grant_plain_rights().await;
    let writer = db.another_session().await;
    writer.run(&format!("SET ROLE {APP}; SET {setting}")).await;
    let refused = writer.attempt("DELETE FROM event").await.unwrap_err();
    assert_eq!(
        refused.trigger_error(),
        Some(TriggerError::Protected),
        "{refused}"
    );
}

entity! {
    #[sea_orm(table_name = "event")]
    #[protect(on = "delete", when = "old.at < now()")]
    #[auto_fill(column = "at", value = "('2030-01-01 00:00 ' || new.zone)::timestamptz")]
    #[cascade_touch(parent = "Entity", foreign_key = "parent_id", column = "note", value = "'2030-01-01 00:00 EST'::timestamptz::text")]
    noted {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub parent_id: Option<i32>,
        pub at: DateTimeWithTimeZone,
        pub zone: String,
        pub note: Option<String>,
    }
}

#[tokio::test]
async fn values_have_the_default_abbreviations_and_the_writer_keeps_its_own() {
    let table = "CREATE TABLE event (id int PRIMARY KEY, parent_id int, at timestamptz, zone text DEFAULT 'EST', note text)";
    let db = Db::with(table, noted::Entity).await;
    db.run(
        "SET timezone_abbreviations = 'Australia'; BEGIN;
         INSERT INTO event VALUES (1, NULL), (2, 1), (3, 9); DELETE FROM event WHERE id = 3",
    )
    .await;
    let found = "SELECT concat_ws(' | ', at, note, current_setting('timezone_abbreviations')) FROM event WHERE id = 1";
    assert_eq!(
        db.text(found).await,
        "2030-01-01 05:00:00+00 | 2030-01-01 05:00:00+00 | Australia"
    );
}
