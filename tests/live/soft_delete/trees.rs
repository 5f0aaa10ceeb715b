//! Marked nodes keep their keys, and the helpers pass over them.

use orm_triggers::Place;
use sea_orm::{EntityTrait, Select};

use super::*;

macro_rules! node {
    ($name:ident: $key:ident, ($($tree:tt)*), ($($soft:tt)*)) => {
        entity! {
            #[derive(Default)]
            #[sea_orm(table_name = "node")]
            #[nested_set($($tree)*)]
            #[soft_delete($($soft)*)]
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub board_id: i32,
                pub parent_id: Option<i32>,
                pub left_key: $key,
                pub right_key: $key,
                pub deleted_at: Option<DateTimeUtc>,
            }
        }
    };
}

node!(cascade: i64, (), ());
node!(promote: i64, (on_delete = "promote"), ());
node!(sparse: i64, (on_delete = "promote", sparse, force), ());
node!(sorted: i64, (on_delete = "promote", order_by = "board_id"), ());
node!(orphan: i64, (on_delete = "orphan"), ());
node!(restrict: i64, (on_delete = "restrict"), ());
node!(owned: i64, (), (follows = "super::super::board::Entity", foreign_key = "board_id"));

/// `1(2(4,5),3(6))`
async fn tree(entity: impl Triggered) -> Db {
    let db = Db::new(
        "CREATE TABLE board (id int PRIMARY KEY, removed timestamp); INSERT INTO board VALUES (1), (2), (3);
         CREATE TABLE node (id int PRIMARY KEY, board_id int NOT NULL DEFAULT 1 REFERENCES board ON DELETE CASCADE,
             parent_id int REFERENCES node, left_key bigint NOT NULL, right_key bigint NOT NULL, deleted_at timestamptz)",
    )
    .await;
    db.sync(entity).await.unwrap();
    db.run(
        "INSERT INTO node (id, parent_id) VALUES (1, NULL), (2, 1), (3, 1), (4, 2), (5, 2), (6, 3)",
    )
    .await;
    db
}

/// Each kept node in the order of the tree, with its parent.
async fn shape(db: &Db) -> String {
    let nodes =
        "SELECT concat(id, '<' || parent_id) FROM node WHERE deleted_at IS NULL ORDER BY left_key";
    db.text(nodes).await
}

async fn after(entity: impl Triggered, ids: &str) -> String {
    let db = tree(entity).await;
    db.run(&format!("DELETE FROM node WHERE id IN ({ids})"))
        .await;
    db.assert_current(&TriggerSet::new().entity(entity)).await;
    shape(&db).await
}

#[tokio::test]
async fn a_node_takes_its_subtree_as_on_delete_says() {
    assert_eq!(after(cascade::Entity, "2").await, "1 3<1 6<3");
    assert_eq!(after(promote::Entity, "2").await, "1 4<1 5<1 3<1 6<3");
    assert_eq!(after(promote::Entity, "1, 2").await, "4 5 3 6<3");
    assert_eq!(after(sparse::Entity, "2").await, "1 4<1 5<1 3<1 6<3");
    assert_eq!(after(sparse::Entity, "1, 3").await, "2 4<2 5<2 6");
    assert_eq!(after(sorted::Entity, "2").await, "1 3<1 6<3 4<1 5<1");
    assert_eq!(after(orphan::Entity, "2").await, "1 3<1 6<3 4 5");
    assert_eq!(after(restrict::Entity, "2, 4, 5").await, "1 3<1 6<3");
    let db = tree(restrict::Entity).await;
    assert_eq!(
        db.refused("DELETE FROM node WHERE id IN (2, 4)").await,
        TriggerError::HasChildren
    );
}

#[tokio::test]
async fn a_subtree_comes_back_in_place_without_what_went_before() {
    let db = tree(cascade::Entity).await;
    db.run("DELETE FROM node WHERE id = 4; DELETE FROM node WHERE id = 1")
        .await;
    for statement in [
        "UPDATE node SET deleted_at = NULL WHERE id = 2",
        "INSERT INTO node (id, parent_id) VALUES (7, 6)",
        "INSERT INTO node (id, left_key) VALUES (7, 2), (8, 3)",
    ] {
        assert_eq!(
            db.refused(statement).await,
            TriggerError::DeletedParent,
            "{statement}"
        );
    }
    db.run("UPDATE node SET deleted_at = NULL WHERE id = 1")
        .await;
    assert_eq!(shape(&db).await, "1 2<1 5<2 3<1 6<3");
}

#[tokio::test]
async fn a_node_that_really_goes_takes_its_subtree_for_good() {
    let db = tree(cascade::Entity).await;
    db.run("UPDATE node SET board_id = 2 WHERE id = 2; DELETE FROM node WHERE id = 4; DELETE FROM board WHERE id = 2").await;
    assert_eq!(db.text("SELECT id FROM node ORDER BY id").await, "1 3 6");
    db.assert_current(&TriggerSet::new().entity(cascade::Entity))
        .await;
}

#[tokio::test]
async fn a_node_with_two_marked_parents_comes_back_with_the_last() {
    for between in ["", "COMMIT;"] {
        for (first, expected) in [(2, "1 2<1 4<2 3<1 6<3"), (3, "1 3<1 6<3")] {
            let db = tree(owned::Entity).await;
            db.run(&format!(
                "UPDATE node SET board_id = 2 WHERE id = 2; UPDATE node SET board_id = 3 WHERE id = 5;
                 UPDATE board SET removed = now() WHERE id = 2; {between} UPDATE board SET removed = now() WHERE id = 3;
                 UPDATE board SET removed = NULL WHERE id = {first}"
            ))
            .await;
            assert_eq!(shape(&db).await, expected);
            db.run("UPDATE board SET removed = NULL").await;
            assert_eq!(shape(&db).await, "1 2<1 4<2 5<2 3<1 6<3");
        }
    }
}

#[tokio::test]
async fn queries_and_places_pass_over_marked_nodes() {
    use cascade::{Entity, Model};
    let db = tree(Entity).await;
    db.run("DELETE FROM node WHERE id IN (4, 6)").await;
    let node = |id| Model {
        id,
        ..Model::default()
    };
    let ids = async |query: Select<Entity>| {
        Vec::from_iter(query.all(&*db).await.unwrap().iter().map(|it| it.id))
    };

    assert_eq!(ids(node(1).descendants()).await, [2, 5, 3]);
    assert_eq!(ids(node(1).descendants_to(2)).await, [2, 5, 3]);
    assert_eq!(ids(node(2).children()).await, [5]);
    assert_eq!(ids(node(5).self_and_siblings()).await, [5]);
    assert_eq!(ids(node(1).leaves()).await, [5, 3]);
    assert_eq!(ids(Entity::all_leaves(())).await, [5, 3]);
    assert_eq!(ids(Entity::nodes(())).await, [1, 2, 5, 3]);
    assert!(node(3).is_leaf(&*db).await.unwrap());
    assert!(!node(2).is_leaf(&*db).await.unwrap());
    assert_eq!(node(1).subtree(&*db).await.unwrap().iter().count(), 4);

    node(3)
        .move_to(&*db, Place::child_at(&node(2), 1))
        .await
        .unwrap();
    assert_eq!(shape(&db).await, "1 2<1 5<2 3<2");
    assert_eq!(
        kind(node(3).move_to(&*db, Place::child_of(&node(4))).await),
        TriggerError::DeletedParent
    );
    node(3).remove(&*db).await.unwrap();
    assert_eq!(Entity::find().all(&*db).await.unwrap().len(), 6);
}
