//! `#[nested_set(sparse)]`. The random statements are with those of dense trees.

use std::collections::BTreeMap;

use fastrand::Rng;
use orm_triggers::Place;
use orm_triggers::prelude::*;
use sea_orm::{DbBackend, FromQueryResult, Statement};
use sea_orm_migration::MigratorTraitSelf;
use tokio::task::JoinSet;

use super::model::{Forest, Tree};
use super::support::*;
use crate::migration::project::{Project, set};
use crate::sparse::{shrink, updates};
use crate::support::{connect, seed};

macro_rules! wide_node {
    ($name:ident: $(#[$($attribute:tt)*])*) => {
        entity! {
            #[sea_orm(table_name = "node")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub tree: Option<i32>,
                pub parent_id: Option<i32>,
                pub left_key: i64,
                pub right_key: i64,
                pub level: i16,
                pub name: Option<String>,
            }
        }
    };
}

wide_node!(plain: #[nested_set(tree = "tree", sparse, functions)]);
wide_node!(promoting: #[nested_set(tree = "tree", sparse, on_delete = "promote", lock = "table")]);
wide_node!(limited: #[nested_set(tree = "tree", sparse, on_delete = "orphan", order_by = "name", max_depth = 3, force)]);
wide_node!(dense: #[nested_set(tree = "tree")]);
wide_node!(recorded: #[nested_set(tree = "tree", sparse)] #[history] #[auto_fill(column = "name", value = "concat(old.name, '+')")]);

/// The keys of each tree, in their order.
pub type Keys = BTreeMap<Tree, Vec<i64>>;

fn table() -> String {
    let table = NODE.replace("_key integer", "_key bigint");
    format!(
        "{table}; ALTER TABLE node ADD CHECK (left_key > 0 AND right_key <= 2 ^ 53),
             ADD UNIQUE (tree, left_key) DEFERRABLE INITIALLY DEFERRED"
    )
}

pub async fn installed(entity: impl Triggered, bits: u32) -> Db {
    let db = Db::with(&table(), entity).await;
    if bits < 52 {
        shrink(&db, bits).await;
    }
    db
}

pub async fn keys(db: &Db) -> Keys {
    let mut keys = Keys::new();
    let query = "SELECT concat(tree, ' ', key) FROM node, LATERAL (VALUES (left_key), (right_key)) v (key) ORDER BY key";
    for row in db.texts(query).await {
        let (tree, key) = row.split_once(' ').unwrap();
        keys.entry(tree.parse().ok())
            .or_default()
            .push(key.parse().unwrap());
    }
    keys
}

/// With each key's rank in its place. Panics unless those are a dense tree's keys.
pub async fn forest(db: &Db) -> Forest {
    let rank = |key| {
        format!(
            "(SELECT (count(*) FILTER (WHERE o.left_key <= n.{key}) + count(*) FILTER (WHERE o.right_key <= n.{key}))::int
              FROM node o WHERE o.tree IS NOT DISTINCT FROM n.tree) AS {key}"
        )
    };
    let query = format!(
        "SELECT id, tree, parent_id, level, name, {}, {} FROM node n",
        rank("left_key"),
        rank("right_key")
    );
    let rows = node::Model::find_by_statement(Statement::from_string(DbBackend::Postgres, query));
    Forest::verified(rows.all(&**db).await.unwrap())
}

async fn drawn(db: &Db) -> String {
    forest(db).await.to_string()
}

fn row(id: i32) -> plain::Model {
    plain::Model {
        id,
        tree: None,
        parent_id: None,
        left_key: 1,
        right_key: 2,
        level: 0,
        name: None,
    }
}

fn left(id: i32) -> String {
    format!("(SELECT left_key FROM node WHERE id = {id})")
}

#[tokio::test]
async fn an_insert_writes_one_row_and_a_move_its_subtree() {
    let db = installed(plain::Entity, 52).await;
    let insert = "INSERT INTO node (id, parent_id, left_key) VALUES";
    for (statement, expected, written) in [
        (format!("{insert} (7, 2, NULL)"), "1(2(4,5,7),3(6))", 0),
        (format!("{insert} (7, NULL, NULL)"), "1(2(4,5),3(6)),7", 0),
        (
            format!("{insert} (7, NULL, {})", left(5)),
            "1(2(4,7,5),3(6))",
            0,
        ),
        // Any number in a gap is a point.
        (
            format!("{insert} (7, NULL, {} + 1)", left(5)),
            "1(2(4,5(7)),3(6))",
            0,
        ),
        (
            format!("{insert} (7, NULL, {} - 1)", left(3)),
            "1(2(4,5),7,3(6))",
            0,
        ),
        (
            format!(
                "{insert} (7, NULL, 1), (8, NULL, {} - 1), (9, NULL, 1e15)",
                left(3)
            ),
            "7,1(2(4,5),8,3(6)),9",
            4,
        ),
        (
            format!("{insert} (8, 7, NULL), (7, 3, NULL)"),
            "1(2(4,5),3(6,7(8)))",
            2,
        ),
        (
            "UPDATE node SET parent_id = 6 WHERE id = 2".into(),
            "1(3(6(2(4,5))))",
            3,
        ),
        (
            format!("UPDATE node SET left_key = {} WHERE id = 3", left(2)),
            "1(3(6),2(4,5))",
            2,
        ),
        (
            "UPDATE node SET tree = 2, parent_id = NULL WHERE id = 3".into(),
            "1(2(4,5)) | 2: 3(6)",
            3,
        ),
        ("DELETE FROM node WHERE id IN (2, 6)".into(), "1(3)", 0),
    ] {
        db.replant().await;
        let count = updates(&db, "node", &statement).await;
        assert_eq!(drawn(&db).await, expected, "{statement}");
        assert!(count <= written, "{statement} updated {count}");
        assert_eq!(plain::Entity::check(&*db).await.unwrap(), []);
    }
}

#[tokio::test]
async fn rows_are_imported_by_their_keys_or_copied_with_their_parents() {
    let db = installed(plain::Entity, 52).await;
    db.run("INSERT INTO node (id, left_key, right_key) VALUES (1, 1, 6), (2, 2, 3), (3, 4, 5), (4, 7, 8)").await;
    db.run("INSERT INTO node SELECT id + 10, 2, parent_id + 10, left_key, right_key FROM node ORDER BY id DESC").await;
    assert_eq!(drawn(&db).await, "1(2,3),4 | 2: 11(12,13),14");
}

#[tokio::test]
async fn queries_and_helpers_go_by_no_width() {
    let db = installed(plain::Entity, 52).await;
    db.replant().await;
    let ids = async |query: sea_orm::Select<plain::Entity>| {
        Vec::from_iter(query.all(&*db).await.unwrap().iter().map(|it| it.id))
    };
    assert_eq!(ids(plain::Entity::all_leaves(Some(1))).await, [4, 5, 6]);
    assert_eq!(ids(row(2).leaves()).await, [4, 5]);
    assert_eq!(ids(row(1).descendants()).await, [2, 4, 5, 3, 6]);
    assert!(row(4).is_leaf(&*db).await.unwrap() && !row(3).is_leaf(&*db).await.unwrap());
    assert_eq!(
        row(1).subtree(&*db).await.unwrap().children[1].children[0]
            .node
            .id,
        6
    );

    for statement in [
        "node_move_before(4, 5)",
        "node_move_after(5, 4)",
        "node_move_to(3, 9)",
        "node_move_under(2, 1, 0)",
    ] {
        assert_eq!(
            updates(&db, "node", &format!("SELECT {statement}")).await,
            0,
            "{statement}"
        );
    }
    let new = plain::ActiveModel {
        id: sea_orm::Set(7),
        ..Default::default()
    };
    new.insert_at(&*db, Place::after(&row(4))).await.unwrap();
    row(3)
        .move_to(&*db, Place::first_child_of(&row(2)))
        .await
        .unwrap();
    row(5).move_to(&*db, 2).await.unwrap();
    row(4).move_to(&*db, Place::root_at(0)).await.unwrap();
    row(6).move_to(&*db, Place::root_of(Some(2))).await.unwrap();
    row(7).move_to(&*db, Place::before(&row(6))).await.unwrap();
    assert_eq!(drawn(&db).await, "4,1(2(3,5)) | 2: 7,6");
}

#[tokio::test]
async fn inserts_at_one_spot_rewrite_few_rows_and_return_their_final_keys() {
    for values in ["newest, NULL", "2, NULL", "NULL, left_key"] {
        let db = installed(plain::Entity, 52).await;
        db.replant().await;
        let inserts = format!(
            "DO $$ DECLARE newest int := 5; returned node; BEGIN FOR n IN 7..400 LOOP
                 INSERT INTO node (id, parent_id, left_key) SELECT n, {} FROM node WHERE id = newest RETURNING * INTO returned;
                 newest := n;
                 ASSERT returned::text = (SELECT t::text FROM node t WHERE id = n);
             END LOOP; END $$",
            values.replace("NULL", "NULL::int")
        );
        let rewritten = updates(&db, "node", &inserts).await;
        assert!((1..400 * 25).contains(&rewritten), "{values}: {rewritten}");
        assert_eq!(forest(&db).await.0.len(), 400);
    }
}

#[tokio::test]
async fn a_small_write_reads_little_of_a_large_tree_and_a_long_chain_is_no_trouble() {
    let db = installed(plain::Entity, 52).await;
    db.run(&format!("{FOREIGN_KEY}; INSERT INTO node SELECT n, 1, nullif(n - 1, 0) FROM generate_series(1, 10000) n")).await;
    db.run("INSERT INTO node SELECT -n, 1, 5000 FROM generate_series(1, 3000) n; ANALYZE node")
        .await;
    for statement in [
        "INSERT INTO node (id, parent_id) VALUES (10001, 5000)",
        &format!(
            "INSERT INTO node (id, left_key) VALUES (10002, {})",
            left(-1500)
        ),
        "INSERT INTO node (id, parent_id) VALUES (10003, 7) ON CONFLICT (id) DO UPDATE SET parent_id = 7",
        "UPDATE node SET parent_id = 9 WHERE id = 9998",
        "SELECT node_move_after(-5, -2000)",
        "DELETE FROM node WHERE id IN (-7, 9999)",
    ] {
        let reads = db.reads("node", statement).await;
        assert!(reads < 100, "{statement} read {reads}");
    }
    db.run("UPDATE node SET parent_id = NULL WHERE id = 2")
        .await;
    assert_eq!(plain::Entity::check(&*db).await.unwrap(), []);
    db.run("DELETE FROM node WHERE id = 2").await;
    assert_eq!(drawn(&db).await, "1");
}

#[tokio::test]
async fn a_respaced_node_has_only_shifted_and_a_move_can_be_reverted() {
    let db = installed(recorded::Entity, 52).await;
    db.replant().await;
    let inserts: String = (7..60)
        .map(|id| {
            format!(
                "INSERT INTO node (id, left_key) VALUES ({id}, {});",
                left(6)
            )
        })
        .collect();
    assert!(updates(&db, "node", &inserts).await > 0);
    assert_eq!(db.text("SELECT count(name) FROM node").await, "0");
    assert_eq!(db.text("SELECT count(*) FROM node_history").await, "59");

    db.run("DELETE FROM node WHERE id > 6").await;
    let before = drawn(&db).await;
    let first = recorded::Entity::history_of(4)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    db.run("UPDATE node SET parent_id = 6 WHERE id = 4").await;
    recorded::Entity::revert(&*db, &first).await.unwrap();
    assert_eq!(drawn(&db).await, before);
}

#[tokio::test]
async fn what_a_pause_leaves_is_found_and_repaired() {
    let db = installed(plain::Entity, 52).await;
    db.replant().await;
    db.run(
        "SET LOCAL orm_triggers.paused = on; UPDATE node SET parent_id = 3 WHERE id = 5;
         INSERT INTO node VALUES (7, 1, 4, 1, 2, 0), (8, 2, NULL, 5, 9007199254740992, 0)",
    )
    .await;
    assert_eq!(plain::Entity::check(&*db).await.unwrap().len(), 2);
    assert!(plain::Entity::repair(&*db).await.unwrap() <= 4);
    assert_eq!(drawn(&db).await, "1(2(4(7)),3(5,6)) | 2: 8");
    assert_eq!(plain::Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn a_migration_turns_a_dense_tree_sparse_and_back_in_its_order() {
    let (db, mut project) = (Db::new("SELECT").await, Project::new());
    project.by_hand(&table(), "DROP TABLE node");
    project.generate(&set(dense::Entity)).unwrap();
    project.migrator().up(&*db, None).await.unwrap();
    db.replant().await;
    db.run("UPDATE node SET left_key = 2 WHERE id = 3").await;

    project.generate(&set(plain::Entity)).unwrap();
    project.migrator().up(&*db, None).await.unwrap();
    assert_eq!(
        updates(
            &db,
            "node",
            "INSERT INTO node (id, parent_id) VALUES (7, 6)"
        )
        .await,
        0
    );
    project.migrator().down(&*db, Some(1)).await.unwrap();
    db.assert_current(&set(dense::Entity)).await;
    assert_eq!(drawn(&db).await, "1(3(6(7)),2(4,5))");
    Db::new(NODE).await.assert_fix_works(plain::Entity).await;
}

#[tokio::test]
async fn a_point_follows_its_node_though_that_is_respaced_while_the_writer_waits() {
    let db = installed(plain::Entity, 52).await;
    let other = db.another_session().await;
    let insert = "INSERT INTO node (id, left_key)";
    let (five, four) = (left(5), "(SELECT right_key FROM node WHERE id = 4)");
    for (statement, expected) in [
        (format!("{insert} VALUES (7, {five})"), "1(2(4,7,5),3(6))"),
        (format!("{insert} VALUES (7, {four})"), "1(2(4(7),5),3(6))"),
        (
            format!("{insert} VALUES (7, {four} + 1), (8, {})", left(4)),
            "1(2(8,4,7,5),3(6))",
        ),
        (
            format!("UPDATE node SET left_key = {five} WHERE id = 6"),
            "1(2(4,6,5),3)",
        ),
    ] {
        db.replant().await;
        // There and back leaves the shape, with other keys.
        db.run(&format!(
            "BEGIN; UPDATE node SET parent_id = NULL WHERE id = 2; UPDATE node SET left_key = {} WHERE id = 2",
            left(3)
        ))
        .await;
        let commit = async {
            db.until_someone_waits().await;
            db.run("COMMIT").await;
        };
        tokio::join!(other.run(&statement), commit);
        assert_eq!(drawn(&db).await, expected, "{statement}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn crowds_of_writers_leave_a_sound_tree() {
    for isolation in ["READ COMMITTED", "REPEATABLE READ"] {
        let db = installed(plain::Entity, 12).await;
        db.replant().await;
        let mut clients = JoinSet::new();
        for client in 1..5 {
            let session = connect(db.url()).await;
            clients.spawn(async move {
                let mut rng = Rng::with_seed(seed(client));
                let level = format!(
                    "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL {isolation}"
                );
                session
                    .run(&format!("{level}; SET deadlock_timeout = '10ms'"))
                    .await;
                for round in 0..60 {
                    let mut any = || {
                        format!(
                            "(SELECT id FROM node ORDER BY hashint4(id + {}) LIMIT 1)",
                            rng.u16(..)
                        )
                    };
                    let (node, other) = (any(), any());
                    let statement = match rng.u8(..6) {
                        0 => format!("DELETE FROM node WHERE id = {node} AND level > 1"),
                        1 => format!("UPDATE node SET parent_id = {other} WHERE id = {node}"),
                        2 => format!("SELECT node_move_before({node}, {other})"),
                        _ => format!(
                            "INSERT INTO node (id, parent_id) VALUES ({}, {other})",
                            client * 100 + round
                        ),
                    };
                    if let Err(error) = session.attempt(&statement).await {
                        assert!(error.trigger_error().is_some(), "{statement}: {error}");
                    }
                }
            });
        }
        clients.join_all().await;
        assert!(forest(&db).await.0.len() > 6);
    }
}

#[test]
fn diesel_gets_the_same_sql() {
    diesel::table! {
        node { id -> Integer, tree -> Nullable<Integer>, parent_id -> Nullable<Integer>, left_key -> BigInt, right_key -> BigInt, level -> SmallInt }
    }
    #[derive(diesel::Queryable, diesel::Selectable, Triggers)]
    #[diesel(table_name = node)]
    #[nested_set(tree = "tree", sparse, functions)]
    struct Node {
        id: i32,
        tree: Option<i32>,
        parent_id: Option<i32>,
        left_key: i64,
        right_key: i64,
        level: i16,
    }
    assert!(TriggerSet::new().model::<Node>().install_sql() == set(plain::Entity).install_sql());
}
