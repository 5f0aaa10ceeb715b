//! Beside users' own triggers.

use orm_triggers::prelude::*;

use crate::support::*;

#[tokio::test]
async fn a_trigger_can_tell_a_shift_from_a_change() {
    let db = Db::board(card::Entity).await;
    db.run("CREATE TABLE seen (id text, is_shift boolean)")
        .await;
    let record = format!("INSERT INTO seen VALUES (NEW.id, {IS_SHIFT})");
    add_trigger(&db, "audit", "AFTER UPDATE ON card FOR EACH ROW", &record).await;
    db.run(
        "UPDATE card SET position = 3 WHERE id = 'a'; UPDATE card SET title = 't' WHERE id = 'x'",
    )
    .await;
    db.run("UPDATE card SET list = 'B' WHERE id = 'd'").await;
    assert_eq!(
        db.text("SELECT id FROM seen WHERE NOT is_shift ORDER BY 1")
            .await,
        "a d x"
    );
    assert_eq!(
        db.text("SELECT id FROM seen WHERE is_shift ORDER BY 1")
            .await,
        "b c"
    );
}

#[tokio::test]
async fn a_statement_trigger_sees_the_settled_lists() {
    let db = Db::board(card::Entity).await;
    db.run("CREATE TABLE seen (last integer)").await;
    let record = "INSERT INTO seen SELECT max(position) FROM card";
    add_trigger(
        &db,
        "audit",
        "AFTER DELETE ON card FOR EACH STATEMENT",
        record,
    )
    .await;
    db.run("DELETE FROM card WHERE id = 'a'").await;
    assert_eq!(db.text("TABLE seen").await, "3");
}

#[tokio::test]
async fn writes_that_a_trigger_makes_are_kept_in_order() {
    let db = Db::board(card::Entity).await;
    let body = "IF NEW.id = 'e' THEN
                    UPDATE card SET position = 2 WHERE id = 'e';
                    INSERT INTO card VALUES ('f', 'A', 1);
                    DELETE FROM card WHERE id = 'b';
                END IF";
    add_trigger(&db, "more", "AFTER INSERT ON card FOR EACH ROW", body).await;
    db.run("INSERT INTO card VALUES ('e', 'A'), ('g', 'A')")
        .await;
    assert_eq!(db.lists().await, "A: f e a c d g | B: x y");
}

#[tokio::test]
async fn of_a_triggers_statements_the_later_wins_a_tie() {
    let db = Db::board(card::Entity).await;
    let body =
        "UPDATE card SET position = 1 WHERE id = 'd'; UPDATE card SET position = 1 WHERE id = 'c'";
    add_trigger(
        &db,
        "bump",
        "AFTER UPDATE OF title ON card FOR EACH ROW",
        body,
    )
    .await;
    db.run("UPDATE card SET title = 't' WHERE id = 'x'").await;
    assert_eq!(db.lists().await, "A: c d a b | B: x y");
}

#[tokio::test]
async fn a_trigger_may_answer_a_shift_with_a_move() {
    let db = Db::board(card::Entity).await;
    let overflow = "UPDATE card SET list = 'B', position = 1 WHERE id = NEW.id AND list = 'A' AND position > 4";
    let event = "AFTER UPDATE ON card FOR EACH ROW WHEN (NEW.position > 4 AND NEW.list = 'A')";
    add_trigger(&db, "overflow", event, overflow).await;
    db.run("INSERT INTO card VALUES ('e', 'A', 1)").await;
    assert_eq!(db.lists().await, "A: e a b c | B: d x y");
    db.run("INSERT INTO card VALUES ('f', 'A', 1), ('z', 'B', 9)")
        .await;
    assert_eq!(db.lists().await, "A: f e a b | B: c d x y z");
}

#[tokio::test]
async fn a_row_that_a_trigger_hides_or_regroups_is_followed() {
    // The second name sorts after ours, so our row triggers see the row before it is changed.
    for name in ["archive", "zzz_archive"] {
        let db = Db::board(hideable::Entity).await;
        let body = "NEW.hidden := NEW.title IS NOT DISTINCT FROM 'hide';
                    IF NEW.title = 'move' THEN NEW.list := 'B'; END IF";
        add_trigger(
            &db,
            name,
            "BEFORE INSERT OR UPDATE ON card FOR EACH ROW",
            body,
        )
        .await;
        db.run("UPDATE card SET title = 'hide' WHERE id = 'b'")
            .await;
        assert_eq!(db.lists().await, "A: a c d | B: x y");
        db.run("UPDATE card SET title = NULL WHERE id = 'b'; UPDATE card SET title = 'move' WHERE id = 'c'").await;
        assert_eq!(db.lists().await, "A: a d b | B: x c y");
        db.run("INSERT INTO card (id, list, title) VALUES ('e', 'A', 'hide'); INSERT INTO card (id, list, title) VALUES ('f', 'C', 'move')").await;
        assert_eq!(hideable::Entity::check(&*db).await.unwrap(), []);
    }
}

#[tokio::test]
async fn a_trigger_that_blocks_a_shift_fails_the_statement() {
    for refusal in ["RETURN NULL", "RETURN OLD", "NEW.list := 'B'"] {
        let db = Db::board(card::Entity).await;
        let body = format!("IF OLD.id = 'c' THEN {refusal}; END IF");
        add_trigger(
            &db,
            "hold_still",
            "BEFORE UPDATE ON card FOR EACH ROW",
            &body,
        )
        .await;
        for statement in [
            "DELETE FROM card WHERE id = 'a'",
            "DELETE FROM card WHERE id IN ('a', 'b')",
        ] {
            let error = db.attempt(statement).await.unwrap_err();
            assert_eq!(
                error.trigger_error(),
                Some(TriggerError::ShiftBlocked),
                "{refusal}"
            );
            assert_eq!(sqlstate(&error), "27000");
            assert_eq!(db.lists().await, START);
        }
    }
}
