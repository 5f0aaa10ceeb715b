//! New SQL for attributes that have not changed.

use std::fs;

use orm_triggers::cli::check_generated;
use orm_triggers::prelude::*;
use sea_orm::{DatabaseTransaction, DbErr, TransactionTrait};
use sea_orm_migration::MigratorTraitSelf;

use super::assorted;
use super::project::{FORMS, Project, set};
use crate::production::schema as soak;
use crate::support::*;

/// Runs `upgrade` while another transaction has read every table and view, and goes on reading.
async fn assert_online(
    db: &Db,
    upgrade: impl AsyncFnOnce(&DatabaseTransaction) -> Result<(), DbErr>,
) {
    let (reader, rows) = (db.another_session().await, db.rows().await);
    reader.run("BEGIN; SET LOCAL lock_timeout = '1s'").await;
    reader.rows().await;
    for view in reader
        .texts("SELECT viewname FROM pg_views WHERE schemaname = 'public'")
        .await
    {
        reader.run(&format!("TABLE {view}")).await;
    }

    let transaction = db.begin().await.unwrap();
    let before = transaction.rows_handled().await;
    upgrade(&transaction).await.unwrap();
    assert_eq!(transaction.rows_handled().await - before, 0);
    reader.run("COMMIT; SET lock_timeout = '1s'").await;
    assert_eq!(reader.rows().await, rows);
    transaction.commit().await.unwrap();
}

/// A database with rows, and the triggers that format 1 installed.
async fn released(name: &str) -> (Db, Project, TriggerSet) {
    let (project, triggers) = match name {
        "kanban" => (Project::released_kanban(), entity::triggers()),
        "soak" => (
            Project::from_fixture(soak::TABLES, "format_1/soak"),
            soak::triggers(),
        ),
        _ => (
            Project::from_fixture(&assorted::tables(), "format_1/assorted"),
            assorted::triggers(),
        ),
    };
    let db = Db::new("SELECT").await;
    project.migrator().up(&*db, None).await.unwrap();
    match name {
        "kanban" => db.run("INSERT INTO list VALUES (1, 'l'); INSERT INTO card (list_id, title) VALUES (1, 'a')").await,
        "soak" => soak::populate(&db).await,
        _ => db.run(assorted::ROWS).await,
    }
    (db, project, triggers)
}

const RELEASED: [&str; 3] = ["kanban", "soak", "assorted"];

#[tokio::test]
async fn a_migration_from_format_1_reads_no_row_and_blocks_no_reader() {
    for name in RELEASED {
        for form in FORMS {
            let (db, mut project, triggers) = released(name).await;
            project.form = form;
            project.generate(&triggers).unwrap().unwrap();
            assert_online(&db, async |it| project.migrator().up(it, None).await).await;
            db.assert_current(&triggers).await;
        }
    }
}

#[tokio::test]
async fn so_do_sync_and_the_install_script_and_they_leave_what_a_first_installation_does() {
    for name in RELEASED {
        let (db, _, triggers) = released(name).await;
        assert_online(&db, async |it| triggers.sync(it).await).await;
        db.assert_current(&triggers).await;
        let upgraded = db.catalog().await;

        let (db, ..) = released(name).await;
        assert_online(&db, async |it| it.attempt(&triggers.install_sql()).await).await;
        assert_eq!(db.catalog().await, upgraded);

        db.run("DO $$ DECLARE f regprocedure; BEGIN FOR f IN SELECT oid FROM pg_proc WHERE proname ~ '^_ot.*_setup$' LOOP
                EXECUTE format('COMMENT ON FUNCTION %s IS NULL', f); END LOOP; END $$").await;
        triggers.sync(&*db).await.unwrap();
        assert_eq!(db.catalog().await, upgraded);
    }
}

/// The migration as if a release with other SQL for its first `count` attributes had written it.
fn with_other_digests(file: &str, count: usize) -> String {
    let Some((before, rest)) = file.split_once("\nrendered") else {
        return file.to_owned();
    };
    let (digests, after) = rest.split_once("\n\"#").unwrap();
    let digests = digests.replacen(" \"", " \"0", count);
    format!("{before}\nrendered{digests}\n\"#{after}")
}

/// Makes the files and the database look as if another release had rendered them.
async fn change_the_library(project: &Project, db: &Db) {
    for entry in fs::read_dir(&project.dir).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        fs::write(path, with_other_digests(&text, usize::MAX)).unwrap();
    }
    db.run(r#"UPDATE pg_description SET description = replace(description, '"digest": "', '"digest": "0')
              WHERE classoid = 'pg_proc'::regclass AND description ~ '"digest": '"#).await;
}

#[tokio::test]
async fn after_a_new_release_one_line_upgrades_all_and_down_keeps_that() {
    let (db, triggers) = (Db::new(&assorted::tables()).await, assorted::triggers());
    let mut project = Project::new();
    project.generate(&triggers).unwrap();
    project.migrator().up(&*db, None).await.unwrap();
    db.run(assorted::ROWS).await;
    let installed = db.catalog().await;

    change_the_library(&project, &db).await;
    let missing = check_generated(&project.dir, &triggers)
        .unwrap_err()
        .to_string();
    assert!(
        missing.contains("history on entry has new SQL in this release"),
        "{missing}"
    );
    let file = fs::read_to_string(project.generate(&triggers).unwrap().unwrap()).unwrap();
    assert!(
        file.contains(r#"upgrade "entry", "item", "line", "node", "order", "sheet""#),
        "{file}"
    );
    assert!(file.lines().count() < 40, "{file}");
    check_generated(&project.dir, &triggers).unwrap();

    assert_online(&db, async |it| project.migrator().up(it, None).await).await;
    assert_eq!(db.catalog().await, installed);
    project.migrator().down(&*db, Some(1)).await.unwrap();
    assert_eq!(db.catalog().await, installed);
}

#[tokio::test]
async fn an_upgrade_names_only_what_has_new_sql_and_fails_if_that_table_is_missing() {
    let db = Db::new(&format!("{CARD}; {TASK}")).await;
    let (mut project, triggers) = (Project::new(), set(card::Entity).entity(task::Entity));
    let path = project.generate(&triggers).unwrap().unwrap();
    project.migrator().up(&*db, None).await.unwrap();
    let file = fs::read_to_string(&path).unwrap();
    fs::write(path, with_other_digests(&file, 1)).unwrap();

    let missing = check_generated(&project.dir, &triggers)
        .unwrap_err()
        .to_string();
    assert!(
        missing.contains("on card") && !missing.contains("on task"),
        "{missing}"
    );
    let file = fs::read_to_string(project.generate(&triggers).unwrap().unwrap()).unwrap();
    assert!(file.contains("\nupgrade \"card\"\n"), "{file}");

    db.run("ALTER TABLE card RENAME TO former").await;
    let error = project.migrator().up(&*db, None).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::MissingTable));
}

#[test]
fn a_rule_that_has_changed_since_format_1_is_reported_as_a_change() {
    let project = Project::from_fixture(&assorted::tables(), "format_1/assorted");
    let report = |triggers| {
        check_generated(&project.dir, &triggers)
            .unwrap_err()
            .to_string()
    };
    let (same, changed) = (report(assorted::triggers()), report(set(from_one::Entity)));
    assert!(!same.contains("has changed"), "{same}");
    assert!(
        changed.contains("positioned(rank) on entry has changed"),
        "{changed}"
    );
}

#[tokio::test]
async fn a_new_release_and_a_changed_attribute_go_in_one_migration_of_either_form() {
    for form in FORMS {
        let db = Db::new(&format!("{CARD}; {TASK}")).await;
        let mut project = Project::new();
        let before = set(card::Entity).entity(task::Entity);
        project.generate(&before).unwrap();
        project.migrator().up(&*db, None).await.unwrap();
        db.restart().await;

        change_the_library(&project, &db).await;
        let after = set(stacked::Entity).entity(task::Entity);
        project.form = form;
        project.generate(&after).unwrap();
        check_generated(&project.dir, &after).unwrap();
        project.migrator().up(&*db, None).await.unwrap();
        db.assert_current(&after).await;
        project.migrator().down(&*db, Some(1)).await.unwrap();
        db.assert_current(&before).await;
    }
}

card!(
    #[positioned(group = "list", new_at = "start")]
    newest_first
);

#[tokio::test]
async fn an_option_that_no_row_depends_on_changes_without_reading_any() {
    for form in FORMS {
        let (db, mut project) = (Db::new("SELECT").await, Project::with_cards_in(form));
        project.migrator().up(&*db, None).await.unwrap();
        db.restart().await;
        project.generate(&set(newest_first::Entity)).unwrap();
        assert_online(&db, async |it| project.migrator().up(it, None).await).await;
        db.assert_current(&set(newest_first::Entity)).await;
        assert_online(&db, async |it| project.migrator().down(it, Some(1)).await).await;
        db.assert_current(&set(card::Entity)).await;

        // For this one, a trigger has to go.
        let transaction = db.begin().await.unwrap();
        let before = transaction.rows_handled().await;
        set(queued::Entity).sync(&transaction).await.unwrap();
        assert_eq!(transaction.rows_handled().await, before);
        transaction.commit().await.unwrap();
        db.assert_current(&set(queued::Entity)).await;
    }
}

macro_rules! variants {
    ($table:literal $fields:tt $($name:ident: $(#[$($attribute:tt)*])*;)*) => {$(
        entity! {
            #[sea_orm(table_name = $table)]
            $(#[$($attribute)*])*
            $name $fields
        }
    )*};
}

variants! {
    "entry" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        #[sea_orm(primary_key, auto_increment = false)]
        pub lane: i32,
        pub rank: Option<i32>,
        pub title: Option<String>,
        pub gone_at: Option<DateTimeUtc>,
    }
    from_one: #[partitioned] #[positioned(column = "rank", group = "lane", skip_if = "gone_at")];
    regrouped: #[partitioned] #[positioned(column = "rank", group = "lane, id", start = 0, skip_if = "gone_at")];
    none_skipped: #[partitioned] #[positioned(column = "rank", group = "lane", start = 0)];
    all_recorded: #[partitioned] #[positioned(column = "rank", group = "lane", start = 0, skip_if = "gone_at")]
        #[history(table = "entry_log")];
    shifts_recorded: #[partitioned] #[positioned(column = "rank", group = "lane", start = 0, skip_if = "gone_at")]
        #[history(table = "entry_log", ignore = "title", shifts)];
}

variants! {
    "node" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub up: i32,
        pub lft: i32,
        pub rgt: i32,
        pub depth: i32,
        pub name: Option<String>,
    }
    by_id: #[nested_set(parent = "up", left = "lft", right = "rgt", level = "depth", order_by = "id")];
    other_level: #[nested_set(parent = "up", left = "lft", right = "depth", level = "rgt", order_by = "name")];
}

#[tokio::test]
async fn rows_are_adopted_if_their_rule_has_changed_since_either_format() {
    for changed in [
        set(from_one::Entity),
        set(regrouped::Entity),
        set(none_skipped::Entity),
        set(all_recorded::Entity),
        set(shifts_recorded::Entity),
        set(by_id::Entity),
        set(other_level::Entity),
    ] {
        for is_upgraded_first in [false, true] {
            let (db, _, triggers) = released("assorted").await;
            if is_upgraded_first {
                triggers.sync(&*db).await.unwrap();
            }
            db.run("UPDATE entry SET gone_at = now() WHERE id IN (3, 9); UPDATE entry SET title = 'new' WHERE id = 1").await;
            assert_ne!(changed.check(&*db).await.unwrap(), []);
            db.run(&changed.install_sql()).await;
            assert_eq!(changed.check(&*db).await.unwrap(), []);
        }
    }
}

#[tokio::test]
async fn rows_are_adopted_if_the_earlier_triggers_may_have_missed_writes() {
    for lapse in [
        "ALTER TABLE card DISABLE TRIGGER USER",
        "DO $$ BEGIN EXECUTE (SELECT format('DROP FUNCTION %s CASCADE', oid::regproc) FROM pg_proc WHERE proname ~ '_close_delete$'); END $$",
        &format!(
            "ALTER TABLE card RENAME TO former; {}; INSERT INTO card TABLE former",
            CARD.replace("PRIMARY KEY", "UNIQUE")
        ),
    ] {
        let db = Db::board(card::Entity).await;
        db.run(&format!("{lapse}; DELETE FROM card WHERE id = 'b'"))
            .await;
        db.run(&set(card::Entity).install_sql()).await;
        assert_eq!(db.lists().await, "A: a c d | B: x y", "{lapse}");
    }
}

#[tokio::test]
async fn a_history_follows_its_table_during_an_upgrade_and_reads_it_only_if_it_must() {
    let (db, _, triggers) = released("kanban").await;
    db.run("ALTER TABLE card ADD unknown_to_the_entity int")
        .await;
    assert_online(&db, async |it| it.attempt(&triggers.install_sql()).await).await;

    db.run(
        "ALTER TABLE card DROP title CASCADE; ALTER TABLE card ADD title varchar DEFAULT 'other'",
    )
    .await;
    db.run(&triggers.install_sql()).await;
    db.assert_current(&triggers).await;
}

#[tokio::test]
async fn a_plain_owner_upgrades_and_a_superuser_leaves_it_everything() {
    for upgrader in [OWNER, "NONE"] {
        let db = Db::new(&format!(
            "GRANT CREATE ON SCHEMA public TO {OWNER}; ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC;
             SET ROLE {OWNER}"
        ))
        .await;
        Project::released_kanban()
            .migrator()
            .up(&*db, None)
            .await
            .unwrap();
        if upgrader != OWNER {
            db.run(&format!(
                "RESET ROLE; REVOKE CREATE ON SCHEMA public FROM {OWNER}, PUBLIC"
            ))
            .await;
        }
        assert_online(&db, async |it| entity::triggers().sync(it).await).await;
        db.assert_current(&entity::triggers()).await;
    }
}
