//! Event triggers, through `sync` and through generated migrations.

use orm_triggers::{DdlEvent, EventTrigger, State};
use sea_orm_migration::{MigratorTraitSelf, SchemaManager};

use crate::migration::command_line::migrate;
use crate::migration::project::Project;
use crate::support::item::*;

const ENTRIES: &str =
    "SELECT concat_ws(' ', role, command_tag, object_type, object_identity) FROM ddl_log
                       WHERE object_identity ~ 'toy' AND occurred_at <= now() ORDER BY id";

fn with(trigger: EventTrigger) -> TriggerSet {
    TriggerSet::new().event_trigger(trigger)
}

fn ddl_log() -> TriggerSet {
    with(EventTrigger::ddl_log("ddl_log"))
}

fn no_drops() -> EventTrigger {
    let body = "DECLARE why text := $body$it's ${schema}\\$body$;\n-- orm-triggers: no header\nBEGIN RAISE '% %', TG_TAG, why; END";
    EventTrigger::new("no drops", DdlEvent::CommandStart, body).tags(["DROP TABLE", "drop schema"])
}

fn counter() -> EventTrigger {
    EventTrigger::new(
        "counter",
        DdlEvent::CommandEnd,
        "INSERT INTO log VALUES (TG_TAG)",
    )
}

async fn states(set: &TriggerSet, db: &Db) -> Vec<State> {
    let status = set.status(&**db).await.unwrap();
    status.into_iter().map(|it| it.state).collect()
}

#[tokio::test]
async fn the_ddl_log_records_any_roles_commands_and_outlives_its_trigger() {
    let db = Db::new(&format!("GRANT ALL ON SCHEMA public TO {APP}")).await;
    let mut project = Project::new();
    project.generate(&ddl_log()).unwrap();
    project.migrator().up(&*db, None).await.unwrap();
    assert_eq!(states(&ddl_log(), &db).await, [State::Current]);
    db.run(&format!(
        "SET LOCAL ROLE {APP}; CREATE TABLE toy (id int); ALTER TABLE toy ADD x int;
         CREATE VIEW toys AS SELECT FROM toy; DROP TABLE toy CASCADE"
    ))
    .await;

    project.migrator().down(&*db, None).await.unwrap();
    db.run("CREATE TABLE toy2 ()").await;
    assert_eq!(db.our_objects().await, [""; 0]);
    let expected = [
        "CREATE TABLE table public.toy",
        "ALTER TABLE table public.toy",
        "CREATE VIEW view public.toys",
        "DROP TABLE table public.toy",
        "DROP TABLE view public.toys",
    ];
    assert_eq!(
        db.texts(ENTRIES).await,
        expected.map(|it| format!("{APP} {it}"))
    );
}

#[tokio::test]
async fn a_body_has_the_installers_rights_only_if_it_asks() {
    let db = Db::new(&format!(
        "{ITEM}; GRANT ALL ON SCHEMA public TO {APP}; REVOKE ALL ON log FROM {APP}"
    ))
    .await;
    let create = format!("SET LOCAL ROLE {APP}; CREATE TABLE toy ()");
    let counter = || counter().tags(["CREATE TABLE"]);
    with(counter()).sync(&*db).await.unwrap();
    assert_eq!(sqlstate(&db.attempt(&create).await.unwrap_err()), "42501");

    with(counter().security_definer()).sync(&*db).await.unwrap();
    db.run(&create).await;
    assert_eq!(db.text("TABLE log").await, "CREATE TABLE");
}

#[tokio::test]
async fn a_body_fires_for_its_tags_and_is_kept_as_written() {
    let (db, mut project) = (Db::new(ITEM).await, Project::new());
    project.generate(&with(no_drops())).unwrap();
    assert_eq!(project.generate(&with(no_drops())).unwrap(), None);
    project.migrator().up(&*db, None).await.unwrap();
    db.run("CREATE VIEW v AS SELECT; DROP VIEW v").await;
    let error = db.attempt("DROP TABLE item").await.unwrap_err();
    assert!(
        error.to_string().contains("DROP TABLE it's ${schema}\\"),
        "{error}"
    );

    let error = with(no_drops().tags(["DROP EVERYTHING"]))
        .sync(&*db)
        .await
        .unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::InvalidValue));
}

#[tokio::test]
async fn status_and_sync_follow_event_triggers_and_one_entitys_step_leaves_them() {
    let db = Db::new(&format!("{CARD}; CREATE SCHEMA tenant")).await;
    assert_eq!(states(&ddl_log(), &db).await, [State::Missing]);
    ddl_log().sync(&*db).await.unwrap();
    let name = db
        .text("SELECT evtname FROM pg_event_trigger WHERE evtevent = 'sql_drop'")
        .await;
    for (damage, state) in [
        (
            format!("ALTER EVENT TRIGGER {name} DISABLE"),
            State::Disabled,
        ),
        (format!("DROP EVENT TRIGGER {name}"), State::Missing),
        (
            format!("ALTER EVENT TRIGGER {name} ENABLE ALWAYS"),
            State::Edited,
        ),
        ("DROP TABLE ddl_log".to_owned(), State::Broken),
    ] {
        db.run(&damage).await;
        assert_eq!(states(&ddl_log(), &db).await, [state], "{damage}");
        ddl_log().sync(&*db).await.unwrap();
        assert_eq!(states(&ddl_log(), &db).await, [State::Current]);
    }

    let count = async || db.text("SELECT count(*) FROM pg_event_trigger").await;
    let both = ddl_log().event_trigger(EventTrigger::ddl_log("ddl_log").schema("tenant"));
    both.sync(&*db).await.unwrap();
    SchemaManager::new(&*db)
        .install_triggers(card::Entity)
        .await
        .unwrap();
    assert_eq!(count().await, "4");
    let cards = TriggerSet::new().entity(card::Entity);
    assert_eq!(states(&cards, &db).await, [State::Current, State::LeftOver]);
    cards.sync(&*db).await.unwrap();
    assert_eq!(count().await, "2");
}

#[tokio::test]
async fn without_superuser_installation_says_so() {
    let db = Db::new(&format!(
        "GRANT ALL ON SCHEMA public TO {OWNER}; SET ROLE {OWNER}"
    ))
    .await;
    let error = ddl_log().sync(&*db).await.unwrap_err();
    assert_eq!(
        error.trigger_error(),
        Some(TriggerError::NeedsSuperuser),
        "{error}"
    );
    assert_eq!(db.catalog().await, [""; 0]);
}

#[tokio::test]
async fn after_fresh_ddl_still_works() {
    let db = Db::new(ITEM).await;
    ddl_log().event_trigger(counter()).sync(&*db).await.unwrap();
    assert_eq!(logged(&db, "CREATE TABLE toy ()").await, "CREATE TABLE");
    // SeaORM's own `fresh`, which leaves the triggers and drops the tables that they write.
    Project::new().migrator().fresh(&*db).await.unwrap();
    db.run("CREATE TABLE toy (); DROP TABLE toy").await;

    ddl_log()
        .event_trigger(no_drops())
        .sync(&*db)
        .await
        .unwrap();
    migrate(&db, "fresh").expect(0);
    assert_eq!(db.text("SELECT count(*) FROM pg_event_trigger").await, "0");
}
