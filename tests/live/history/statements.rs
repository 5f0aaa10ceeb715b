//! What each kind of statement leaves in the history.

use super::support::*;

#[tokio::test]
async fn each_change_is_recorded_once() {
    let db = notes(note::Entity).await;
    let upsert = "INSERT INTO note VALUES (2, 'u'), (4, 'v') ON CONFLICT (id)";
    for (statement, entries) in [
        ("INSERT INTO note VALUES (3, 'c')", "insert 3 c*"),
        ("UPDATE note SET body = 'x' WHERE id = 1", "update 1 x*"),
        ("UPDATE note SET body = 'b' WHERE id <= 2", "update 1 b*"),
        ("UPDATE note SET body = body", ""),
        ("DELETE FROM note WHERE id = 3", "delete 3 c"),
        ("DELETE FROM note WHERE false", ""),
        (
            &format!("{upsert} DO UPDATE SET body = excluded.body"),
            "update 2 u*, insert 4 v*",
        ),
        (&format!("{upsert} DO UPDATE SET body = excluded.body"), ""),
        (&format!("{upsert} DO NOTHING"), ""),
        ("TRUNCATE note", "truncate 1 b, truncate 2 u, truncate 4 v"),
        ("TRUNCATE note", ""),
        ("INSERT INTO note VALUES (1, 'again')", "insert 1 again*"),
    ] {
        assert_eq!(db.recorded(statement).await, entries, "{statement}");
    }
}

#[tokio::test]
async fn copy_and_merge_are_recorded() {
    let db = notes(note::Entity).await;
    db.copy_in("COPY note (id, body) FROM STDIN", "3\tc\n4\td\n")
        .await;
    assert_eq!(
        db.entries_after(2, "note", "id, body").await,
        "insert 3 c*, insert 4 d*"
    );
    if db.has_merge().await {
        let merge = "MERGE INTO note USING (VALUES (1), (2), (5)) s (id) ON s.id = note.id
            WHEN MATCHED AND s.id = 1 THEN DELETE WHEN MATCHED THEN UPDATE SET body = 'm'
            WHEN NOT MATCHED THEN INSERT VALUES (s.id, 'n')";
        assert_eq!(
            db.recorded(merge).await,
            "delete 1 a, update 2 m*, insert 5 n*"
        );
    }
}

#[tokio::test]
async fn history_follows_keys() {
    let db = Db::with(&NOTE.replace("KEY", "KEY DEFERRABLE"), note::Entity).await;
    db.run("INSERT INTO note VALUES (1, 'a'), (2, 'b')").await;
    for (statement, entries) in [
        (
            "UPDATE note SET id = 0 WHERE id = 2",
            "delete 2 b, insert 0 b*",
        ),
        ("INSERT INTO note VALUES (2, 'c')", "insert 2 c*"),
        (
            "UPDATE note SET id = 3 - id WHERE id > 0",
            "update 1 c*, update 2 a*",
        ),
        (
            "UPDATE note SET id = id + 1",
            "delete 0 b, update 1 b*, update 2 c*, insert 3 a*",
        ),
        (
            "WITH gone AS (DELETE FROM note WHERE id = 3 RETURNING id) INSERT INTO note SELECT id, 'z' FROM gone",
            "update 3 z*",
        ),
    ] {
        assert_eq!(db.recorded(statement).await, entries, "{statement}");
    }
}

#[tokio::test]
async fn changes_in_one_transaction_are_versions_in_order() {
    let db = notes(note::Entity).await;
    let both = "UPDATE note SET body = 'x' WHERE id = 1; UPDATE note SET body = 'y' WHERE id = 1";
    assert_eq!(db.recorded(both).await, "update 1 x, update 1 y*");
    let in_force = "SELECT DISTINCT (SELECT count(*) FROM note_history h WHERE id = 1
        AND h.history_from <= m.history_from AND (h.history_to IS NULL OR m.history_from < h.history_to))
        FROM note_history m";
    assert_eq!(db.text(in_force).await, "1");

    let undone = "BEGIN; SAVEPOINT s; DELETE FROM note; ROLLBACK TO s; COMMIT";
    assert_eq!(db.recorded(undone).await, "");
}

#[tokio::test]
async fn foreign_key_actions_are_recorded_also_when_they_write_a_row_twice() {
    let db = notes(note::Entity).await;
    db.run(
        "CREATE TABLE word (text text PRIMARY KEY); INSERT INTO word VALUES ('a'), ('b'), ('hush');
         ALTER TABLE note ADD FOREIGN KEY (body) REFERENCES word ON UPDATE CASCADE ON DELETE CASCADE,
             ADD FOREIGN KEY (secret) REFERENCES word ON UPDATE CASCADE",
    )
    .await;
    let recorded = async |sql| db.recorded_in("note", "id, body, secret", sql).await;
    assert_eq!(
        recorded("UPDATE word SET text = upper(text)").await,
        "update 1 A HUSH*, update 2 B HUSH*"
    );
    assert_eq!(
        recorded("DELETE FROM word WHERE text = 'A'").await,
        "delete 1 A HUSH"
    );
    assert_eq!(recorded("TRUNCATE word CASCADE").await, "truncate 2 B HUSH");
}

#[tokio::test]
async fn excluded_fields_are_not_stored_and_ignored_ones_make_no_version() {
    let db = notes(discreet::Entity).await;
    let recorded = async |sql| db.recorded_in("note", "id, body, views", sql).await;
    assert_eq!(
        recorded("UPDATE note SET secret = 'new', views = 5").await,
        ""
    );
    assert_eq!(
        recorded("UPDATE note SET body = 'x' WHERE id = 1").await,
        "update 1 x 5*"
    );
    assert_eq!(
        recorded("DELETE FROM note WHERE id = 2").await,
        "delete 2 b 5"
    );
    assert!(db.attempt("SELECT secret FROM note_history").await.is_err());
}

#[tokio::test]
async fn installation_gives_rows_a_first_version() {
    let db = Db::with(
        &format!("{NOTE}; INSERT INTO note VALUES (1, 'old')"),
        note::Entity,
    )
    .await;
    db.run("UPDATE note SET body = 'new'").await;
    assert_eq!(
        db.entries("note", "body").await,
        "snapshot old, update new*"
    );
}

#[tokio::test]
async fn a_row_that_was_never_recorded_keeps_its_old_value() {
    let db = notes(note::Entity).await;
    db.run(
        "SET LOCAL session_replication_role = replica; INSERT INTO note VALUES (3, 'c'), (4, 'd')",
    )
    .await;
    let both = "UPDATE note SET body = 'x' WHERE id = 3; DELETE FROM note WHERE id = 4";
    assert_eq!(
        db.recorded(both).await,
        "snapshot 3 c, update 3 x*, delete 4 d"
    );
}

#[tokio::test]
async fn only_a_skippable_history_pauses_and_repair_catches_up() {
    let import = "SET LOCAL orm_triggers.paused = on; DELETE FROM note WHERE id = 1;
                  UPDATE note SET body = 'x'; INSERT INTO note VALUES (3, 'c')";
    let db = notes(note::Entity).await;
    assert_eq!(
        db.recorded(import).await,
        "delete 1 a, update 2 x*, insert 3 c*"
    );

    let db = notes(skippable::Entity).await;
    db.run(import).await;
    let found = skippable::Entity::check(&*db).await.unwrap();
    assert_eq!(
        Vec::from_iter(found.into_iter().map(|it| it.problem)),
        ["changed", "deleted", "inserted"].map(|what| format!("1 {what} without a record"))
    );
    assert_eq!(skippable::Entity::repair(&*db).await.unwrap(), 3);
    assert_eq!(
        db.entries_after(2, "note", "id, body").await,
        "snapshot 2 x*, snapshot 3 c*, delete 1 a"
    );
    assert_eq!(skippable::Entity::check(&*db).await.unwrap(), []);
    assert_eq!(skippable::Entity::repair(&*db).await.unwrap(), 0);
}

#[tokio::test]
async fn a_write_reads_no_more_for_a_long_history_or_after_one_row() {
    let db = notes(note::Entity).await;
    db.run("ANALYZE; UPDATE note SET views = 1 WHERE id = 1; DELETE FROM note WHERE id = 2")
        .await;
    db.run(
        "INSERT INTO note_history (history_op, history_from, history_to, id)
         SELECT 'update', now() - n * interval '1 day', now() - (n - 1) * interval '1 day', 1
         FROM generate_series(2, 10000) n",
    )
    .await;
    let reads = db.reads("note_history", "UPDATE note SET views = 2").await;
    assert!(reads < 10, "{reads}");

    for statement in [
        "INSERT INTO note SELECT generate_series(2, 5000), 'n'",
        "UPDATE note SET views = 3",
        "UPDATE note SET id = -id",
        "DELETE FROM note",
    ] {
        let reads = db.reads("note_history", statement).await;
        assert!(reads < 50_000, "{reads} for {statement}");
    }
}
