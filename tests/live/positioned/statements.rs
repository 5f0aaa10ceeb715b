//! Plain SQL with known answers. Each case starts from `A: a b c d | B: x y`.

use crate::support::*;

async fn assert_cases(db: &Db, cases: &[(&str, &str)]) {
    for (statement, expected) in cases {
        db.restart().await;
        db.run(statement).await;
        assert_eq!(db.lists().await, *expected, "after {statement}");
        assert_eq!(db.working_rows("log").await, 0, "after {statement}");
    }
}

async fn assert_returning(db: &Db, cases: &[(&str, &str)]) {
    for (statement, expected) in cases {
        db.restart().await;
        let returned = db
            .texts(&format!("{statement} RETURNING concat(id, position)"))
            .await;
        assert_eq!(returned.join(" "), *expected, "from {statement}");
        let stored = db.texts("SELECT concat(id, position) FROM card").await;
        assert!(
            returned.iter().all(|row| stored.contains(row)),
            "{statement} stored {stored:?}"
        );
    }
}

#[tokio::test]
async fn inserted_rows_land_where_they_ask_or_at_the_end() {
    let cases = [
        (
            "INSERT INTO card VALUES ('e', 'A')",
            "A: a b c d e | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('e', 'A', 2)",
            "A: a e b c d | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('e', 'A', 99)",
            "A: a b c d e | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('e', 'A', 0)",
            "A: e a b c d | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('e', 'A', -4)",
            "A: e a b c d | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('e', 'A', 1), ('f', 'A', 2)",
            "A: e f a b c d | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('f', 'A', 2), ('e', 'A', 2)",
            "A: a f e b c d | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('e', 'A', NULL), ('f', 'A', 1), ('g', 'A', NULL)",
            "A: f a b c d e g | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('e', 'A', NULL), ('f', 'A', 5)",
            "A: a b c d f e | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('e', 'A', 2147483647), ('f', 'A', NULL)",
            "A: a b c d f e | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('p', 'C', 30), ('q', 'C', 10), ('r', 'C', 20)",
            "A: a b c d | B: x y | C: q r p",
        ),
    ];
    assert_cases(&Db::board(card::Entity).await, &cases).await;
}

#[tokio::test]
async fn updated_rows_land_where_they_ask_and_the_rest_keep_their_order() {
    let cases = [
        (
            "UPDATE card SET position = 3 WHERE id = 'a'",
            "A: b c a d | B: x y",
        ),
        (
            "UPDATE card SET position = 2 WHERE id = 'd'",
            "A: a d b c | B: x y",
        ),
        (
            "UPDATE card SET position = 5 WHERE id = 'a'",
            "A: b c d a | B: x y",
        ),
        ("UPDATE card SET position = 99 WHERE id = 'd'", START),
        (
            "UPDATE card SET position = -1 WHERE id = 'c'",
            "A: c a b d | B: x y",
        ),
        (
            "UPDATE card SET position = NULL WHERE id = 'a'",
            "A: b c d a | B: x y",
        ),
        (
            "UPDATE card SET position = NULL WHERE id IN ('d', 'b')",
            "A: a c b d | B: x y",
        ),
        (
            "UPDATE card SET position = 5 - position WHERE list = 'A'",
            "A: d c b a | B: x y",
        ),
        ("UPDATE card SET position = position * 10", START),
        ("UPDATE card SET position = 1 WHERE list = 'A'", START),
        (
            "UPDATE card SET position = 3 WHERE id IN ('a', 'b')",
            "A: c d a b | B: x y",
        ),
    ];
    assert_cases(&Db::board(card::Entity).await, &cases).await;
}

#[tokio::test]
async fn a_row_given_its_own_position_holds_it_unless_another_is_sent_there() {
    let cases = [
        (
            "UPDATE card SET position = CASE id WHEN 'a' THEN 3 ELSE 2 END WHERE id IN ('a', 'b')",
            "A: c b a d | B: x y",
        ),
        (
            "UPDATE card SET position = CASE id WHEN 'a' THEN 3 ELSE position END",
            "A: b c a d | B: x y",
        ),
        (
            "UPDATE card SET position = CASE id WHEN 'a' THEN NULL ELSE position END",
            "A: b c d a | B: x y",
        ),
        (
            "WITH t AS (UPDATE card SET title = 't' WHERE id = 'b') UPDATE card SET position = 3 WHERE id = 'a'",
            "A: b c a d | B: x y",
        ),
    ];
    assert_cases(&Db::board(card::Entity).await, &cases).await;
}

#[tokio::test]
async fn a_row_that_changes_list_keeps_its_number_and_the_old_list_closes() {
    let cases = [
        (
            "UPDATE card SET list = 'B' WHERE id = 'b'",
            "A: a c d | B: x b y",
        ),
        (
            "UPDATE card SET list = 'B' WHERE id = 'd'",
            "A: a b c | B: x y d",
        ),
        (
            "UPDATE card SET list = 'B', position = 1 WHERE id = 'c'",
            "A: a b d | B: c x y",
        ),
        (
            "UPDATE card SET list = 'A', position = NULL WHERE list = 'B'",
            "A: a b c d x y",
        ),
        (
            "UPDATE card SET list = 'C', position = NULL",
            "C: a b c d x y",
        ),
        (
            "UPDATE card SET list = 'C' FROM unnest('{d,c,b,a}'::text[]) k WHERE id = k",
            "B: x y | C: a b c d",
        ),
        (
            "UPDATE card SET list = translate(list, 'AB', 'BA')",
            "A: x y | B: a b c d",
        ),
    ];
    assert_cases(&Db::board(card::Entity).await, &cases).await;
}

#[tokio::test]
async fn deleting_closes_the_gaps() {
    let cases = [
        ("DELETE FROM card WHERE id = 'a'", "A: b c d | B: x y"),
        ("DELETE FROM card WHERE id = 'd'", "A: a b c | B: x y"),
        ("DELETE FROM card WHERE id IN ('a', 'c')", "A: b d | B: x y"),
        ("DELETE FROM card WHERE position = 1", "A: b c d | B: y"),
        ("TRUNCATE card; INSERT INTO card VALUES ('e', 'A')", "A: e"),
    ];
    assert_cases(&Db::board(card::Entity).await, &cases).await;
}

#[tokio::test]
async fn several_writes_in_one_statement_are_settled_together() {
    let cases = [
        ("INSERT INTO card VALUES ('d', 'A', 1) ON CONFLICT DO NOTHING", START),
        (
            "INSERT INTO card VALUES ('d', 'A', 1), ('e', 'A', NULL)
             ON CONFLICT (id) DO UPDATE SET position = excluded.position",
            "A: d a b c e | B: x y",
        ),
        (
            "WITH gone AS (DELETE FROM card WHERE id = 'a'), moved AS (UPDATE card SET position = 1 WHERE id = 'd')
             INSERT INTO card VALUES ('e', 'A', 2)",
            "A: d e b c | B: x y",
        ),
        (
            "WITH gone AS (DELETE FROM card WHERE id = 'a' RETURNING id) INSERT INTO card SELECT id, 'A' FROM gone",
            "A: b c d a | B: x y",
        ),
        (
            "WITH gone AS (DELETE FROM card WHERE id = 'a') UPDATE card SET id = 'z' WHERE id = 'c'",
            "A: b z d | B: x y",
        ),
        ("UPDATE card SET id = upper(id), position = NULL WHERE id IN ('a', 'b')", "A: c d A B | B: x y"),
        ("UPDATE card SET id = 'z', position = 1 WHERE id = 'c'", "A: z a b d | B: x y"),
    ];
    assert_cases(&Db::board(card::Entity).await, &cases).await;
}

#[tokio::test]
async fn null_and_awkward_groups_are_ordinary_lists() {
    let cases = [
        (
            "INSERT INTO card VALUES ('m', NULL), ('n', NULL); INSERT INTO card VALUES ('o', NULL, 1);
             UPDATE card SET list = NULL WHERE id = 'b'; DELETE FROM card WHERE id = 'm'",
            "A: a c d | B: x y | NULL: o b n",
        ),
        (
            r#"UPDATE card SET list = 'it''s "x"; --' WHERE list = 'B'; INSERT INTO card VALUES ('e', 'it''s "x"; --', 2)"#,
            r#"A: a b c d | it's "x"; --: x e y"#,
        ),
    ];
    assert_cases(&Db::board(card::Entity).await, &cases).await;
}

#[tokio::test]
async fn foreign_key_actions_keep_the_order() {
    let db = Db::board(card::Entity).await;
    db.run(
        "CREATE TABLE list (id text PRIMARY KEY); INSERT INTO list VALUES ('A'), ('B');
         CREATE TABLE title (id text PRIMARY KEY); INSERT INTO title VALUES ('t');
         ALTER TABLE card ADD FOREIGN KEY (list) REFERENCES list ON DELETE SET NULL ON UPDATE CASCADE,
             ADD FOREIGN KEY (title) REFERENCES title ON DELETE CASCADE;
         UPDATE card SET title = 't' WHERE id IN ('b', 'x')",
    )
    .await;
    db.run("UPDATE list SET id = 'C' WHERE id = 'B'").await;
    assert_eq!(db.lists().await, "A: a b c d | C: x y");
    db.run("WITH gone AS (DELETE FROM title) DELETE FROM list WHERE id = 'A'")
        .await;
    assert_eq!(db.lists().await, "C: y | NULL: a c d");

    // One cascade for each of several parents.
    db.run(
        "INSERT INTO title VALUES ('a'), ('c'), ('y'); UPDATE card SET title = id WHERE id <> 'd';
         DELETE FROM title; INSERT INTO card VALUES ('e', NULL, 1)",
    )
    .await;
    assert_eq!(db.lists().await, "NULL: e d");
}

#[tokio::test]
async fn a_table_that_refers_to_itself_keeps_the_order() {
    for (action, expected) in [
        ("CASCADE", "q: c | NULL: q"),
        ("SET NULL", "q: c | NULL: a b q"),
    ] {
        let db = Db::with(CARD, card::Entity).await;
        db.run(&format!(
            "ALTER TABLE card ADD FOREIGN KEY (list) REFERENCES card ON DELETE {action};
             INSERT INTO card VALUES ('p', NULL), ('q', NULL), ('a', 'p'), ('b', 'p'), ('c', 'q');
             DELETE FROM card WHERE id = 'p'"
        ))
        .await;
        assert_eq!(db.lists().await, expected);
    }
}

#[tokio::test]
async fn copy_keeps_the_order() {
    let db = Db::board(card::Entity).await;
    let copy = "COPY card (id, list, position) FROM STDIN (FORMAT csv)";
    db.copy_in(copy, "e,A,\nf,A,1\nz,B,\ng,A,\n").await;
    assert_eq!(db.lists().await, "A: f a b c d e g | B: x y z");
}

#[tokio::test]
async fn a_skipped_row_has_no_position_and_comes_back_as_a_new_one() {
    let db = Db::board(hideable::Entity).await;
    let hide = "UPDATE card SET hidden = true WHERE id = 'b'";
    let cases = [
        (hide, "A: a c d | B: x y"),
        (
            &format!("{hide}; UPDATE card SET position = 1 WHERE id = 'b'"),
            "A: a c d | B: x y",
        ),
        (
            &format!("{hide}; UPDATE card SET hidden = false"),
            "A: a c d b | B: x y",
        ),
        (
            &format!("{hide}; UPDATE card SET hidden = false, position = 1 WHERE id = 'b'"),
            "A: b a c d | B: x y",
        ),
        (
            &format!("{hide}; DELETE FROM card WHERE id = 'b'"),
            "A: a c d | B: x y",
        ),
        (
            "INSERT INTO card VALUES ('e', 'A', 1, true), ('f', 'A', NULL, false)",
            "A: a b c d f | B: x y",
        ),
    ];
    assert_cases(&db, &cases).await;
    assert_returning(&db, &[(hide, "b")]).await;
}

#[tokio::test]
async fn returning_shows_the_stored_position() {
    let cases = [
        ("INSERT INTO card VALUES ('e', 'A')", "e5"),
        (
            "INSERT INTO card VALUES ('e', 'A'), ('z', 'B'), ('f', 'A')",
            "e5 z3 f6",
        ),
        (
            "INSERT INTO card VALUES ('f', 'A', 1), ('g', 'A', NULL)",
            "f1 g6",
        ),
        (
            "INSERT INTO card VALUES ('p', 'C', 2), ('q', 'C', 1)",
            "p2 q1",
        ),
        (
            "INSERT INTO card VALUES ('e', 'A'), ('a', 'A'), ('f', 'A') ON CONFLICT DO NOTHING",
            "e5 f6",
        ),
        (
            "INSERT INTO card VALUES ('a', 'A'), ('e', 'A') ON CONFLICT (id) DO UPDATE SET title = 't'",
            "a1 e5",
        ),
        ("UPDATE card SET position = NULL WHERE id = 'a'", "a4"),
        ("UPDATE card SET list = 'B' WHERE id = 'd'", "d3"),
        (
            "UPDATE card SET list = 'B', position = NULL WHERE id = 'a'",
            "a3",
        ),
    ];
    assert_returning(&Db::board(card::Entity).await, &cases).await;
}

#[tokio::test]
async fn new_rows_can_go_to_the_start_of_a_list_that_counts_from_zero() {
    let db = Db::board(stacked::Entity).await;
    let cases = [
        ("UPDATE card SET position = NULL WHERE id = 'c'", "c0"),
        (
            "INSERT INTO card VALUES ('e', 'A'), ('a', 'A'), ('f', 'A') ON CONFLICT DO NOTHING",
            "e0 f1",
        ),
    ];
    assert_returning(&db, &cases).await;
    assert_eq!(db.lists_from(0).await, "A: e f a b c d | B: x y");
}

#[tokio::test]
async fn without_a_group_the_table_is_one_list() {
    let db = Db::board(ungrouped::Entity).await;
    db.run("UPDATE card SET position = 1 WHERE id = 'y'; DELETE FROM card WHERE id IN ('a', 'c')")
        .await;
    assert_eq!(
        db.text("SELECT id || position FROM card ORDER BY position")
            .await,
        "y1 b2 d3 x4"
    );
}

#[tokio::test]
async fn a_failed_statement_leaves_no_state_behind() {
    let db = Db::board(card::Entity).await;
    db.run(
        "DO $$ BEGIN
             BEGIN INSERT INTO card VALUES ('e', 'A', 1), ('f', 'A', NULL), ('a', 'A', 2);
             EXCEPTION WHEN unique_violation THEN END;
             INSERT INTO card VALUES ('g', 'A');
             DELETE FROM card WHERE id = 'a';
         END $$",
    )
    .await;
    assert_eq!(db.lists().await, "A: b c d g | B: x y");
}

#[tokio::test]
async fn the_lock_table_holds_only_lists_that_have_rows() {
    let db = Db::board(card::Entity).await;
    assert_eq!(db.working_rows("locks").await, 2);
    db.run("DELETE FROM card WHERE id = 'x'; DELETE FROM card WHERE id = 'y'")
        .await;
    assert_eq!(db.working_rows("locks").await, 1);
    db.run("UPDATE card SET list = 'C'").await;
    assert_eq!(db.working_rows("locks").await, 1);
    db.run("TRUNCATE card").await;
    assert_eq!(db.working_rows("locks").await, 0);
}

#[tokio::test]
async fn a_merge_that_could_set_a_position_does_not_pin_the_rows_it_only_retitles() {
    let db = Db::board(card::Entity).await;
    let merge = "MERGE INTO card USING (VALUES ('a', 'drop'), ('c', 'retitle')) v (id, verb) ON card.id = v.id
                 WHEN MATCHED AND verb = 'drop' THEN DELETE
                 WHEN MATCHED AND verb = 'move' THEN UPDATE SET position = 1
                 WHEN MATCHED THEN UPDATE SET title = 't'";
    if !db.has_merge().await {
        return assert_eq!(sqlstate(&db.attempt(merge).await.unwrap_err()), "42601");
    }
    let function =
        format!("CREATE FUNCTION tidy() RETURNS void LANGUAGE plpgsql AS $$ BEGIN {merge}; END $$");
    db.run(&function).await;
    assert_cases(
        &db,
        &[
            (merge, "A: b c d | B: x y"),
            ("SELECT tidy()", "A: b c d | B: x y"),
        ],
    )
    .await;
}
