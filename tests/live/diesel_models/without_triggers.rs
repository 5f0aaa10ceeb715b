//! One migration that drops or retypes a column which the triggers use.

use std::fs;
use std::path::Path;

use diesel::prelude::*;
use diesel_migrations::{FileBasedMigrations, MigrationHarness};
use orm_triggers::diesel::cli::{check_generated, generate, generate_without_triggers};

use super::migrations::{by_hand, triggers};
use super::*;

const TABLES: &str = "CREATE TYPE lane AS ENUM ('left', 'right');
    CREATE TABLE lists (id int PRIMARY KEY, edits int NOT NULL DEFAULT 0);
    CREATE TABLE cards (id int PRIMARY KEY, list_id int NOT NULL, lane lane NOT NULL DEFAULT 'left', position int NOT NULL)";

/// The schema and the model at one time.
macro_rules! version {
    ($name:ident: $group:literal, $sql:ident as $rust:ident $(, $lane:ident)?) => {
        mod $name {
            use super::*;

            table! { lists { id -> $sql, edits -> Integer } }
            table! { cards { id -> Integer, list_id -> $sql, $($lane -> Text,)? position -> Integer } }

            #[derive(Queryable, Selectable, Triggers)]
            #[diesel(table_name = cards)]
            #[positioned(group = $group)]
            #[history]
            #[cascade_touch(parent = "lists", foreign_key = "list_id", column = "edits", value = "old.edits + 1")]
            struct Card { id: i32, list_id: $rust, $($lane: String,)? position: i32 }

            pub fn set() -> TriggerSet {
                TriggerSet::new().model::<Card>()
            }
        }
    };
}

version!(narrow: "list_id, lane", Integer as i32, lane);
version!(wide: "list_id, lane", BigInt as i64, lane);
version!(plain: "list_id", BigInt as i64);

/// As a user would, in place of the comment.
fn fill_in(folder: &Path, up: &str, down: &str) {
    for (file, sql) in [("up.sql", up), ("down.sql", down)] {
        let text = fs::read_to_string(folder.join(file)).unwrap();
        let comment = text
            .lines()
            .find(|it| it.starts_with("-- YOUR CHANGE"))
            .unwrap();
        fs::write(folder.join(file), text.replace(comment, sql)).unwrap();
    }
}

#[tokio::test]
async fn a_column_is_retyped_and_another_dropped_in_one_migration_each() {
    let (db, folder) = (Db::new("SELECT").await, tempfile::TempDir::new().unwrap());
    let (dir, connection) = (
        folder.path(),
        &mut PgConnection::establish(db.url()).unwrap(),
    );
    let migrations = || FileBasedMigrations::from_path(dir).unwrap();
    by_hand(
        dir,
        "2020-01-01-000000_tables",
        TABLES,
        "DROP TABLE cards, lists",
    );
    generate(dir, "order", &narrow::set()).unwrap();
    connection.run_pending_migrations(migrations()).unwrap();
    db.run("INSERT INTO lists VALUES (1); INSERT INTO cards VALUES (1, 1, 'left'), (2, 1, 'right'), (3, 1, 'left')").await;
    let positions = async || db.text("SELECT position FROM cards ORDER BY id").await;

    let retype = |to| {
        format!(
            "ALTER TABLE cards ALTER list_id TYPE {to}; DO $$ BEGIN ALTER TABLE lists ALTER id TYPE {to}; END $$;"
        )
    };
    let written =
        generate_without_triggers(dir, "widen", &wide::set(), &["cards", "lists"]).unwrap();
    fill_in(&written, &retype("bigint"), &retype("integer"));
    check_generated(dir, &wide::set()).unwrap();
    let written = generate_without_triggers(dir, "no_lanes", &plain::set(), &["cards"]).unwrap();
    fill_in(
        &written,
        "ALTER TABLE cards DROP lane; DROP TYPE lane;",
        "CREATE TYPE lane AS ENUM ('left', 'right'); ALTER TABLE cards ADD lane lane NOT NULL DEFAULT 'left';",
    );
    check_generated(dir, &plain::set()).unwrap();
    let folded = fs::read_to_string(dir.join(".gitattributes")).unwrap();
    assert!(
        folded.contains("_order/") && !folded.contains("_widen/"),
        "{folded}"
    );

    for _ in 0..2 {
        connection.run_pending_migrations(migrations()).unwrap();
        db.assert_current(&plain::set()).await;
        assert_eq!(positions().await, "1 2 3");
        db.run("INSERT INTO cards VALUES (4, 5000000000); DELETE FROM cards WHERE id = 4; DELETE FROM cards_history WHERE id = 4").await;
        for earlier in [wide::set(), narrow::set()] {
            connection.revert_last_migration(migrations()).unwrap();
            db.assert_current(&earlier).await;
        }
    }
    let first = "SELECT position FROM cards_history WHERE history_op = 'insert' ORDER BY id";
    assert_eq!(db.text(first).await, "1 1 2");
}

#[tokio::test]
async fn a_change_that_fails_leaves_the_triggers_as_they_were() {
    let (db, folder) = (Db::new("SELECT").await, tempfile::TempDir::new().unwrap());
    let (dir, connection) = (
        folder.path(),
        &mut PgConnection::establish(db.url()).unwrap(),
    );
    by_hand(
        dir,
        "2020-01-01-000000_tables",
        TABLES,
        "DROP TABLE cards, lists",
    );
    generate(dir, "order", &narrow::set()).unwrap();
    // The model still has the column.
    let written = generate_without_triggers(dir, "drop", &narrow::set(), &["cards"]).unwrap();
    fill_in(&written, "ALTER TABLE cards DROP lane;", "");
    let migrations = FileBasedMigrations::from_path(dir).unwrap();
    let error = connection
        .run_pending_migrations(migrations)
        .unwrap_err()
        .to_string();
    assert!(error.contains("has no column lane"), "{error}");
    db.assert_current(&narrow::set()).await;
}

#[test]
fn the_command_says_where_the_change_goes_and_knows_its_tables() {
    let folder = tempfile::TempDir::new().unwrap();
    let line = |table| {
        format!(
            "generate widen --without-triggers {table} -d {}",
            folder.path().display()
        )
    };
    let refused = triggers(None, &line("card")).expect(1);
    assert!(
        refused.err.contains("no attribute uses a table `card`"),
        "{}",
        refused.err
    );
    let written = triggers(None, &line("cards")).expect(0);
    assert!(
        written.out.contains("under `-- YOUR CHANGE` in up.sql"),
        "{}",
        written.out
    );
}
