//! An application role with rights on the table alone.

use super::composition::moves;
use super::support::*;

/// The session ends up as the application.
async fn deployed(setup: &str) -> Db {
    let db = Db::new(&format!(
        "GRANT ALL ON SCHEMA public TO {OWNER}; SET ROLE {OWNER}; {CARD}; GRANT ALL ON card TO {APP}; {setup}"
    ))
    .await;
    db.sync(moves::Entity).await.unwrap();
    db.run(&format!("SET ROLE {APP}")).await;
    db.restart().await;
    db
}

async fn added(db: &Db, statement: &str) -> String {
    db.run("RESET ROLE").await;
    let as_app = format!("SET LOCAL ROLE {APP}; {statement}");
    db.recorded_in("card", "id, position, title", &as_app).await
}

#[tokio::test]
async fn no_setting_gets_a_change_past_the_history() {
    let db = deployed("").await;
    assert!(db.attempt("SELECT FROM card_history").await.is_err());
    assert_eq!(
        added(&db, "UPDATE card SET position = 2 WHERE id = 'a'").await,
        "update a 2*"
    );

    let forged = "SET LOCAL orm_triggers.shift = 1; SET LOCAL orm_triggers.paused = on";
    let edit = format!("{forged}; UPDATE card SET title = 't' WHERE id = 'x'");
    assert_eq!(added(&db, &edit).await, "update x 1 t*");
    let movement = format!("{forged}; UPDATE card SET position = 9 WHERE id = 'y'");
    assert_eq!(added(&db, &movement).await, "update y 9*");
    assert_eq!(
        added(&db, "TRUNCATE card")
            .await
            .matches("truncate")
            .count(),
        6
    );
}

#[tokio::test]
async fn default_privileges_give_at_most_the_right_to_read() {
    let defaults = format!(
        "ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO {APP}, PUBLIC;
                            ALTER DEFAULT PRIVILEGES GRANT ALL ON SEQUENCES TO {APP}"
    );
    let db = deployed(&defaults).await;
    assert_eq!(db.text("SELECT count(*) FROM card_history").await, "6");
    for tampering in [
        "DELETE FROM card_history",
        "SELECT setval('card_history_history_id_seq', 1)",
    ] {
        assert_eq!(sqlstate(&db.attempt(tampering).await.unwrap_err()), "42501");
    }

    let secured =
        "ALTER TABLE card ENABLE ROW LEVEL SECURITY; CREATE POLICY open ON card USING (true)";
    let db = deployed(&format!("{defaults}; {secured}")).await;
    assert_eq!(
        sqlstate(&db.attempt("TABLE card_history").await.unwrap_err()),
        "42501"
    );
}

#[tokio::test]
async fn a_history_installed_by_a_superuser_belongs_to_the_tables_owner() {
    let db = Db::with(
        &format!("{NOTE}; ALTER TABLE note OWNER TO {OWNER}"),
        note::Entity,
    )
    .await;
    let write = format!(
        "SET LOCAL ROLE {OWNER}; SET LOCAL search_path = ''; INSERT INTO public.note VALUES (1, 'a')"
    );
    assert_eq!(db.recorded(&write).await, "insert 1 a*");
}

#[tokio::test]
async fn a_table_whose_owner_cannot_see_all_rows_is_refused() {
    let db = Db::new(&format!(
        "{NOTE}; ALTER TABLE note OWNER TO {OWNER}, ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY"
    ))
    .await;
    db.assert_fix_works(note::Entity).await;
}
