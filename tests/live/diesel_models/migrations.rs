//! Generated migrations under Diesel's own harness, and the command line.

use std::fs;
use std::path::Path;

use diesel::prelude::*;
use diesel_migrations::{FileBasedMigrations, MigrationHarness};
use orm_triggers::State;
use orm_triggers::diesel::cli::{GenerateError, check_generated, generate};
use orm_triggers::diesel::{status, sync};

use super::lists::Card;
use super::*;
use crate::migration::command_line::{Run, run};
use crate::support::CARD;

table! {
    card { id -> Text, lane -> Nullable<Text>, position -> Nullable<Integer> }
}

#[derive(Queryable, Selectable, Triggers)]
#[diesel(table_name = card)]
#[positioned(group = "lane", start = 0)]
struct Renamed {
    id: String,
    lane: Option<String>,
    position: Option<i32>,
}

fn by_hand(dir: &Path, name: &str, up: &str, down: &str) {
    fs::create_dir(dir.join(name)).unwrap();
    fs::write(dir.join(name).join("up.sql"), up).unwrap();
    fs::write(dir.join(name).join("down.sql"), down).unwrap();
}

fn triggers(db: Option<&Db>, line: &str) -> Run {
    run(
        env!("CARGO_BIN_EXE_diesel-triggers"),
        db,
        &Vec::from_iter(line.split_whitespace()),
    )
}

fn states(connection: &mut PgConnection, set: &TriggerSet) -> Vec<State> {
    status(connection, set)
        .unwrap()
        .into_iter()
        .map(|it| it.state)
        .collect()
}

#[tokio::test]
async fn migrations_run_revert_and_redo_across_a_rename() {
    let (db, folder) = (Db::new("SELECT").await, tempfile::TempDir::new().unwrap());
    let (dir, connection) = (
        folder.path(),
        &mut PgConnection::establish(db.url()).unwrap(),
    );
    let (first, second) = (
        TriggerSet::new().model::<Card>(),
        TriggerSet::new().model::<Renamed>(),
    );
    let migrations = || FileBasedMigrations::from_path(dir).unwrap();
    by_hand(dir, "2020-01-01-000000_tables", CARD, "DROP TABLE card");
    generate(dir, "order cards", &first).unwrap().unwrap();
    assert_eq!(generate(dir, "again", &first).unwrap(), None);
    connection.run_pending_migrations(migrations()).unwrap();
    db.restart().await;

    assert!(matches!(
        check_generated(dir, &second),
        Err(GenerateError::Missing(_))
    ));
    let rename = |from, to| format!("ALTER TABLE card RENAME {from} TO {to}");
    by_hand(
        dir,
        "2999-01-01-000000-0000_rename",
        &rename("list", "lane"),
        &rename("lane", "list"),
    );
    let written = generate(dir, "from_zero", &second).unwrap().unwrap();
    assert!(
        written.ends_with("2999-01-01-000001_from_zero"),
        "{written:?}"
    );
    // As a checkout on Windows may have it.
    let up = fs::read_to_string(written.join("up.sql")).unwrap();
    fs::write(written.join("up.sql"), up.replace('\n', "\r\n")).unwrap();
    check_generated(dir, &second).unwrap();

    for _ in 0..2 {
        connection.run_pending_migrations(migrations()).unwrap();
        assert_eq!(states(connection, &second), [State::Current]);
        assert_eq!(
            db.text("SELECT position FROM card ORDER BY id").await,
            "0 1 2 3 0 1"
        );
        connection.revert_last_migration(migrations()).unwrap();
    }
    connection.revert_last_migration(migrations()).unwrap();
    assert_eq!(states(connection, &first), [State::Missing]);
    sync(connection, &first).unwrap();
    assert_eq!(db.lists().await, crate::support::START);
    connection.revert_all_migrations(migrations()).unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);

    fs::write(written.join("up.sql"), up.replace("UNLOGGED ", "")).unwrap();
    assert!(
        check_generated(dir, &second)
            .unwrap_err()
            .to_string()
            .contains("was edited")
    );
    fs::write(
        written.join("up.sql"),
        up.replacen("format 1", "format 2", 1),
    )
    .unwrap();
    assert!(
        check_generated(dir, &second)
            .unwrap_err()
            .to_string()
            .contains("upgrade orm-triggers")
    );
}

#[tokio::test]
async fn the_examples_embedded_migrations_serve_any_schema_and_the_commands_inspect_it() {
    let db = Db::new("CREATE SCHEMA tenant").await;
    let connection = &mut PgConnection::establish(db.url()).unwrap();
    diesel::sql_query("SET search_path = tenant")
        .execute(connection)
        .unwrap();
    connection
        .run_pending_migrations(diesel_board::MIGRATIONS)
        .unwrap();

    triggers(Some(&db), "status").expect(1);
    triggers(Some(&db), "triggers status -s tenant").expect(0);
    db.run(
        "INSERT INTO tenant.lists (name) VALUES ('l'); SET LOCAL orm_triggers.paused = on;
         INSERT INTO tenant.cards (list_id, title, position) VALUES (1, 'a', 5)",
    )
    .await;
    triggers(Some(&db), "check -s tenant").expect(1);
    assert!(
        triggers(Some(&db), "repair cards -s tenant")
            .expect(0)
            .out
            .contains("1 row written")
    );
    assert!(
        triggers(Some(&db), "explain tenant.cards")
            .expect(0)
            .out
            .contains("protect(delete)")
    );
    db.run(&triggers(None, "sql -s tenant").expect(0).out).await;
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/diesel_board");
    run(
        env!("CARGO_BIN_EXE_diesel-triggers"),
        None,
        &["generate", "--check", "-d", example],
    )
    .expect(0);
}

#[tokio::test]
async fn the_install_script_of_models_that_disagree_only_says_so() {
    let db = Db::new(CARD).await;
    let script = TriggerSet::new()
        .model::<Card>()
        .model::<Renamed>()
        .install_sql();
    let error = db.attempt(&script).await.unwrap_err();
    assert_eq!(
        error.trigger_error(),
        Some(TriggerError::ConflictingEntities)
    );
}
