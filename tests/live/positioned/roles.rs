//! Roles without special rights.

use orm_triggers::prelude::*;

use super::helpers::{list, new_card, stale};
use crate::support::*;

/// A plain role installs the triggers on its own table, and grants another the use of it.
async fn board() -> Db {
    let db = Db::new(&format!(
        "GRANT CREATE ON SCHEMA public TO {OWNER}; SET ROLE {OWNER};
         {CARD}; GRANT SELECT, INSERT, UPDATE, DELETE ON card TO {APP}"
    ))
    .await;
    db.sync(card::Entity).await.unwrap();
    db.restart().await;
    db
}

#[tokio::test]
async fn table_rights_are_enough_for_sql_and_for_the_helpers() {
    let db = board().await;
    db.run(&format!(
        "SET ROLE {APP}; INSERT INTO card VALUES ('e', 'A', 1); DELETE FROM card WHERE id < 'c'"
    ))
    .await;
    stale("d")
        .move_to_group_at(&*db, list("B"), 1)
        .await
        .unwrap();
    new_card("f", "A").insert_at(&*db, 2).await.unwrap();
    stale("x").remove(&*db).await.unwrap();
    db.run("SET LOCAL orm_triggers.paused = on; UPDATE card SET position = 9 WHERE id = 'e'")
        .await;
    assert_eq!(card::Entity::check(&*db).await.unwrap().len(), 1);
    card::Entity::repair(&*db).await.unwrap();
    assert_eq!(db.lists().await, "A: f c e | B: d y");
}

#[tokio::test]
async fn rows_that_row_level_security_hides_are_shifted_too() {
    let db = board().await;
    db.run(&format!(
        "ALTER TABLE card ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON card USING (id IN ('a', 'b'));
         SET ROLE {APP}; DELETE FROM card WHERE id = 'a'"
    ))
    .await;
    assert_eq!(
        stale("b").move_to_end(&*db).await.unwrap().position,
        Some(3)
    );
    assert_eq!(
        sqlstate(&card::Entity::check(&*db).await.unwrap_err()),
        "42501"
    );
    db.run("RESET ROLE").await;
    assert_eq!(db.lists().await, "A: c d b | B: x y");
}

#[tokio::test]
async fn security_that_binds_the_owner_is_an_error_and_not_a_gap() {
    let db = board().await;
    db.run(
        "ALTER TABLE card ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
         CREATE POLICY own ON card USING (id IN ('a', 'e'))",
    )
    .await;
    for error in [
        db.attempt("DELETE FROM card WHERE id = 'a'")
            .await
            .unwrap_err(),
        db.attempt("INSERT INTO card VALUES ('e', 'A')")
            .await
            .unwrap_err(),
        db.sync(queued::Entity).await.unwrap_err(),
    ] {
        assert!(
            error.to_string().contains("NO FORCE ROW LEVEL SECURITY"),
            "{error}"
        );
    }
    let set = orm_triggers::TriggerSet::new().entity(card::Entity);
    let state = async || set.status(&*db).await.unwrap()[0].state;
    assert_eq!(state().await, orm_triggers::State::Broken);
    db.run("ALTER TABLE card NO FORCE ROW LEVEL SECURITY").await;
    assert_eq!(state().await, orm_triggers::State::Current);
}

#[tokio::test]
async fn the_functions_run_as_the_tables_owner_whoever_installs_them() {
    let db = Db::with(
        &format!("{CARD}; ALTER TABLE card OWNER TO {OWNER}"),
        card::Entity,
    )
    .await;
    // That one only reads the catalog.
    let functions = format!(
        "SELECT DISTINCT concat_ws(' ', proowner::regrole, prosecdef OR proname ~ '_defers$', proconfig[1],
             has_function_privilege('{APP}', oid, 'EXECUTE'))
         FROM pg_proc WHERE pronamespace = 'public'::regnamespace AND proname !~ '_public_'"
    );
    assert_eq!(
        db.text(&functions).await,
        format!("{OWNER} t search_path=pg_catalog, public, pg_temp f")
    );
    let routine = "SELECT concat_ws(' ', proowner::regrole, prosecdef, proconfig)
                   FROM pg_proc WHERE proname ~ '_public_routine$'";
    assert_eq!(db.text(routine).await, format!("{OWNER} f"));
    db.restart().await;
    assert_eq!(db.lists().await, START);
}
