//! Installation on existing rows, and what mends a tree afterwards.

use orm_triggers::State;
use orm_triggers::prelude::*;
use sea_orm::TransactionTrait;
use sea_orm_migration::SchemaManager;

use super::support::*;

const LEGACY: &str =
    "CREATE TABLE node (id integer PRIMARY KEY, tree integer DEFAULT 1, parent_id integer,
    left_key integer, right_key integer, level smallint, name text)";

async fn legacy(rows: &str) -> Db {
    Db::new(&format!(
        "{LEGACY}; INSERT INTO node (id, parent_id, left_key, right_key) VALUES {rows}"
    ))
    .await
}

async fn state(db: &Db) -> State {
    TriggerSet::new()
        .entity(node::Entity)
        .status(&**db)
        .await
        .unwrap()[0]
        .state
}

#[tokio::test]
async fn a_table_of_parents_becomes_a_nested_set_in_the_order_of_any_keys_it_has() {
    let db = legacy("(6, 3, NULL, NULL), (5, 1, 0, 0), (4, 1, NULL, NULL), (3, 1, 10, 90), (2, 1, 95, 96), (1, NULL, 0, 99), (0, NULL, 200, 201)").await;
    db.sync(node::Entity).await.unwrap();
    assert_eq!(db.trees().await, "1(3(6),2,4,5),0");
    assert_eq!(state(&db).await, State::Current);

    SchemaManager::new(&*db)
        .drop_triggers(node::Entity)
        .await
        .unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
    assert_eq!(db.trees().await, "1(3(6),2,4,5),0");
}

#[tokio::test]
async fn orphans_and_cycles_are_named() {
    let cycle = "(1, NULL, 1, 2), (2, 3, 1, 2), (3, 2, 1, 2), (4, 3, 1, 2)";
    for (rows, kind, named) in [
        (
            cycle.to_owned(),
            TriggerError::Cycle,
            "ancestor: row 2 has parent 3, row 3 has parent 2; choose",
        ),
        (
            format!("{cycle}, (5, 99, 1, 2), (6, 5, 1, 2)"),
            TriggerError::MissingParent,
            ", row 5 has parent 99, which does not exist; give each a parent in its own tree, or make it a root. There is also a cycle: row 2",
        ),
    ] {
        let db = legacy(&rows).await;
        let error = db.sync(node::Entity).await.unwrap_err();
        assert_eq!(error.trigger_error(), Some(kind));
        assert!(error.to_string().contains(named), "{error}");
        assert_eq!(db.our_objects().await, [""; 0]);
    }
}

#[tokio::test]
async fn a_nested_set_without_parents_is_not_flattened() {
    let db = legacy(
        "(1, NULL, 1, 8), (2, NULL, 2, 5), (3, NULL, 3, 4), (4, NULL, 6, 7), (5, NULL, 9, 10)",
    )
    .await;
    db.run("INSERT INTO node VALUES (6, 2, NULL, 2, 3), (7, 2, 6, 1, 4)")
        .await;
    db.assert_fix_works(node::Entity).await;
    assert_eq!(db.trees().await, "1(2(3),4),5 | 2: 6(7)");
}

#[tokio::test]
async fn what_would_fight_the_triggers_is_refused_with_sql_that_fixes_it() {
    let db = Db::new("SELECT").await;
    let fresh = format!("DROP SCHEMA public CASCADE; CREATE SCHEMA public; {LEGACY}");
    for obstacle in [
        "ALTER TABLE node ADD UNIQUE (tree, left_key)",
        "CREATE UNIQUE INDEX ON node (tree, right_key)",
        "ALTER TABLE node ALTER left_key SET DEFAULT 1",
        "ALTER TABLE node ALTER left_key SET DEFAULT 0",
        "ALTER TABLE node ALTER right_key TYPE smallint",
        "ALTER TABLE node ALTER level TYPE numeric",
        "ALTER TABLE node ALTER parent_id TYPE text",
        &format!("{FOREIGN_KEY} ON DELETE SET NULL"),
        &format!("{FOREIGN_KEY} ON UPDATE CASCADE ON DELETE RESTRICT"),
    ] {
        db.run(&format!("{fresh}; {obstacle}")).await;
        db.assert_fix_works(node::Entity).await;
        db.run("INSERT INTO node (id, parent_id) VALUES (1, NULL), (2, 1); INSERT INTO node (id, parent_id) VALUES (3, 1)").await;
        assert_eq!(node::Entity::check(&*db).await.unwrap(), []);
    }
    db.run(&format!("{fresh}; {FOREIGN_KEY} ON DELETE CASCADE"))
        .await;
    db.assert_fix_works(promoting::Entity).await;
    db.run(&format!("{fresh}; {FOREIGN_KEY} ON DELETE CASCADE"))
        .await;
    db.assert_fix_works(restricting::Entity).await;
}

#[tokio::test]
async fn indexes_are_added_unless_they_exist_and_missed_when_dropped() {
    let db = Db::with(
        &format!("{NODE}; CREATE INDEX own ON node (tree, left_key, name)"),
        node::Entity,
    )
    .await;
    let added = "SELECT substring(indexdef FROM '[(].*') FROM pg_indexes WHERE tablename = 'node' AND indexname ~ '^_ot' ORDER BY 1";
    assert_eq!(
        db.text(added).await,
        "(parent_id, tree, left_key) (tree, right_key)"
    );
    db.run("DROP INDEX own").await;
    assert_eq!(state(&db).await, State::Missing);
    db.sync(node::Entity).await.unwrap();
    assert_eq!(db.texts(added).await.len(), 3);
}

#[tokio::test]
async fn the_key_can_change_its_type_without_the_triggers() {
    let db = planted(node::Entity).await;
    let transaction = db.begin().await.unwrap();
    let widen =
        transaction.attempt("ALTER TABLE node ALTER id TYPE bigint, ALTER parent_id TYPE bigint");
    SchemaManager::new(&transaction)
        .without_triggers("node", widen)
        .await
        .unwrap();
    transaction.commit().await.unwrap();
    assert_eq!(state(&db).await, State::Current);
    db.run("INSERT INTO node (id, parent_id) VALUES (5000000000, 4), (7, 5000000000); DELETE FROM node WHERE id = 3").await;
    assert_eq!(
        db.text("SELECT id FROM node ORDER BY left_key").await,
        "1 2 4 5000000000 7 5"
    );
}

#[tokio::test]
async fn check_says_what_is_wrong_and_repair_mends_it() {
    let db = planted(sorted::Entity).await;
    for (damage, problem, expected) in [
        (
            "UPDATE node SET right_key = 14 WHERE id = 1",
            "1 with wrong keys",
            START,
        ),
        (
            "UPDATE node SET left_key = left_key + 1, right_key = right_key + 1",
            "1 with wrong keys",
            START,
        ),
        (
            "UPDATE node SET level = 5 WHERE id = 6",
            "1 at the wrong level",
            START,
        ),
        (
            "UPDATE node SET parent_id = 3 WHERE id = 5",
            "3 with wrong keys",
            "1(2(4),3(5,6))",
        ),
        (
            "UPDATE node SET name = 'a' WHERE id = 3",
            "1 out of order",
            "1(3(6),2(4,5))",
        ),
        (
            "DELETE FROM node WHERE id = 6",
            "1 with wrong keys",
            "1(2(4,5),3)",
        ),
    ] {
        db.replant().await;
        assert_eq!(sorted::Entity::check(&*db).await.unwrap(), []);
        db.run(&format!("SET LOCAL orm_triggers.paused = on; {damage}"))
            .await;
        let violations = sorted::Entity::check(&*db).await.unwrap();
        let violations: Vec<_> = violations.iter().map(ToString::to_string).collect();
        assert_eq!(
            violations,
            [format!("nested_set(left_key) on node, tree = 1: {problem}")]
        );
        assert!(sorted::Entity::repair(&*db).await.unwrap() > 0);
        assert_eq!(db.trees().await, expected);
    }

    db.run("SET LOCAL orm_triggers.paused = on; DELETE FROM node WHERE id = 2")
        .await;
    let violations = sorted::Entity::check(&*db).await.unwrap();
    assert!(
        violations[0]
            .problem
            .starts_with("2 with a parent that is not in the tree")
    );
    assert_eq!(
        failure(sorted::Entity::repair(&*db).await),
        TriggerError::MissingParent
    );
}

#[tokio::test]
async fn a_paused_import_is_numbered_tree_by_tree_or_all_at_once() {
    let db = Db::with(LEGACY, node::Entity).await;
    let transaction = db.begin().await.unwrap();
    orm_triggers::pause(&transaction).await.unwrap();
    transaction
        .run("INSERT INTO node VALUES (2, 1, 1), (1, 1, NULL), (3, 2, NULL), (4, NULL, NULL)")
        .await;
    assert_eq!(
        transaction.text("SELECT count(left_key) FROM node").await,
        "0"
    );
    assert_eq!(
        node::Entity::repair_tree(&transaction, Some(1))
            .await
            .unwrap(),
        2
    );
    assert_eq!(
        node::Entity::repair_tree(&transaction, Some(1))
            .await
            .unwrap(),
        0
    );
    assert_eq!(node::Entity::check(&transaction).await.unwrap().len(), 2);
    assert_eq!(node::Entity::repair(&transaction).await.unwrap(), 2);
    transaction.commit().await.unwrap();
    assert_eq!(db.trees().await, "NULL: 4 | 1(2) | 2: 3");
}

#[tokio::test]
async fn a_write_that_meets_damage_mends_the_tree() {
    let db = planted(node::Entity).await;
    db.run("SET LOCAL orm_triggers.paused = on; DELETE FROM node WHERE id = 6")
        .await;
    db.run("INSERT INTO node (id, parent_id) VALUES (7, 4)")
        .await;
    assert_eq!(db.trees().await, "1(2(4(7),5),3)");
}
