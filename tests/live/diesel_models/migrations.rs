//! Generated migrations under Diesel's own harness, and the command line.

use std::fs;
use std::path::Path;

use diesel::prelude::*;
use diesel_migrations::{FileBasedMigrations, MigrationHarness};
use orm_triggers::State;
use orm_triggers::diesel::cli::{GenerateError, check_generated, generate};
use orm_triggers::diesel::{status, sync};

use super::positioned::Card;
use super::*;
use crate::migration::command_line::{Run, run};
use crate::migration::project::{FIXTURES, copy_files};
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

pub fn by_hand(dir: &Path, name: &str, up: &str, down: &str) {
    fs::create_dir(dir.join(name)).unwrap();
    fs::write(dir.join(name).join("up.sql"), up).unwrap();
    fs::write(dir.join(name).join("down.sql"), down).unwrap();
}

pub fn triggers(db: Option<&Db>, line: &str) -> Run {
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
        up.replacen("format 2", "format 3", 1),
    )
    .unwrap();
    assert!(
        check_generated(dir, &second)
            .unwrap_err()
            .to_string()
            .contains("upgrade orm-triggers")
    );
}

fn lines(folder: &Path) -> [usize; 2] {
    ["up.sql", "down.sql"].map(|it| fs::read_to_string(folder.join(it)).unwrap().lines().count())
}

#[test]
fn the_files_are_half_as_long_as_format_1_and_say_what_they_do() {
    let (folder, fixtures) = (tempfile::TempDir::new().unwrap(), Path::new(FIXTURES));
    let dir = folder.path();
    fs::write(dir.join(".gitattributes"), "*.sql text").unwrap();
    by_hand(dir, "2020-01-01-000000_tables", CARD, "DROP TABLE card");
    let written = generate(dir, "order", &diesel_board::triggers())
        .unwrap()
        .unwrap();
    // The later fixture has the same steps up, with the SQL that was released.
    let released = fixtures.join("format_1/diesel_board");
    let [up, _] = lines(&released.join("2026-12-21-160106_follow_the_library"));
    let [_, down] = lines(&released.join("2026-12-21-111802_order_cards"));
    for (now, then) in lines(&written).into_iter().zip([up, down]) {
        assert!(now * 2 <= then, "{now} lines, against {then}");
    }

    for (file, edit) in [("up.sql", "Installs"), ("down.sql", "Removes")] {
        let text = fs::read_to_string(written.join(file)).unwrap();
        let summary = text.split_once("\n\n").unwrap().0;
        assert!(
            summary.contains(&format!("-- - {edit} `history on cards`.")),
            "{summary}"
        );
        assert_eq!(text.matches("pg_advisory_xact_lock").count(), 1);
    }
    let git = |arguments: &[&str]| {
        run(
            "git",
            None,
            &[&["-C", dir.to_str().unwrap()], arguments].concat(),
        )
        .expect(0)
        .out
    };
    git(&["init"]);
    for (path, value) in [
        (written, "true"),
        (dir.join("2020-01-01-000000_tables"), "unspecified"),
    ] {
        let file = path.join("up.sql");
        let found = git(&[
            "check-attr",
            "linguist-generated",
            "text",
            "--",
            file.to_str().unwrap(),
        ]);
        assert!(
            found.contains(&format!("linguist-generated: {value}")) && found.contains("text: set"),
            "{found}"
        );
    }
}

#[tokio::test]
async fn format_1_replays_and_is_upgraded_without_loss() {
    let (db, folder) = (Db::new("SELECT").await, tempfile::TempDir::new().unwrap());
    let (dir, triggers) = (folder.path(), diesel_board::triggers());
    let connection = &mut PgConnection::establish(db.url()).unwrap();
    let migrations = || FileBasedMigrations::from_path(dir).unwrap();
    let released = copy_files(&Path::new(FIXTURES).join("format_1/diesel_board"), dir);
    connection.run_pending_migrations(migrations()).unwrap();
    db.run("INSERT INTO lists (name) VALUES ('l'); INSERT INTO cards (list_id, title) VALUES (1, 'a'), (1, 'b')").await;
    let rows = db.rows().await;

    let written = generate(dir, "upgrade", &triggers).unwrap().unwrap();
    for (now, then) in lines(&written).into_iter().zip(lines(&released[2])) {
        assert!(now * 2 <= then, "{now} lines, against {then}");
    }
    let (reader, mut catalogs) = (db.another_session().await, Vec::new());
    for _ in 0..2 {
        reader
            .run("BEGIN; TABLE cards; TABLE lists; TABLE cards_history")
            .await;
        connection.run_pending_migrations(migrations()).unwrap();
        reader.run("COMMIT").await;
        db.assert_current(&triggers).await;
        catalogs.push(db.catalog().await);
        connection.revert_last_migration(migrations()).unwrap();
        assert_eq!(states(connection, &triggers), [State::Outdated; 5]);
        assert_eq!(db.rows().await, rows);
    }
    assert_eq!(catalogs[0], catalogs[1]);
    connection.revert_all_migrations(migrations()).unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn format_2_replays() {
    let (db, dir) = (
        Db::new(CARD).await,
        Path::new(FIXTURES).join("format_2/diesel"),
    );
    let connection = &mut PgConnection::establish(db.url()).unwrap();
    let migrations = || FileBasedMigrations::from_path(&dir).unwrap();
    connection.run_pending_migrations(migrations()).unwrap();
    db.restart().await;
    assert_eq!(db.lists().await, crate::support::START);
    let missing = check_generated(&dir, &TriggerSet::new()).unwrap_err();
    assert!(
        missing
            .to_string()
            .contains("positioned(position) on card is no longer")
    );
    connection.revert_all_migrations(migrations()).unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn adoption_sees_every_row_whatever_the_default_isolation() {
    let (folder, set) = (
        tempfile::TempDir::new().unwrap(),
        TriggerSet::new().model::<Card>(),
    );
    generate(&folder, "order", &set).unwrap();
    for by_sync in [false, true] {
        let (db, dir, set) = (Db::new(CARD).await, folder.path().to_owned(), set.clone());
        let mut connection = PgConnection::establish(db.url()).unwrap();
        let default = diesel::sql_query("SET default_transaction_isolation = 'repeatable read'");
        default.execute(&mut connection).unwrap();
        db.run("BEGIN; INSERT INTO card VALUES ('a', 'A', 7)").await;
        let installation = std::thread::spawn(move || match by_sync {
            true => sync(&mut connection, &set).unwrap(),
            false => drop(
                connection
                    .run_pending_migrations(FileBasedMigrations::from_path(dir).unwrap())
                    .unwrap(),
            ),
        });
        db.until_someone_waits().await;
        db.run("COMMIT").await;
        installation.join().unwrap();
        assert_eq!(db.lists().await, "A: a");
    }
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
    db.run("GRANT TRIGGER ON tenant.cards TO PUBLIC").await;
    let warned = triggers(Some(&db), "status -s tenant").expect(0).err;
    assert!(warned.contains("warning: PUBLIC may replace"), "{warned}");
    triggers(Some(&db), "status --strict -s tenant").expect(1);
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

#[tokio::test]
async fn a_set_and_a_model_have_sea_orms_methods() {
    let (db, set) = (Db::new(CARD).await, TriggerSet::new().model::<Card>());
    let connection = &mut PgConnection::establish(db.url()).unwrap();
    set.for_diesel().sync(connection).unwrap();
    assert_eq!(
        set.for_diesel().status(connection).unwrap()[0].state,
        State::Current
    );
    db.restart().await;
    let damage = "SET LOCAL orm_triggers.paused = on; UPDATE card SET position = 9 WHERE id = 'd'";

    db.run(damage).await;
    assert_eq!(set.for_diesel().check(connection).unwrap().len(), 1);
    assert_eq!(set.for_diesel().repair(connection).unwrap(), 1);
    db.run(damage).await;
    assert_eq!(Card::check(connection).unwrap().len(), 1);
    assert_eq!(
        Card::repair(&mut connect_async(&db).await).await.unwrap(),
        1
    );
    assert_eq!(db.lists().await, crate::support::START);
}
