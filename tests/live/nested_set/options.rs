//! `force`, `max_depth`, `on_delete = "orphan"`, and the directions of `order_by`.

use orm_triggers::Place;
use orm_triggers::prelude::*;
use sea_orm::{ActiveModelTrait, EntityTrait, IntoActiveModel};

use super::support::*;

/// An entity for `node`, and a test that a Diesel model gets the same SQL.
macro_rules! on_both_orms {
    ($name:ident: $($option:tt)*) => {
        node!($name: $($option)*);

        #[test]
        fn $name() {
            #[derive(diesel::Queryable, diesel::Selectable, Triggers)]
            #[diesel(table_name = nodes)]
            #[nested_set($($option)*)]
            struct Node {
                id: i32,
                tree: Option<i32>,
                parent_id: Option<i32>,
                left_key: i32,
                right_key: i32,
                level: i16,
                name: Option<String>,
            }
            let set = TriggerSet::new;
            assert!(set().model::<Node>().install_sql() == set().entity($name::Entity).install_sql());
        }
    };
}

diesel::table! {
    #[sql_name = "node"]
    nodes {
        id -> Integer,
        tree -> Nullable<Integer>,
        parent_id -> Nullable<Integer>,
        left_key -> Integer,
        right_key -> Integer,
        level -> SmallInt,
        name -> Nullable<Text>,
    }
}

on_both_orms!(orphaning: tree = "tree", on_delete = "orphan", max_depth = 2);
on_both_orms!(forced: tree = "tree", force);
on_both_orms!(limited: tree = "tree", on_delete = "orphan", max_depth = 3, force, order_by = "name desc");

/// Without a level, and with 0 for a root.
macro_rules! topic {
    ($name:ident: $(#[$($attribute:tt)*])*) => {
        entity! {
            #[sea_orm(table_name = "topic")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub parent_id: i32,
                pub left_key: i32,
                pub right_key: i32,
                pub pinned: Option<bool>,
                pub name: Option<String>,
            }
        }
    };
}

const TOPIC: &str = "CREATE TABLE topic (id int PRIMARY KEY, parent_id int NOT NULL DEFAULT 0,
    left_key int NOT NULL, right_key int NOT NULL, pinned bool, name text)";

topic!(pinned: #[nested_set(order_by = "pinned desc, name")]);
topic!(turned: #[nested_set(order_by = "pinned DESC NULLS LAST, name asc nulls first")]);
topic!(shallow: #[nested_set(max_depth = 1, on_delete = "orphan", force)] #[history]);

#[tokio::test]
async fn siblings_are_sorted_as_sql_would() {
    async fn assert_sorted(db: &Db, order: &str) {
        let ids = |order| format!("SELECT id FROM topic ORDER BY {order}");
        assert_eq!(
            db.text(&ids("left_key")).await,
            db.text(&ids(order)).await,
            "{order}"
        );
    }
    async fn follows(db: &Db, entity: impl Triggered, order: &str) {
        db.sync(entity).await.unwrap();
        assert_sorted(db, order).await;
        db.run("TRUNCATE topic").await;
        for id in [4, 8, 0, 3, 7, 2, 6, 1, 5] {
            let values = format!("(ARRAY[true, false])[{id} / 3], (ARRAY['a', 'b'])[{id} % 3]");
            db.run(&format!(
                "INSERT INTO topic (id, pinned, name) VALUES ({id} + 1, {values})"
            ))
            .await;
            assert_sorted(db, order).await;
        }
        db.run("UPDATE topic SET pinned = NOT pinned").await;
        assert_sorted(db, order).await;
        db.run("UPDATE topic SET pinned = true, name = 'ab' WHERE id = 1")
            .await;
        assert_sorted(db, order).await;
        db.assert_current(&TriggerSet::new().entity(entity)).await;
    }
    let db = Db::new(TOPIC).await;
    follows(&db, pinned::Entity, "pinned DESC, name").await;
    follows(
        &db,
        turned::Entity,
        "pinned DESC NULLS LAST, name NULLS FIRST",
    )
    .await;
}

#[tokio::test]
async fn orphans_become_the_last_roots_with_or_without_the_foreign_keys_action() {
    let db = planted(orphaning::Entity).await;
    for _ in 0..2 {
        db.assert_results(&[
            ("DELETE FROM node WHERE id = 2", "1(3(6)),4,5"),
            ("DELETE FROM node WHERE id = 1", "2(4,5),3(6)"),
            ("DELETE FROM node WHERE id IN (3, 1, 4)", "2(5),6"),
        ])
        .await;
        db.run(&format!("{FOREIGN_KEY} ON DELETE SET NULL")).await;
    }
    db.assert_current(&TriggerSet::new().entity(orphaning::Entity))
        .await;
    let cascading = Db::new(&format!("{NODE}; {FOREIGN_KEY} ON DELETE CASCADE")).await;
    cascading.assert_fix_works(orphaning::Entity).await;
}

#[tokio::test]
async fn no_node_gets_below_the_greatest_level() {
    let db = planted(orphaning::Entity).await;
    db.assert_refused(
        TriggerError::TooDeep,
        &[
            "INSERT INTO node (id, parent_id) VALUES (7, 4)",
            "INSERT INTO node (id, left_key) VALUES (7, 4)",
            "INSERT INTO node (id, parent_id) VALUES (8, 7), (7, 2)",
            "UPDATE node SET parent_id = 3 WHERE id = 2",
            "UPDATE node SET left_key = 11 WHERE id = 2",
            "WITH top AS (INSERT INTO node (id) VALUES (7)) UPDATE node SET parent_id = 7 WHERE id = 1",
        ],
    )
    .await;
    // Only the end of the statement counts.
    db.assert_results(&[(
        "UPDATE node SET parent_id = CASE id WHEN 3 THEN 2 ELSE 1 END WHERE id IN (3, 6)",
        "1(2(4,5,3),6)",
    )])
    .await;

    let row = async |id| {
        orphaning::Entity::find_by_id(id)
            .one(&*db)
            .await
            .unwrap()
            .unwrap()
    };
    let error = row(2)
        .await
        .move_to(&*db, Place::child_of(&row(6).await))
        .await
        .unwrap_err();
    assert_eq!(
        (error.trigger_error(), &*sqlstate(&error)),
        (Some(TriggerError::TooDeep), "23514")
    );
    assert!(
        error
            .to_string()
            .contains("would be at level 3, but max_depth is 2"),
        "{error}"
    );
}

#[tokio::test]
async fn a_tree_that_is_too_deep_is_reported_and_not_adopted() {
    let db = planted(node::Entity).await;
    db.run("INSERT INTO node (id, parent_id) VALUES (7, 6)")
        .await;
    let found = orphaning::Entity::check(&*db).await.unwrap();
    assert_eq!(found[0].problem, "1 below level 2");
    assert_eq!(
        failure(db.sync(orphaning::Entity).await),
        TriggerError::TooDeep
    );
    db.assert_current(&TriggerSet::new().entity(node::Entity))
        .await;
}

#[tokio::test]
async fn two_moves_that_are_too_deep_only_together_do_not_both_succeed() {
    let db = Db::with(NODE, orphaning::Entity).await;
    db.run("INSERT INTO node (id, parent_id) VALUES (1, NULL), (2, 1), (3, NULL), (4, NULL)")
        .await;
    let other = db.another_session().await;
    db.run("BEGIN; UPDATE node SET parent_id = 2 WHERE id = 3")
        .await;
    let commit = async {
        db.until_someone_waits().await;
        db.run("COMMIT").await;
    };
    let (late, ()) = tokio::join!(
        other.attempt("INSERT INTO node (id, parent_id) VALUES (5, 3)"),
        commit
    );
    assert_eq!(failure(late), TriggerError::TooDeep);
    assert_eq!(db.trees().await, "1(2(3)),4");
}

#[tokio::test]
async fn under_force_only_helpers_and_a_new_parent_move_a_node() {
    let db = planted(forced::Entity).await;
    db.assert_results(&[
        ("UPDATE node SET left_key = 2 WHERE id = 3", START),
        ("UPDATE node SET left_key = 99, right_key = 1", START),
        ("UPDATE node SET parent_id = 2, left_key = 3 WHERE id = 6", "1(2(4,5,6),3)"),
        (
            "INSERT INTO node SELECT id + 10, tree, nullif(parent_id + 10, 11), left_key, right_key, level
             FROM node WHERE id IN (2, 4, 5) ORDER BY left_key",
            "1(2(4,5),3(6)),12(14,15)",
        ),
        ("INSERT INTO node SELECT 7, tree, parent_id, left_key, right_key, level FROM node WHERE id = 4", "1(2(4,5,7),3(6))"),
    ])
    .await;

    let row = async |id| {
        forced::Entity::find_by_id(id)
            .one(&*db)
            .await
            .unwrap()
            .unwrap()
    };
    let stale = row(4).await;
    stale
        .move_to(&*db, Place::after(&row(5).await))
        .await
        .unwrap();
    let new = forced::ActiveModel {
        id: sea_orm::Set(8),
        ..Default::default()
    };
    new.insert_at(&*db, Place::before(&stale)).await.unwrap();
    stale
        .into_active_model()
        .reset_all()
        .update(&*db)
        .await
        .unwrap();
    assert_eq!(db.trees().await, "1(2(5,8,4,7),3(6))");
}

#[tokio::test]
async fn they_work_without_a_level_with_zero_for_a_root_and_under_revert() {
    let db = Db::with(TOPIC, shallow::Entity).await;
    db.run("INSERT INTO topic (id, parent_id) VALUES (1, 0), (2, 1), (3, 1), (4, 0)")
        .await;
    for statement in [
        "INSERT INTO topic (id, parent_id) VALUES (5, 2)",
        "UPDATE topic SET parent_id = 4 WHERE id = 1",
    ] {
        assert_eq!(failure(db.attempt(statement).await), TriggerError::TooDeep);
    }
    let order = "SELECT id || '/' || parent_id FROM topic ORDER BY left_key";
    let first = shallow::Entity::history_of(2)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    let row = shallow::Entity::find_by_id(2)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    row.move_to(&*db, 1).await.unwrap();
    assert_eq!(db.text(order).await, "1/0 3/1 2/1 4/0");
    shallow::Entity::revert(&*db, &first).await.unwrap();
    db.run("DELETE FROM topic WHERE id = 1").await;
    assert_eq!(db.text(order).await, "4/0 2/0 3/0");
    db.assert_current(&TriggerSet::new().entity(shallow::Entity))
        .await;
}

/// A block of the manual, whose comments give the tree after each statement, or its error.
pub async fn run_example(block: &str) {
    for (statement, comment) in block.lines().filter_map(|line| line.split_once("-- ")) {
        let Some((row, level)) = comment
            .strip_prefix("TooDeep: ")
            .and_then(|it| it.split_once(" would"))
        else {
            planted(forced::Entity)
                .await
                .assert_results(&[(statement, comment)])
                .await;
            continue;
        };
        let error = planted(orphaning::Entity)
            .await
            .attempt(statement)
            .await
            .unwrap_err();
        assert!(
            error
                .to_string()
                .contains(&format!(r#"{row} of public."node" would{level}"#)),
            "{error}"
        );
    }
}
