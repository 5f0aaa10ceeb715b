//! What plain SQL does.

use super::*;

/// In a statement, `@c` stands for the position of c.
fn spelt(statement: &str) -> String {
    let ids = ["a", "b", "c", "d", "x", "y"];
    ids.iter().fold(statement.to_owned(), |sql, id| {
        sql.replace(&format!("@{id}"), &at(id))
    })
}

#[tokio::test]
async fn rows_go_before_the_holder_of_their_position_and_no_other_is_written() {
    let db = board(card::Entity).await;
    let insert = "INSERT INTO card (id, list, position) VALUES";
    for (statement, expected) in [
        (
            format!("{insert} ('e', 'A', NULL)"),
            "A: a b c d e | B: x y",
        ),
        (format!("{insert} ('e', 'A', @c)"), "A: a b e c d | B: x y"),
        (format!("{insert} ('e', 'A', @a)"), "A: e a b c d | B: x y"),
        (
            format!("{insert} ('e', 'A', @c + 1)"),
            "A: a b c e d | B: x y",
        ),
        (
            format!("{insert} ('e', 'A', -9223372036854775807)"),
            "A: e a b c d | B: x y",
        ),
        (
            format!("{insert} ('e', 'A', 9223372036854775807)"),
            "A: a b c d e | B: x y",
        ),
        (
            format!("{insert} ('g', 'A', @c), ('f', 'A', @c), ('e', 'A', NULL)"),
            "A: a b g f c d e | B: x y",
        ),
        (
            format!("{insert} ('g', 'A', 5), ('f', 'A', 5), ('e', 'A', 4)"),
            "A: e g f a b c d | B: x y",
        ),
        (
            format!("{insert} ('a', 'A', @c) ON CONFLICT (id) DO NOTHING"),
            START,
        ),
        (
            format!(
                "{insert} ('d', 'A', @b), ('e', 'A', NULL) ON CONFLICT (id) DO UPDATE SET position = excluded.position"
            ),
            "A: a d b c e | B: x y",
        ),
        (
            "UPDATE card SET position = @b WHERE id = 'd'".into(),
            "A: a d b c | B: x y",
        ),
        (
            "UPDATE card SET position = NULL WHERE id = 'a'".into(),
            "A: b c d a | B: x y",
        ),
        (
            "UPDATE card SET position = -position WHERE list = 'A'".into(),
            "A: d c b a | B: x y",
        ),
        (
            "UPDATE card SET position = @a + @c - position WHERE id IN ('a', 'c')".into(),
            "A: c b a d | B: x y",
        ),
        (
            "UPDATE card SET list = 'B' WHERE id = 'b'".into(),
            "A: a c d | B: x b y",
        ),
        (
            "UPDATE card SET hidden = id = 'b'; UPDATE card SET hidden = false".into(),
            "A: a c d b | B: x y",
        ),
        (
            "UPDATE card SET position = -position WHERE list = 'A';
             UPDATE card SET list = 'B', position = NULL WHERE list = 'A'".into(),
            "B: x y d c b a",
        ),
        (
            "UPDATE card SET position = -position WHERE list = 'A'; UPDATE card SET position = 7 WHERE list = 'A'".into(),
            "A: d c b a | B: x y",
        ),
        (
            "DELETE FROM card WHERE id IN ('a', 'c')".into(),
            "A: b d | B: x y",
        ),
    ] {
        db.restart().await;
        let bystanders = "SELECT ctid FROM card WHERE id IN ('x', 'y') ORDER BY id";
        let before = db.text(bystanders).await;
        db.run(&spelt(&statement)).await;
        assert_eq!(order(&*db).await, expected, "{statement}");
        assert!(
            statement.contains("hidden") || db.text(bystanders).await == before,
            "{statement}"
        );
        assert_eq!(card::Entity::check(&*db).await.unwrap(), []);
        assert_eq!(db.working_rows("log").await, 0);
    }
}

#[tokio::test]
async fn appends_step_by_a_stride_and_a_free_value_is_kept() {
    let db = board(card::Entity).await;
    db.run("INSERT INTO card (id, list) VALUES ('e', 'A')")
        .await;
    let gaps = "SELECT DISTINCT position - lag(position) OVER (ORDER BY position) FROM card WHERE list = 'A' ORDER BY 1";
    assert_eq!(db.text(gaps).await, "16777216 NULL");
    db.run("INSERT INTO card VALUES ('f', 'A', 0), ('g', 'A', -3); UPDATE card SET position = 1 WHERE id = 'a'").await;
    assert_eq!(
        db.text("SELECT position FROM card WHERE id IN ('a', 'f', 'g') ORDER BY id")
            .await,
        "1 0 -3"
    );
    for statement in [
        "DELETE FROM card WHERE id = 'b'",
        &spelt("INSERT INTO card VALUES ('h', 'A', @d)"),
    ] {
        assert_eq!(updates(&db, "card", statement).await, 0, "{statement}");
    }
}

#[tokio::test]
async fn inserts_at_one_spot_rewrite_few_rows_and_return_their_final_position() {
    for anchor in ["'c'", "newest"] {
        let db = board(card::Entity).await;
        let inserts = format!(
            "DO $$ DECLARE newest text := 'c'; returned bigint; BEGIN FOR n IN 1..600 LOOP
                 INSERT INTO card SELECT n, list, position FROM card WHERE id = {anchor} RETURNING id, position INTO newest, returned;
                 ASSERT returned = (SELECT position FROM card WHERE id = newest);
             END LOOP; END $$"
        );
        let rewritten = updates(&db, "card", &inserts).await;
        assert!((600..600 * 25).contains(&rewritten), "{rewritten}");
        let mut numbers = Vec::from_iter((1..=600).map(|it| it.to_string()));
        if anchor == "newest" {
            numbers.reverse();
        }
        assert_eq!(
            order(&*db).await,
            format!("A: a b {} c d | B: x y", numbers.join(" "))
        );
    }
}

#[tokio::test]
async fn values_stay_within_what_javascript_holds() {
    let db = board(card::Entity).await;
    db.run(
        "INSERT INTO card VALUES ('e', 'A', 9007199254740991), ('f', 'A', -9007199254740991);
         INSERT INTO card VALUES ('g', 'A', NULL); INSERT INTO card VALUES ('h', 'A', NULL), ('i', 'A', 1e18);
         INSERT INTO card VALUES ('j', 'A', -9007199254740991); INSERT INTO card VALUES ('k', 'A', -1e18), ('l', 'A', -1e18)",
    )
    .await;
    assert_eq!(order(&*db).await, "A: k l j f a b c d e g h i | B: x y");
    assert_eq!(
        db.text("SELECT max(abs(position)) < 2 ^ 53 FROM card")
            .await,
        "true"
    );
}

#[tokio::test]
async fn a_list_without_numbers_left_fails_and_stays_whole() {
    let db = board(card::Entity).await;
    db.run("TRUNCATE card").await;
    shrink(&db, 4).await;
    db.run("INSERT INTO card (id) SELECT generate_series(1, 16)")
        .await;
    let error = db
        .attempt("INSERT INTO card (id) SELECT generate_series(17, 40)")
        .await
        .unwrap_err();
    assert_eq!(sqlstate(&error), "54000");
}

#[tokio::test]
async fn a_write_reads_few_rows_of_a_long_list_and_a_bulk_one_stays_linear() {
    let db = board(card::Entity).await;
    db.run(&spelt("ANALYZE card; UPDATE card SET position = @a WHERE id = 'b'; INSERT INTO card VALUES ('e', 'A', @c), ('f', 'A', @c)")).await;
    let load = "INSERT INTO card (id, list) SELECT n, 'A' FROM generate_series(1, 5000) n";
    let copy = "INSERT INTO card SELECT id || '+', list, position FROM card WHERE id ~ '0$'";
    for (statement, most) in [
        (load, 60_000),
        (copy, 20_000),
        (&spelt("INSERT INTO card VALUES ('g', 'A', @c)"), 30),
        ("UPDATE card SET position = NULL WHERE id = '77'", 30),
        ("DELETE FROM card WHERE id = '78'", 30),
        ("SELECT card_move_after('79', '4000')", 60),
    ] {
        let reads = db.reads("card", statement).await;
        assert!(reads < most, "{statement} read {reads}");
    }
    assert_eq!(card::Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn no_row_is_handed_the_default_that_stands_for_no_position() {
    let table = format!("{}; ALTER TABLE card ALTER position SET DEFAULT 0", table());
    let db = Db::with(&table, card::Entity).await;
    for (a, b) in [(-1, 1), (-8, 8), (-1_i64 << 40, 1 << 24), (-2, 1)] {
        for rows in ["('c', 'A', @b)", "('x', 'A', @b), ('c', 'A', @b)"] {
            db.run(&format!(
                "TRUNCATE card; INSERT INTO card VALUES ('a', 'A', {a}), ('b', 'A', {b})"
            ))
            .await;
            db.run(&spelt(&format!("INSERT INTO card VALUES {rows}")))
                .await;
            assert_eq!(db.text("SELECT id FROM card WHERE position = 0").await, "");
            db.run(&spelt(
                "INSERT INTO card VALUES ('d', 'A', @c); DELETE FROM card WHERE id = 'x'",
            ))
            .await;
            assert_eq!(order(&*db).await, "A: a d c b");
        }
    }
}
