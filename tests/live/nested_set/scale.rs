//! Large statements. Work is measured in rows read, never in time.

use orm_triggers::prelude::*;

use super::support::*;

/// Enough small statements for PL/pgSQL to settle on its generic plans.
async fn warm_up(db: &Db) {
    for _ in 0..7 {
        db.run(
            "INSERT INTO node VALUES (1, 0, NULL), (2, 0, 1), (3, 0, 2); INSERT INTO node VALUES (4, 0, 1);
             INSERT INTO node VALUES (5, 0, NULL); INSERT INTO node (id, tree, left_key) VALUES (6, 0, 2), (7, 0, 3);
             UPDATE node SET parent_id = 4 WHERE id = 2; UPDATE node SET tree = 9 WHERE id = 1;
             DELETE FROM node WHERE id = 2; DELETE FROM node",
        )
        .await;
    }
}

async fn stays_linear(entity: impl Triggered) {
    const ROWS: u64 = 3000;
    for history in [
        "SELECT",
        "INSERT INTO node SELECT generate_series(1, 300); DELETE FROM node; ANALYZE node",
    ] {
        let table = format!(
            "{NODE} WITH (autovacuum_enabled = off); {FOREIGN_KEY} DEFERRABLE INITIALLY DEFERRED"
        );
        let db = Db::with(&table, entity).await;
        db.run(history).await;
        warm_up(&db).await;
        for statement in [
            &format!(
                "INSERT INTO node SELECT n, 1, nullif(n / 3, 0) FROM generate_series({ROWS}, 1, -1) n"
            ),
            "UPDATE node SET left_key = 1 WHERE id % 2 = 0",
            "UPDATE node SET tree = id WHERE parent_id IS NULL",
            "UPDATE node SET tree = 1, parent_id = nullif(id - 1, 0)",
            "DELETE FROM node WHERE id % 5 <> 1 AND id > 1000",
        ] {
            let reads = db.reads("node", statement).await;
            assert!(
                reads < 40 * ROWS,
                "{statement} read {reads} after {history}"
            );
        }
        assert_eq!(node::Entity::check(&*db).await.unwrap(), []);
    }
}

#[tokio::test]
async fn plans_made_for_a_small_table_stay_linear_with_cascade() {
    stays_linear(node::Entity).await;
}

#[tokio::test]
async fn plans_made_for_a_small_table_stay_linear_with_promote() {
    stays_linear(promoting::Entity).await;
}

#[tokio::test]
async fn a_small_write_reads_little_of_a_large_tree() {
    let db = Db::with(NODE, node::Entity).await;
    warm_up(&db).await;
    db.run("INSERT INTO node SELECT n, 1, nullif((n + 8) / 10, 0) FROM generate_series(1, 5000) n")
        .await;
    db.run("VACUUM ANALYZE node").await;
    for statement in [
        "INSERT INTO node (id) VALUES (-1)",
        "INSERT INTO node (id, parent_id) VALUES (-2, -1)",
        "UPDATE node SET parent_id = 201 WHERE id = 2000",
        "UPDATE node SET name = 'x' WHERE id IN (1, 2)",
        "DELETE FROM node WHERE id = -1",
    ] {
        let reads = db.reads("node", statement).await;
        assert!(reads < 100, "{statement} read {reads}");
    }
}

#[tokio::test]
async fn a_chain_ten_thousand_deep_overflows_no_stack() {
    let db = Db::with(&format!("{NODE}; {FOREIGN_KEY}"), node::Entity).await;
    db.run("INSERT INTO node SELECT n, 1, nullif(n - 1, 0) FROM generate_series(1, 10000) n; ANALYZE node").await;
    let chain = stale(1).subtree(&*db).await.unwrap();
    let (depth, last) = chain.iter().last().unwrap();
    assert_eq!((depth, last.level, last.left_key), (9999, 9999, 10000));
    assert!(chain.clone() == chain && format!("{chain:?}").len() > 10000);
    assert_eq!(last.ancestors().all(&*db).await.unwrap().len(), 9999);

    let result = db
        .attempt("UPDATE node SET parent_id = 10000 WHERE id = 1")
        .await;
    assert!(
        result
            .unwrap_err()
            .to_string()
            .contains("row 10 has parent 9, and 9990 more")
    );
    db.run("UPDATE node SET tree = 2 WHERE id = 1; DELETE FROM node WHERE id = 2")
        .await;
    assert_eq!(db.trees().await, "2: 1");
}
