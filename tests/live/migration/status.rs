//! Drift, as `status` reads it from the catalog.

use orm_triggers::State::{self, *};
use orm_triggers::prelude::*;

use super::project::set;
use crate::support::*;

async fn states(db: &Db, triggers: &TriggerSet) -> Vec<State> {
    triggers
        .status(&**db)
        .await
        .unwrap()
        .iter()
        .map(|status| status.state)
        .collect()
}

/// Turns `OBJECT_role` and `TRIGGER_role` into the names of our objects.
async fn with_names(db: &Db, statement: &str) -> String {
    let setup = db
        .text("SELECT proname FROM pg_proc WHERE proname ~ '^_ot1.*_setup$'")
        .await;
    let stem = setup.trim_start_matches("_ot1_").trim_end_matches("setup");
    statement
        .replace("OBJECT_", &format!("_ot1_{stem}"))
        .replace("TRIGGER_", &format!("_ot1_20_{stem}"))
}

#[tokio::test]
async fn each_kind_of_tampering_is_seen_and_sync_undoes_it() {
    let db = Db::board(card::Entity).await;
    let (triggers, pristine) = (set(card::Entity), db.catalog().await);
    let condition = "DROP TRIGGER zzTRIGGER_fill_group ON card;
        CREATE TRIGGER zzTRIGGER_fill_group BEFORE UPDATE OF list, id ON card FOR EACH ROW
        WHEN (NEW.position IS NULL OR OLD.list <> NEW.list) EXECUTE FUNCTION OBJECT_fill_update()";
    for (tampering, state) in [
        (
            "ALTER TABLE card DISABLE TRIGGER TRIGGER_close_delete",
            Disabled,
        ),
        (
            "ALTER TABLE card ENABLE REPLICA TRIGGER TRIGGER_open",
            Disabled,
        ),
        ("DROP TRIGGER TRIGGER_close_insert ON card", Missing),
        ("DROP FUNCTION OBJECT_settle", Missing),
        ("DROP TABLE OBJECT_locks CASCADE", Missing),
        ("DROP INDEX OBJECT_index", Missing),
        ("ALTER TRIGGER TRIGGER_open ON card RENAME TO mine", Missing),
        ("ALTER FUNCTION OBJECT_settle SECURITY INVOKER", Edited),
        ("ALTER FUNCTION OBJECT_settle RESET search_path", Edited),
        ("GRANT EXECUTE ON FUNCTION OBJECT_repair TO PUBLIC", Edited),
        ("COMMENT ON FUNCTION OBJECT_setup IS NULL", Edited),
        (
            "DO $$ BEGIN EXECUTE replace(pg_get_functiondef('OBJECT_shift'::regproc), '> 30', '> 31'); END $$",
            Edited,
        ),
        (condition, Edited),
        (
            "ALTER FUNCTION OBJECT_settle OWNER TO pg_read_all_settings",
            Outdated,
        ),
    ] {
        assert_eq!(states(&db, &triggers).await, [Current]);
        db.run(&with_names(&db, tampering).await).await;
        assert_eq!(states(&db, &triggers).await, [state], "after {tampering}");
        triggers.sync(&*db).await.unwrap();
        assert_eq!(db.catalog().await, pristine, "after {tampering}");
    }
}

#[tokio::test]
async fn a_changed_entity_shows_as_outdated_missing_or_left_over() {
    let db = Db::new(CARD).await;
    assert_eq!(states(&db, &set(card::Entity)).await, [Missing]);
    db.sync(card::Entity).await.unwrap();
    assert_eq!(states(&db, &set(queued::Entity)).await, [Outdated]);
    assert_eq!(states(&db, &set(unordered::Entity)).await, [LeftOver]);
    assert_eq!(states(&db, &TriggerSet::new()).await, [LeftOver]);
}

#[tokio::test]
async fn a_rename_or_a_drop_shows_as_broken_with_its_cause() {
    for (change, state, detail) in [
        (
            "ALTER TABLE card RENAME list TO lane",
            Broken,
            "column list was renamed or dropped",
        ),
        (
            "ALTER TABLE card DROP position CASCADE",
            Broken,
            "column position was renamed or dropped",
        ),
        (
            "ALTER TABLE card RENAME TO ticket",
            Broken,
            "the table was renamed to ticket",
        ),
        (
            "ALTER SCHEMA public RENAME TO app; SET search_path = app",
            Broken,
            "it was installed in schema public",
        ),
        ("DROP TABLE card", Missing, "the table does not exist"),
    ] {
        let db = Db::with(CARD, card::Entity).await;
        db.run(change).await;
        let status = set(card::Entity).status(&*db).await.unwrap();
        assert_eq!(
            status
                .iter()
                .map(|it| (it.state, &*it.detail))
                .collect::<Vec<_>>(),
            [(state, detail)]
        );
    }
}

#[tokio::test]
async fn objects_of_a_newer_format_are_left_alone() {
    let db = Db::new(CARD).await;
    db.run("CREATE FUNCTION _ot2_card_position_0123456789ab_setup() RETURNS int LANGUAGE sql AS 'SELECT 1'").await;
    let error = db.sync(card::Entity).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::UnknownFormat));
    assert_eq!(db.our_objects().await.len(), 1);
}
