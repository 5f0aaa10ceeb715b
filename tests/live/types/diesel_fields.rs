//! What only Diesel's models have: ranges, computed fields, and insertables that are not one row.

use std::collections::Bound::{self, Included, Unbounded};
use std::time::{Duration, SystemTime};

use diesel::data_types::PgTimestamp;
use diesel::prelude::*;
use orm_triggers::diesel::Place;

use super::*;

table! {
    stays {
        id -> Integer,
        parent_id -> Nullable<Integer>,
        position -> Integer,
        left_key -> Integer,
        right_key -> Integer,
        guest -> Text,
        during -> Tsrange,
        zoned -> Tstzrange,
        rooms -> Int4range,
        breaks -> Array<Nullable<Tsrange>>,
    }
}

#[derive(Debug, Queryable, Selectable, Triggers)]
#[diesel(table_name = stays)]
#[positioned]
#[nested_set]
#[history]
struct Stay {
    id: i32,
    parent_id: Option<i32>,
    position: i32,
    left_key: i32,
    right_key: i32,
    during: (Bound<PgTimestamp>, Bound<PgTimestamp>),
    zoned: (Bound<PgTimestamp>, Bound<PgTimestamp>),
    rooms: (Bound<i32>, Bound<i32>),
    breaks: Vec<Option<(Bound<PgTimestamp>, Bound<PgTimestamp>)>>,
}

#[derive(Debug, Queryable, Selectable, Triggers)]
#[diesel(table_name = stays)]
#[history]
struct Computed {
    id: i32,
    #[diesel(select_expression = stays::guest.concat("!"))]
    #[diesel(select_expression_type = diesel::dsl::Concat<stays::guest, &'static str>)]
    #[expect(dead_code)]
    greeting: String,
}

const STAYS: &str =
    "CREATE TABLE stays (id serial PRIMARY KEY, parent_id int, position int NOT NULL,
    left_key int NOT NULL, right_key int NOT NULL, guest text NOT NULL DEFAULT '',
    during tsrange NOT NULL DEFAULT '[2000-01-01 00:00:00.000001,)', zoned tstzrange NOT NULL DEFAULT '[2000-01-01Z,)',
    rooms int4range NOT NULL DEFAULT '[1,)', breaks tsrange[] NOT NULL DEFAULT '{NULL}')";

async fn one_stay() -> (Db, PgConnection) {
    let db = Db::new(STAYS).await;
    TriggerSet::new().model::<Stay>().sync(&*db).await.unwrap();
    db.run("INSERT INTO stays DEFAULT VALUES").await;
    let connection = PgConnection::establish(db.url()).unwrap();
    (db, connection)
}

#[tokio::test]
async fn ranges_are_read_from_the_history_and_have_a_blank() {
    let (db, mut connection) = one_stay().await;
    let mut read = || {
        let now = Stay::as_of(SystemTime::now() + Duration::from_secs(999));
        let stay: Stay = now.first(&mut connection).unwrap();
        (stay.during.0, stay.zoned.0, stay.rooms.0, stay.breaks.len())
    };
    assert_eq!(
        read(),
        (
            Included(PgTimestamp(1)),
            Included(PgTimestamp(0)),
            Included(1),
            1
        )
    );
    db.run("UPDATE stays_history SET (during, zoned, rooms, breaks) = (NULL, NULL, NULL, NULL)")
        .await;
    assert_eq!(read(), (Unbounded, Unbounded, Unbounded, 0));
}

#[tokio::test]
async fn a_field_computed_from_an_unrecorded_column_is_refused() {
    let db = Db::new(STAYS).await;
    let error = TriggerSet::new().model::<Computed>().sync(&*db).await;
    let error = error.unwrap_err().to_string();
    assert!(error.contains("reads guest, which is no field"), "{error}");
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn a_new_row_is_exactly_one() {
    let (db, mut connection) = one_stay().await;
    let c = &mut connection;
    let version = Stay::history().one(c).unwrap().unwrap();
    let rows = |count| vec![stays::guest.eq("(a), (b)"); count];
    for count in [0, 2] {
        for result in [
            Stay::LISTS.insert_at(c, rows(count), 1),
            <Stay as NestedSetRow>::insert_at(c, rows(count), Place::root()),
            Stay::revert_with(c, &version, rows(count)),
        ] {
            let error = result.unwrap_err().to_string();
            assert!(error.contains("the values of one row"), "{error}");
        }
    }
    Stay::LISTS.insert_at(c, rows(1), 1).unwrap();
    Stay::LISTS
        .insert_at(c, rows(1).pop().filter(|_| false), 1)
        .unwrap();
    assert_eq!(
        db.text("SELECT ROW(id, guest) FROM stays ORDER BY position")
            .await,
        r#"(3,"") (2,"(a), (b)") (1,"")"#
    );
}
