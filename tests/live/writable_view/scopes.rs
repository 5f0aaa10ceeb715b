//! A view that shows a part of a lookup's foreign key, on a base that keeps a list.

use crate::support::item::*;

entity! {
    #[sea_orm(table_name = "part")]
    part {
        #[sea_orm(primary_key, auto_increment = false)]
        pub tenant: i32,
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub name: String,
    }
}

entity! {
    #[sea_orm(table_name = "line")]
    #[positioned]
    line {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub tenant: i32,
        pub part_id: Option<i32>,
        pub position: i32,
        pub qty: i32,
    }
}

macro_rules! sheet {
    ($name:ident { $($more:tt)* }) => {
        entity! {
            #[sea_orm(table_name = "sheet")]
            #[writable_view(
                base = "super::line::Entity",
                lookup(column = "name", entity = "super::part::Entity", foreign_key = "tenant, part_id")
            )]
            $name {
                #[sea_orm(primary_key)]
                pub id: i32,
                pub tenant: i32,
                pub name: Option<String>,
                pub position: i32,
                pub qty: i32,
                $($more)*
            }
        }
    };
}

sheet!(sheet {});
sheet!(full_sheet { pub part_id: Option<i32>, });

async fn sheets(view: impl Triggered) -> Db {
    let db = Db::new(
        "CREATE TABLE part (tenant int, id int, name text, PRIMARY KEY (tenant, id));
         INSERT INTO part VALUES (1, 1, 'nut'), (2, 1, 'bolt'), (2, 2, 'nut'), (1, 3, 'pin');
         CREATE TABLE line (id int PRIMARY KEY, tenant int NOT NULL, part_id int, position int NOT NULL, qty int DEFAULT 0);
         CREATE VIEW sheet AS SELECT l.id, l.tenant, name, position, qty, part_id
         FROM line l LEFT JOIN part p ON (p.tenant, p.id) = (l.tenant, part_id) ORDER BY l.id;
         SET plpgsql.extra_errors = 'all'",
    )
    .await;
    TriggerSet::new()
        .entity(line::Entity)
        .entity(view)
        .sync(&*db)
        .await
        .unwrap();
    db.run("INSERT INTO sheet (id, tenant, name) VALUES (11, 1, 'nut'), (12, 1, 'nut')")
        .await;
    db
}

/// The foreign key of the last line after the write, or the kind of error.
async fn outcome(db: &Db, write: &str) -> String {
    let outcome = match db.attempt(&format!("BEGIN; {write}")).await {
        Ok(()) => {
            db.text("SELECT ROW(tenant, part_id) FROM line ORDER BY id DESC LIMIT 1")
                .await
        }
        Err(error) => format!(
            "{:?}",
            error.trigger_error().unwrap_or_else(|| panic!("{error}"))
        ),
    };
    db.run("ROLLBACK").await;
    outcome
}

#[tokio::test]
async fn a_lookup_stays_within_what_the_view_shows_of_its_foreign_key() {
    let db = sheets(sheet::Entity).await;
    for (write, expected) in [
        ("INSERT INTO sheet VALUES (13, 1, 'bolt')", "NoMatch"),
        ("INSERT INTO sheet VALUES (13, 2, 'nut')", "(2,2)"),
        ("INSERT INTO sheet VALUES (13, NULL, 'bolt')", "(2,1)"),
        (
            "INSERT INTO sheet VALUES (13, NULL, 'nut')",
            "AmbiguousMatch",
        ),
        ("UPDATE sheet SET name = 'bolt'", "NoMatch"),
        ("UPDATE sheet SET name = 'pin'", "(1,3)"),
        ("UPDATE sheet SET name = NULL", "(1,)"),
        ("UPDATE sheet SET tenant = 2", "(2,2)"),
        ("UPDATE sheet SET tenant = 3", "NoMatch"),
    ] {
        assert_eq!(outcome(&db, write).await, expected, "{write}");
    }
}

#[tokio::test]
async fn a_foreign_key_that_is_shown_whole_can_be_written_itself() {
    let db = sheets(full_sheet::Entity).await;
    for (write, expected) in [
        ("UPDATE sheet SET part_id = 3", "(1,3)"),
        ("UPDATE sheet SET name = 'pin', part_id = NULL", "(1,3)"),
        ("UPDATE sheet SET name = 'bolt'", "NoMatch"),
        (
            "INSERT INTO sheet (id, tenant, name, part_id) VALUES (13, 1, 'pin', 1)",
            "NoMatch",
        ),
    ] {
        assert_eq!(outcome(&db, write).await, expected, "{write}");
    }
}

const MOVE: &str = "UPDATE sheet SET qty = qty + 1, position = 3 - position";
const LINES: &str = "SELECT ROW(position, qty) FROM line ORDER BY id";

#[tokio::test]
async fn the_statements_own_shift_does_not_hide_anothers_update() {
    let db = sheets(sheet::Entity).await;
    db.run("BEGIN; UPDATE sheet SET qty = qty + 100 WHERE id = 12")
        .await;
    let other = db.another_session().await;
    let waiting = tokio::spawn(async move { other.attempt(MOVE).await });
    db.until_someone_waits().await;
    db.run("COMMIT").await;
    let error = waiting.await.unwrap().unwrap_err();
    assert_eq!(
        error.trigger_error(),
        Some(TriggerError::SerializationFailure)
    );
    db.run(MOVE).await;
    assert_eq!(db.text(LINES).await, "(2,1) (1,101)");
}

#[tokio::test]
async fn nor_is_it_a_conflict_while_another_transaction_refers_to_the_row() {
    let db = sheets(sheet::Entity).await;
    let other = db.another_session().await;
    other.run("BEGIN; SELECT FROM line FOR KEY SHARE").await;
    db.run(MOVE).await;
    assert_eq!(db.text(LINES).await, "(2,1) (1,1)");
}
