//! Migrations that hold what the attributes declare.

use std::fs;

use orm_triggers::cli::check_generated;
use orm_triggers::prelude::*;
use orm_triggers::{DdlEvent, EventTrigger, frozen};
use sea_orm_migration::{MigratorTraitSelf, SchemaManager};

use super::project::{Project, set};
use crate::support::*;

card!(
    #[positioned(group = "list")]
    #[history]
    list
);
card!(
    #[history]
    only_history
);

entity! {
    #[sea_orm(table_name = "category")]
    #[nested_set(tree = "shop_id")]
    #[history]
    tree {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub shop_id: i64,
        pub parent_id: Option<i64>,
        pub name: String,
        pub left_key: i32,
        pub right_key: i32,
        pub level: i32,
    }
}

entity! {
    #[sea_orm(table_name = "bill")]
    #[state_machine(initial = "NULL, Due", transitions = "NULL, Paid -> Due; Due -> NULL, Paid")]
    bill {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub status: Option<crate::state_machine::Payment>,
    }
}

/// Generates the next migration, and returns its text.
fn next(project: &mut Project, triggers: &TriggerSet) -> String {
    fs::read_to_string(project.generate(triggers).unwrap().unwrap()).unwrap()
}

#[test]
fn a_list_a_tree_and_their_histories_take_few_lines_and_no_sql() {
    let file = next(&mut Project::new(), &set(list::Entity).entity(tree::Entity));
    assert!(file.lines().count() <= 60, "{file}");
    assert!(
        file.contains(
            r#"
table "category" (key = "id")
    install #[history(columns(id = "bigint", shop_id = "bigint", parent_id = "bigint",
            name = "text", left_key = "integer", right_key = "integer", level = "integer"),
        nullable = "parent_id")]
    install #[nested_set(tree = "shop_id", parent = "parent_id", left = "left_key",
        right = "right_key", level = "level")]
"#
        ),
        "{file}"
    );
}

#[test]
fn null_reads_back_from_anywhere_among_a_machines_states() {
    let (mut project, triggers) = (Project::new(), set(bill::Entity));
    next(&mut project, &triggers);
    assert_eq!(project.generate(&triggers).unwrap(), None);
}

#[test]
fn the_manual_opens_with_a_generated_file() {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
    let page = fs::read_to_string(format!("{root}/docs/migrations.md")).unwrap();
    let shown = page
        .split("```")
        .nth(1)
        .unwrap()
        .split_once('\n')
        .unwrap()
        .1;
    let mut files = fs::read_dir(format!("{root}/examples/kanban/migration/src")).unwrap();
    assert!(files.any(|file| fs::read_to_string(file.unwrap().path()).unwrap() == shown));
}

#[tokio::test]
async fn an_attribute_follows_another_that_comes_and_goes() {
    let (db, mut project) = (Db::new(CARD).await, Project::new());
    next(&mut project, &set(only_history::Entity));
    project.migrator().up(&*db, None).await.unwrap();
    let before = db.catalog().await;

    let file = next(&mut project, &set(list::Entity));
    assert!(file.contains("Adapts `history on card`"), "{file}");
    project.migrator().up(&*db, None).await.unwrap();
    db.assert_current(&set(list::Entity)).await;
    db.restart().await;
    db.run("DELETE FROM card WHERE id = 'a'").await;

    // Positions that only shifted now count, so the history has to catch up with them.
    project.migrator().down(&*db, Some(1)).await.unwrap();
    db.assert_current(&set(only_history::Entity)).await;
    assert_eq!(db.catalog().await, before);
}

#[tokio::test]
async fn two_entities_on_one_table_are_declared_apart() {
    let (db, mut project) = (Db::new(CARD).await, Project::new());
    let triggers = set(card::Entity).entity(only_history::Entity);
    next(&mut project, &triggers);
    check_generated(&project.dir, &triggers).unwrap();
    project.migrator().up(&*db, None).await.unwrap();
    db.assert_current(&triggers).await;
}

entity! {
    #[sea_orm(schema_name = "it's \"#", table_name = "a.b, $c\n")]
    #[positioned(group = "group")]
    #[history(table = "é\\log", ignore = "group")]
    #[auto_fill(column = "note", value = "old.note || '\"#{old}\r\n' || E'\\'' || current_user", watch = "group")]
    #[read_only(columns = "group", when = "old IS DISTINCT FROM new AND new.\"note\"IS NULL", message = "\u{202e}\t\"")]
    #[trigger(name = "a (b)", before = "insert", declare = "n int;",
              body = "FOR n IN 1..new.id LOOP -- it's new.id\n  new.note := $$'$$;\nEND LOOP;\nRETURN new")]
    odd {
        #[sea_orm(primary_key, column_name = "ID")]
        pub id: i32,
        #[sea_orm(column_name = "x, \"y\" ${schema}")]
        pub group: i32,
        pub position: i32,
        #[sea_orm(column_name = "1st")]
        pub note: Option<String>,
    }
}

#[tokio::test]
async fn any_name_and_any_sql_come_through() {
    let db = Db::new(
        r##"CREATE SCHEMA "it's ""#"; CREATE TABLE "it's ""#".U&"a.b, $c\000A" (
            "ID" int PRIMARY KEY, "x, ""y"" ${schema}" int, position int, "1st" text)"##,
    )
    .await;
    let event = EventTrigger::new("\"", DdlEvent::TableRewrite, "RAISE NOTICE $$\"#\\$$\r\n");
    let triggers = set(odd::Entity)
        .event_trigger(event.schema("it's \"#").security_definer())
        .event_trigger(EventTrigger::ddl_log("log").tags(["CREATE VIEW", "DROP VIEW"]));
    let mut project = Project::new();
    let file = next(&mut project, &triggers);
    assert!(!file.contains(['\r', '\t', '\u{202e}']), "{file}");
    check_generated(&project.dir, &triggers).unwrap();
    project.migrator().up(&*db, None).await.unwrap();
    db.assert_current(&triggers).await;
    project.migrator().reset(&*db).await.unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn what_this_release_does_not_know_is_refused_and_nothing_changes() {
    let db = Db::new(CARD).await;
    let (unknown, damaged) = ("upgrade orm-triggers", "; restore the generated file");
    for (line, cause, fix) in [
        (r#"install #[newer]"#, "the attribute `newer`", unknown),
        (
            r#"install #[positioned(column = "position", newer)]"#,
            "the option `newer`",
            unknown,
        ),
        (
            r#"install #[positioned(column = "position", newer = true)]"#,
            "the option `newer`",
            unknown,
        ),
        (
            r#"install #[positioned(column = "position", start = 0, start = 1)]"#,
            "the option `start` twice",
            damaged,
        ),
        (
            r#"install #[positioned(column = "position", lock = "none")]"#,
            r#"`lock = "none"`"#,
            unknown,
        ),
        (
            r#"install #[positioned(column = "position", start = -9)]"#,
            "such a `start`",
            unknown,
        ),
        (
            r#"install #[positioned(column = ["a", "b"])]"#,
            "such a `column`",
            unknown,
        ),
        (
            r#"install #[auto_fill(column = "title", value = "{next}")]"#,
            "`{next}`",
            unknown,
        ),
        (
            r#"keep #[trace(depth(of = 2))]"#,
            "the option `depth`",
            unknown,
        ),
        (
            r#"table "card" (key = "id", shards = 2)"#,
            "the option `shards`",
            unknown,
        ),
        ("install #[trace]", "trace on card twice", damaged),
        (r#"rename "trace""#, "the word `rename`", unknown),
        (
            r#"install #[positioned]"#,
            "lacks the option `column`",
            damaged,
        ),
        (
            r#"install #[positioned(column = "position""#,
            "lacks `,` at its end",
            damaged,
        ),
        (
            r#"install #[auto_fill(column = "title", value = "$body$")]"#,
            "has a `$`",
            damaged,
        ),
        (
            r#"table "card" install #[trace]"#,
            "`trace` cannot stand under",
            damaged,
        ),
        (
            r#"restore "history" (digest = "0")"#,
            "SQL for history on card",
            damaged,
        ),
    ] {
        let script = format!("table \"card\" (key = \"id\")\n install #[trace]\n {line}");
        let error = frozen::up(&SchemaManager::new(&*db), 2, &script)
            .await
            .unwrap_err();
        assert_eq!(error.trigger_error(), Some(TriggerError::UnknownFormat));
        let message = error.to_string();
        assert!(
            message.contains(cause) && message.contains(fix),
            "{message}"
        );
    }
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[test]
fn a_damaged_declaration_is_refused_or_rendered_without_a_panic() {
    let file = next(
        &mut Project::new(),
        &super::assorted::triggers().entity(odd::Entity),
    );
    let text = file
        .split_once("UP: &str = r##\"")
        .unwrap()
        .1
        .split_once("\"##;")
        .unwrap()
        .0;
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(seed(0)), 0);
    for _ in 0..300 {
        let mut pieces: Vec<_> = text.split_inclusive([' ', '"', '(', ']']).collect();
        let place = rng.usize(..pieces.len() - 8);
        let other = pieces[rng.usize(..pieces.len())];
        pieces.splice(place..place + rng.usize(..8), rng.bool().then_some(other));
        if let Ok(declaration) = pieces.concat().parse::<orm_triggers_sql::Declaration>() {
            accepted += u32::from(declaration.script(&[]).is_ok());
        }
    }
    assert!((10..290).contains(&accepted), "{accepted}");
}
