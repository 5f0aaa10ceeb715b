//! The kanban example's migration program, run as a user runs it.

use std::path::Path;
use std::process::Command;

use orm_triggers::prelude::*;
use sea_orm_migration::SchemaManager;

use crate::support::*;

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

/// Runs a program, with `DATABASE_URL` set only if there is a `db`.
pub fn run(program: impl AsRef<Path>, db: Option<&Db>, arguments: &[&str]) -> Run {
    let mut command = Command::new(program.as_ref());
    command
        .args(arguments)
        .env_remove("DATABASE_URL")
        .env_remove("DATABASE_SCHEMA");
    // Build scripts watch these, so with ours a nested Cargo would rebuild their crates.
    for (name, _) in std::env::vars() {
        if name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_") {
            command.env_remove(name);
        }
    }
    let output = command
        .envs(db.map(|db| ("DATABASE_URL", db.url())))
        .output()
        .unwrap();
    Run {
        code: output.status.code().unwrap(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Run {
    #[track_caller]
    pub fn expect(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.out, self.err);
        self
    }
}

pub fn migrate<'a>(db: impl Into<Option<&'a Db>>, line: &str) -> Run {
    let arguments: Vec<_> = line.split_whitespace().collect();
    run(env!("CARGO_BIN_EXE_migrate-kanban"), db.into(), &arguments)
}

#[tokio::test]
async fn each_of_seaorms_commands_works_twice_in_a_row() {
    let db = Db::new("SELECT").await;
    migrate(&db, "").expect(0);
    let installed = db.catalog().await;
    for (command, ends_installed) in [
        ("up", true),
        ("fresh", true),
        ("refresh -v", true),
        ("status", true),
        ("down -n 4", false),
        ("up -n 4", true),
        ("reset", false),
    ] {
        migrate(&db, command).expect(0);
        migrate(&db, command).expect(0);
        let mut found = db.catalog().await;
        found.retain(|line| ends_installed || !line.contains("card_history"));
        let expected = if ends_installed { &installed[..] } else { &[] };
        assert_eq!(found, expected, "after {command}");
    }
}

#[tokio::test]
async fn fresh_clears_away_functions_that_no_migration_knows() {
    let db = Db::with(
        &CARD.replace("card", "ticket"),
        super::life_cycle::renamed_table::Entity,
    )
    .await;
    migrate(&db, "fresh").expect(0);
    migrate(&db, "triggers status").expect(0);
}

#[tokio::test]
async fn status_prints_a_table_or_json_for_the_chosen_schema() {
    let db = Db::new("CREATE SCHEMA tenant").await;
    migrate(None, &format!("up -s tenant -u {}", db.url())).expect(0);
    migrate(&db, "triggers status").expect(1);
    assert_eq!(
        migrate(&db, "triggers status --database-schema tenant")
            .expect(0)
            .out,
        "SCHEMA  TABLE  ATTRIBUTE                                               STATE    DETAIL\n\
         tenant  card   auto_fill(updated_at)                                   current\n\
         tenant  card   cascade_touch(label.updated_at by card_label.label_id)  current\n\
         tenant  card   cascade_touch(list.updated_at by list_id)               current\n\
         tenant  card   history                                                 current\n\
         tenant  card   positioned(position)                                    current\n\
         tenant  label  auto_fill(updated_at)                                   current\n\
         tenant  list   auto_fill(updated_at)                                   current\n\
         tenant  list   positioned(position)                                    current\n"
    );

    db.run("ALTER TABLE tenant.card RENAME archived TO gone")
        .await;
    let json = migrate(&db, "-s tenant triggers status --json")
        .expect(1)
        .out;
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&json).unwrap()[4],
        serde_json::json!({
            "schema": "tenant", "table": "card", "attribute": "positioned(position)",
            "state": "broken", "detail": "column archived was renamed or dropped",
        })
    );
}

#[tokio::test]
async fn a_warning_is_shown_but_fails_only_a_strict_status() {
    let db = Db::new("SELECT").await;
    migrate(&db, "up").expect(0);
    db.run("GRANT TRIGGER ON card TO PUBLIC").await;
    let fix = "REVOKE TRIGGER ON public.card FROM PUBLIC;";
    let shown = migrate(&db, "triggers status").expect(0).err;
    assert_eq!(shown.matches(fix).count(), 1, "{shown}");

    let json = migrate(&db, "triggers status --json --strict")
        .expect(1)
        .out;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json[0]["state"], "current");
    assert_eq!(json[0]["warnings"][0]["kind"], "may_create_triggers");
    assert_eq!(json[0]["warnings"][0]["fix"], fix);
    db.run(fix).await;
    migrate(&db, "triggers status --strict").expect(0);
}

#[tokio::test]
async fn up_has_the_history_follow_a_type_that_the_entity_does_not_show() {
    let db = Db::new("SELECT").await;
    migrate(&db, "up").expect(0);
    db.run("ALTER TABLE card_history ALTER title TYPE varchar(9)")
        .await;
    migrate(&db, "triggers status").expect(1);
    migrate(&db, "up").expect(0);
    migrate(&db, "triggers status").expect(0);
}

#[tokio::test]
async fn check_names_the_groups_at_fault_and_repair_mends_them() {
    let db = Db::new("SELECT").await;
    migrate(&db, "up").expect(0);
    db.run(
        "SET LOCAL orm_triggers.paused = on; INSERT INTO list VALUES (7, 'l', 1);
         INSERT INTO card (list_id, title, position) VALUES (7, 'a', 1), (7, 'b', 1)",
    )
    .await;
    assert_eq!(
        migrate(&db, "triggers check").expect(1).out,
        "positioned(position) on list: ok\npositioned(position) on card, list_id = 7: 1 duplicated\n\
         history on card: ok\n"
    );
    migrate(&db, "triggers check list").expect(0);
    assert!(
        migrate(&db, "triggers check crad")
            .expect(1)
            .err
            .contains("the tables are: list, card")
    );
    assert_eq!(
        migrate(&db, "triggers repair public.card").expect(0).out,
        "positioned(position) on card: 1 row written\nhistory on card: 0 rows written\n"
    );
    migrate(&db, "triggers check").expect(0);
}

#[tokio::test]
async fn long_work_shows_progress() {
    let db = Db::new("SELECT").await;
    migrate(&db, "up").expect(0);
    db.run("BEGIN; LOCK TABLE card").await;
    let url = db.url().to_owned();
    let check = std::thread::spawn(move || migrate(None, &format!("triggers check -u {url}")));
    db.until_someone_waits().await;
    db.run("SELECT pg_sleep(3); COMMIT").await;
    let progress = check.join().unwrap().expect(0).err;
    assert!(
        progress.contains("[2/3] checking positioned(position) on card: "),
        "{progress}"
    );
}

#[tokio::test]
async fn the_printed_script_installs_what_the_migrations_do() {
    let db = Db::new("CREATE SCHEMA tenant").await;
    migrate(&db, "up -s tenant").expect(0);
    let installed = db.catalog().await;
    migrate(&db, "down -s tenant").expect(0);
    let script = migrate(None, "triggers sql -s tenant").expect(0).out;
    for _ in 0..2 {
        db.run(&script).await;
        assert_eq!(db.catalog().await, installed);
    }

    migrate(&db, "fresh -s tenant").expect(0);
    for table in ["list", "card", "label"] {
        let manager = SchemaManager::new(&*db);
        manager
            .drop_table_triggers(("tenant", table))
            .await
            .unwrap();
    }
    let bare = migrate(None, "triggers sql -s tenant --no-transaction")
        .expect(0)
        .out;
    db.run(&format!("BEGIN; {bare}")).await;
    assert_eq!(db.catalog().await, installed);
    db.run("ROLLBACK").await;
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn the_script_printed_for_a_migration_does_what_that_migration_does() {
    let (db, printed) = (Db::new("SELECT").await, Db::new("SELECT").await);
    migrate(&db, "up").expect(0);
    migrate(&printed, "up -n 4").expect(0);
    let dir = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/kanban/migration");
    let sql = |name| migrate(None, &format!("triggers sql --migration {name} -d {dir}"));
    let script = sql("keep_card_history").expect(0).out;
    assert_eq!(script.matches(r#"{"step":"install""#).count(), 1);
    printed.run(&script).await;
    assert_eq!(printed.catalog().await, db.catalog().await);
    assert!(
        sql("create_tables")
            .expect(1)
            .err
            .contains("_stamp_and_touch, ")
    );
}

#[tokio::test]
async fn other_triggers_than_the_entitys_make_repair_fail_and_the_script_replaces_them() {
    let db = Db::new("SELECT").await;
    migrate(&db, "up").expect(0);
    let installed = db.catalog().await;
    db.sync(earlier_list::Entity).await.unwrap();
    db.run("INSERT INTO list (name) VALUES ('l')").await;
    assert!(
        migrate(&db, "triggers repair")
            .expect(1)
            .err
            .contains("see `triggers status`")
    );

    db.run("ALTER TABLE list RENAME TO ticket; ALTER TABLE ticket ADD list text")
        .await;
    db.sync(super::life_cycle::renamed_table::Entity)
        .await
        .unwrap();
    db.run("ALTER TABLE ticket RENAME TO list").await;
    db.run(&migrate(None, "triggers sql").expect(0).out).await;
    db.run("ALTER TABLE list DROP list").await;
    assert_eq!(db.catalog().await, installed);
}

entity! {
    #[sea_orm(table_name = "list")]
    #[positioned(start = 0)]
    earlier_list {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub position: i32,
    }
}

#[test]
fn a_command_that_needs_a_database_says_how_to_name_one() {
    assert!(
        migrate(None, "triggers status")
            .expect(1)
            .err
            .contains("set DATABASE_URL")
    );
    assert!(migrate(None, "--help").expect(0).out.contains("triggers"));
}
