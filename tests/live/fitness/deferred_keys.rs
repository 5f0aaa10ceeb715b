//! Two rows that share a `DEFERRABLE` key between statements.

use fastrand::Rng;

use super::*;

const VERSIONS: &str = "SELECT concat(history_op, ' ', net, CASE WHEN history_to IS NULL THEN '*' END) FROM thing_history ORDER BY history_id";

/// The key becomes deferred only once the session has plans for the triggers.
async fn deferred(entity: impl Triggered) -> Db {
    let db = Db::with(
        &format!("{TABLES}; ALTER TABLE thing ADD serial serial"),
        entity,
    )
    .await;
    db.run("INSERT INTO thing (id) VALUES (1); DELETE FROM thing WHERE false")
        .await;
    db.run("ALTER TABLE thing DROP CONSTRAINT thing_pkey, ADD PRIMARY KEY (id) INITIALLY DEFERRED")
        .await;
    db
}

#[tokio::test]
async fn the_history_ends_up_with_the_row_that_stays() {
    let db = deferred(recorded::Entity).await;
    db.run("INSERT INTO thing (id, net) VALUES (1, 2); DELETE FROM thing WHERE net = 1")
        .await;
    assert_eq!(db.text(VERSIONS).await, "insert 1 update 2*");
    db.run("INSERT INTO thing (id, net) VALUES (1, 2); DELETE FROM thing")
        .await;
    assert_eq!(db.text(VERSIONS).await, "insert 1 update 2 delete 2");
}

#[tokio::test]
async fn also_if_another_transaction_deletes_the_old_row() {
    let db = deferred(recorded::Entity).await;
    db.run("BEGIN; DELETE FROM thing").await;
    let other = db.another_session().await;
    let inserting =
        tokio::spawn(async move { other.run("INSERT INTO thing (id, net) VALUES (1, 2)").await });
    db.until_someone_waits().await;
    db.run("COMMIT").await;
    inserting.await.unwrap();
    assert_eq!(db.text(VERSIONS).await, "insert 1 delete 1 insert 2*");
}

#[tokio::test]
async fn a_list_takes_twins_unless_they_share_a_position_too() {
    let db = deferred(listed::Entity).await;
    db.run("INSERT INTO thing (id, net) VALUES (2, 2), (1, 3); DELETE FROM thing WHERE net = 1")
        .await;
    assert_eq!(
        db.text("SELECT ROW(id, position) FROM thing ORDER BY id")
            .await,
        "(1,2) (2,1)"
    );
    let error = db
        .attempt("INSERT INTO thing VALUES (2, 1, 1)")
        .await
        .unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::SharedKey));
}

#[tokio::test]
async fn a_tree_takes_no_twins_but_its_nodes_may_trade_keys() {
    let db = deferred(tree::Entity).await;
    db.run("INSERT INTO thing (id) VALUES (2); UPDATE thing SET id = 3 - id")
        .await;
    assert_eq!(
        db.text("SELECT id FROM thing ORDER BY left_key").await,
        "2 1"
    );
    let error = db
        .attempt("INSERT INTO thing (id) VALUES (2)")
        .await
        .unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::SharedKey));
}

/// `column` is the one that places a row.
async fn random_transactions(entity: impl Triggered, column: &str) {
    let (db, mut rng) = (deferred(entity).await, Rng::with_seed(seed(1)));
    let mut committed = 0;
    for _ in 0..150 {
        db.run(
            "TRUNCATE thing RESTART IDENTITY; INSERT INTO thing (id) SELECT generate_series(1, 5)",
        )
        .await;
        let mut statements = Vec::new();
        for _ in 0..3 {
            let [id, place, row, other] = [5, 5, 7, 7].map(|most| rng.i32(1..=most));
            statements.push(match rng.u8(..7) {
                0 => format!("INSERT INTO thing (id, net) VALUES ({id}, {row})"),
                1 => format!("INSERT INTO thing (id, {column}) VALUES ({id}, {place}), (9, NULL)"),
                2 => format!("UPDATE thing SET id = {id} WHERE serial = {row}"),
                3 => format!("UPDATE thing SET {column} = {place} WHERE serial = {row}"),
                4 => {
                    format!("UPDATE thing SET {column} = {place} WHERE serial IN ({row}, {other})")
                }
                5 => format!("UPDATE thing SET id = {id}, {column} = {place} WHERE serial = {row}"),
                _ => format!("DELETE FROM thing WHERE serial = {row}"),
            });
        }
        let order = if rng.bool() { '<' } else { '>' };
        let transaction = format!(
            "{}; DELETE FROM thing a USING thing b WHERE a.id = b.id AND a.serial {order} b.serial",
            statements.join("; ")
        );
        committed += u32::from(db.attempt(&transaction).await.is_ok());
        assert_eq!(
            set(entity).check(&*db).await.unwrap(),
            [],
            "after {transaction}"
        );
    }
    assert!(committed > 5, "only {committed} transactions got through");
}

#[tokio::test]
async fn random_transactions_are_right_or_fail() {
    random_transactions(listed::Entity, "position").await;
    random_transactions(recorded::Entity, "position").await;
    random_transactions(tree::Entity, "parent_id").await;
}
