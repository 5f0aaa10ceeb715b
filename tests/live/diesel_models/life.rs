//! Soft deletes, versions and states.

use std::io::Write;
use std::time::{Duration, SystemTime};

use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::expression::AsExpression;
use diesel::pg::{Pg, PgValue};
use diesel::prelude::*;
use diesel::serialize::{self, IsNull, Output, ToSql};
use orm_triggers::prelude::*;

use super::{connect_async, installed, kind};
use crate::support::{Db, Sql};

#[derive(diesel::sql_types::SqlType, diesel::query_builder::QueryId)]
#[diesel(postgres_type(name = "stage"))]
pub struct StageType;

diesel::table! {
    shop.shelves {
        id -> Integer,
        closed -> Nullable<Timestamp>,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use super::StageType;

    shop.books {
        id -> Integer,
        shelf_id -> Integer,
        title -> Text,
        stage -> StageType,
        version -> BigInt,
        deleted_at -> Nullable<Timestamp>,
    }
}

diesel::joinable!(books -> shelves (shelf_id));

#[derive(Clone, Copy, Debug, PartialEq, AsExpression, FromSqlRow)]
#[diesel(sql_type = StageType)]
enum Stage {
    Ordered,
    InStock,
}

impl ToSql<StageType, Pg> for Stage {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        out.write_all(["on order", "vorrätig"][*self as usize].as_bytes())?;
        Ok(IsNull::No)
    }
}

impl FromSql<StageType, Pg> for Stage {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        Ok(if value.as_bytes() == b"on order" {
            Self::Ordered
        } else {
            Self::InStock
        })
    }
}

#[derive(Debug, Queryable, Selectable, Triggers)]
#[diesel(table_name = shelves)]
#[soft_delete(column = "closed")]
struct Shelf {
    id: i32,
    closed: Option<SystemTime>,
}

#[derive(Clone, Debug, Queryable, Selectable, Identifiable, AsChangeset, Triggers)]
#[diesel(table_name = books)]
#[soft_delete(follows = "shelves", parent_column = "closed")]
#[optimistic_lock]
#[state_machine(
    column = "stage",
    initial = "Ordered",
    transitions = "Ordered -> InStock"
)]
#[state_machine(column = "title", transitions = "* -> a, b, c")]
struct Book {
    id: i32,
    title: String,
    stage: Stage,
    version: i64,
    deleted_at: Option<SystemTime>,
}

async fn shop() -> (Db, PgConnection, Book) {
    let tables = "CREATE SCHEMA shop; CREATE TYPE stage AS ENUM ('on order', 'vorrätig');
        CREATE TABLE shop.shelves (id int PRIMARY KEY, closed timestamp);
        CREATE TABLE shop.books (id int PRIMARY KEY, shelf_id int NOT NULL REFERENCES shop.shelves ON DELETE CASCADE,
            title text NOT NULL DEFAULT '', stage stage NOT NULL DEFAULT 'on order', version bigint NOT NULL, deleted_at timestamp)";
    let (db, mut connection) =
        installed(tables, TriggerSet::new().model::<Shelf>().model::<Book>()).await;
    db.run("INSERT INTO shop.shelves VALUES (1); INSERT INTO shop.books VALUES (1, 1), (2, 1)")
        .await;
    let book = Book::kept()
        .order(books::id)
        .first(&mut connection)
        .unwrap();
    (db, connection, book)
}

#[tokio::test]
async fn rows_go_and_come_back() {
    let (db, mut connection, book) = shop().await;
    let (connection, shelf) = (
        &mut connection,
        Shelf {
            id: 1,
            closed: None,
        },
    );
    assert_eq!(diesel::delete(&book).execute(connection), Ok(0));
    assert!(shelf.soft_delete(connection).unwrap().closed.is_some());
    assert_eq!(Book::deleted().count().get_result(connection), Ok(2));
    assert_eq!(kind(book.undelete(connection)), TriggerError::DeletedParent);

    shelf.undelete(&mut connect_async(&db).await).await.unwrap();
    assert_eq!(Book::kept().select(books::id).load(connection), Ok(vec![2]));
    assert_eq!(
        Book::purge_before(connection, SystemTime::now() + Duration::from_secs(60)),
        Ok(1)
    );
    shelf.purge(connection).unwrap();
    assert_eq!(books::table.count().get_result(connection), Ok(0));
}

#[tokio::test]
async fn a_whole_model_is_checked_by_itself_and_a_change_by_the_helper() {
    let (db, mut connection, read) = shop().await;
    let connection = &mut connection;
    let titled = |title: &str| Book {
        title: title.to_owned(),
        ..read.clone()
    };
    let saved: Book = diesel::update(&read)
        .set(titled("a"))
        .returning(Book::as_returning())
        .get_result(connection)
        .unwrap();
    assert_eq!(
        kind(diesel::update(&read).set(titled("b")).execute(connection)),
        TriggerError::StaleRow
    );
    assert_eq!(
        kind(read.update_checked(connection, books::title.eq("b"))),
        TriggerError::StaleRow
    );
    assert_eq!(
        kind(read.delete_checked(connection)),
        TriggerError::StaleRow
    );

    let nothing = None::<diesel::dsl::Eq<books::title, &str>>;
    assert_eq!(
        saved.update_checked(connection, nothing).unwrap().version,
        2
    );
    let saved = saved
        .update_checked(&mut connect_async(&db).await, books::title.eq("c"))
        .await
        .unwrap();
    assert_eq!((saved.version, &*saved.title), (3, "c"));
    saved.delete_checked(connection).unwrap();
    assert_eq!(
        kind(saved.update_checked(connection, books::title.eq("a"))),
        TriggerError::RowGone
    );
}

#[tokio::test]
async fn a_state_is_what_its_to_sql_writes() {
    let (_db, mut connection, book) = shop().await;
    assert_eq!(book.next_states(), [Stage::InStock]);
    let book = book
        .update_checked(&mut connection, books::stage.eq(Stage::InStock))
        .unwrap();
    let back = diesel::update(&book)
        .set(books::stage.eq(Stage::Ordered))
        .execute(&mut connection);
    assert_eq!(kind(back), TriggerError::InvalidTransition);
    assert_eq!(Book::TITLE_MACHINE.next_states(&book), ["a", "b", "c"]);
}
