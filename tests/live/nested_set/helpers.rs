//! The Rust helpers, always given models that are right about nothing but their keys.

use orm_triggers::prelude::*;
use orm_triggers::{Place, Subtree};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select, Set, TransactionTrait};

use super::support::*;

async fn ids(db: &Db, query: Select<node::Entity>) -> Vec<i32> {
    let nodes = query.all(&**db).await.unwrap();
    nodes.iter().map(|node| node.id).collect()
}

/// `1(2(4,5(8)),3(6)),7`, beside trees 2 and NULL with the same keys.
async fn orchard() -> Db {
    let db = planted(node::Entity).await;
    db.run(
        "INSERT INTO node (id, parent_id) VALUES (7, NULL), (8, 5);
         INSERT INTO node SELECT id + 10, 2, parent_id + 10, left_key, right_key FROM node;
         INSERT INTO node SELECT id + 20, NULL, parent_id + 20, left_key, right_key FROM node WHERE tree = 1",
    )
    .await;
    db
}

#[tokio::test]
async fn queries_find_the_relatives_of_today() {
    let db = orchard().await;
    for (base, tree) in [(0, Some(1)), (20, None)] {
        let [one, two, four, five] = [1, 2, 4, 5].map(|id| stale(base + id));
        let cases: [(_, &[i32]); 21] = [
            (node::Entity::nodes(tree), &[1, 2, 4, 5, 8, 3, 6, 7]),
            (node::Entity::roots(tree), &[1, 7]),
            (node::Entity::all_leaves(tree), &[4, 8, 6, 7]),
            (node::Entity::leaves(tree), &[4, 8, 6, 7]),
            (one.children(), &[2, 3]),
            (two.descendants(), &[4, 5, 8]),
            (two.self_and_descendants(), &[2, 4, 5, 8]),
            (one.descendants_to(2), &[2, 4, 5, 3, 6]),
            (one.descendants_to(0), &[]),
            (one.self_and_descendants_to(1), &[1, 2, 3]),
            (two.self_and_descendants_to(u32::MAX), &[2, 4, 5, 8]),
            (five.ancestors(), &[1, 2]),
            (five.self_and_ancestors(), &[1, 2, 5]),
            (one.self_and_ancestors(), &[1]),
            (five.siblings(), &[4]),
            (one.siblings(), &[7]),
            (five.self_and_siblings(), &[4, 5]),
            (two.leaves(), &[4, 8]),
            (four.leaves(), &[]),
            (four.self_or_leaves(), &[4]),
            (
                one.descendants().filter(node::Column::Level.eq(2)),
                &[4, 5, 6],
            ),
        ];
        for (index, (query, expected)) in cases.into_iter().enumerate() {
            let expected: Vec<_> = expected.iter().map(|id| base + id).collect();
            assert_eq!(ids(&db, query).await, expected, "case {index} in {tree:?}");
        }
    }
    let gone = stale(99);
    for query in [
        gone.self_and_descendants(),
        gone.self_and_ancestors(),
        gone.self_and_siblings(),
    ] {
        assert_eq!(ids(&db, query).await, [0; 0]);
    }
}

#[tokio::test]
async fn questions_are_answered_from_the_table() {
    let db = orchard().await;
    let db = &*db;
    let [one, two, three, eight, gone] = [1, 2, 3, 8, 99].map(stale);
    assert_eq!(eight.parent(db).await.unwrap().unwrap().id, 5);
    assert_eq!(one.parent(db).await.unwrap(), None);
    assert!(one.is_root(db).await.unwrap() && !two.is_root(db).await.unwrap());
    assert!(eight.is_leaf(db).await.unwrap() && !three.is_leaf(db).await.unwrap());
    assert!(one.is_ancestor_of(db, &eight).await.unwrap());
    assert!(eight.is_descendant_of(db, &two).await.unwrap());
    for other in [&two, &three, &one, &stale(18)] {
        assert!(!two.is_ancestor_of(db, other).await.unwrap());
    }
    for kind in [
        failure(gone.parent(db).await),
        failure(gone.is_leaf(db).await),
        failure(gone.subtree(db).await),
        failure(gone.is_ancestor_of(db, &one).await),
        failure(one.is_ancestor_of(db, &gone).await),
        failure(gone.remove(db).await),
        failure(gone.move_to(db, 0).await),
        failure(two.move_to(db, Place::before(&gone)).await),
    ] {
        assert_eq!(kind, TriggerError::RowGone);
    }
}

#[tokio::test]
async fn a_subtree_is_nested_and_prints_as_an_outline() {
    let db = orchard().await;
    let db = &*db;
    let subtree = stale(1).subtree(db).await.unwrap();
    let outline = [
        "1",
        "├── 2",
        "│   ├── 4",
        "│   └── 5",
        "│       └── 8",
        "└── 3",
        "    └── 6",
    ];
    assert_eq!(
        subtree.outline(|node| node.id).to_string(),
        outline.join("\n")
    );
    assert_eq!(subtree.children[1].children[0].node.id, 6);

    let forest = node::Entity::forest(db, Some(1)).await.unwrap();
    assert_eq!((forest.len(), &forest[0]), (2, &subtree));
    let filtered = stale(1)
        .descendants()
        .filter(node::Column::Id.is_in([2, 8, 6]));
    let nested = Subtree::nest(filtered.all(db).await.unwrap());
    let outlines: Vec<_> = nested
        .iter()
        .map(|top| top.outline(|node| node.id).to_string())
        .collect();
    assert_eq!(outlines, ["2\n└── 8", "6"]);
}

#[tokio::test]
async fn a_node_is_inserted_at_any_place() {
    let db = planted(node::Entity).await;
    let [two, four, six] = [2, 4, 6].map(stale);
    for (place, expected) in [
        (Place::child_of(&two), "1(2(4,5,7),3(6))"),
        (Place::first_child_of(&two), "1(2(7,4,5),3(6))"),
        (Place::first_child_of(&six), "1(2(4,5),3(6(7)))"),
        (Place::last_child_of(&two), "1(2(4,5,7),3(6))"),
        (Place::child_at(&two, 1), "1(2(4,7,5),3(6))"),
        (Place::before(&four), "1(2(7,4,5),3(6))"),
        (Place::after(&two), "1(2(4,5),7,3(6))"),
        (Place::after(&stale(1)), "1(2(4,5),3(6)),7"),
        (Place::root(), "1(2(4,5),3(6)),7"),
        (Place::root_at(0), "7,1(2(4,5),3(6))"),
        (Place::from(0), "7,1(2(4,5),3(6))"),
        (Place::root_of(None), "NULL: 7 | 1(2(4,5),3(6))"),
    ] {
        db.replant().await;
        let inserted = new_node(7).insert_at(&*db, place).await.unwrap();
        let forest = db.forest().await;
        assert_eq!(
            (forest.to_string().as_str(), &forest.0[&7]),
            (expected, &inserted)
        );
    }

    let mut child = new_node(8);
    child.parent_id = Set(Some(1));
    child.clone().insert_at(&*db, 1).await.unwrap();
    assert_eq!(db.trees().await, "NULL: 7 | 1(2(4,5),8,3(6))");
    (child.id, child.tree) = (Set(9), Set(None));
    assert_eq!(
        failure(child.insert_at(&*db, 1).await),
        TriggerError::MissingParent
    );
}

#[tokio::test]
async fn a_node_moves_to_any_place_with_its_descendants() {
    let db = planted(node::Entity).await;
    let [one, two, three, six, nine] = [1, 2, 3, 6, 9].map(stale);
    for (id, place, expected) in [
        (2, Place::child_of(&three), "1(3(6,2(4,5))) | 2: 9"),
        (2, Place::first_child_of(&three), "1(3(2(4,5),6)) | 2: 9"),
        (2, Place::last_child_of(&one), "1(3(6),2(4,5)) | 2: 9"),
        (6, Place::child_at(&two, 1), "1(2(4,6,5),3) | 2: 9"),
        (4, Place::from(1), "1(2(5,4),3(6)) | 2: 9"),
        (5, Place::from(0), "1(2(5,4),3(6)) | 2: 9"),
        (4, Place::from(usize::MAX), "1(2(5,4),3(6)) | 2: 9"),
        (3, Place::before(&two), "1(3(6),2(4,5)) | 2: 9"),
        (2, Place::after(&six), "1(3(6,2(4,5))) | 2: 9"),
        (6, Place::after(&three), "1(2(4,5),3,6) | 2: 9"),
        (2, Place::root(), "1(3(6)),2(4,5) | 2: 9"),
        (2, Place::root_at(0), "2(4,5),1(3(6)) | 2: 9"),
        (2, Place::root_of(Some(3)), "1(3(6)) | 2: 9 | 3: 2(4,5)"),
        (2, Place::child_of(&nine), "1(3(6)) | 2: 9(2(4,5))"),
        (1, Place::before(&nine), "2: 1(2(4,5),3(6)),9"),
        (9, Place::before(&one), "9,1(2(4,5),3(6))"),
    ] {
        db.replant().await;
        db.run("INSERT INTO node (id, tree) VALUES (9, 2)").await;
        let moved = stale(id).move_to(&*db, place).await.unwrap();
        let forest = db.forest().await;
        assert_eq!(
            (forest.to_string().as_str(), &forest.0[&id]),
            (expected, &moved)
        );
    }
    for place in [Place::child_of(&two), Place::after(&stale(4))] {
        assert_eq!(failure(two.move_to(&*db, place).await), TriggerError::Cycle);
    }
}

#[tokio::test]
async fn a_node_that_is_there_already_is_not_written() {
    let db = planted(node::Entity).await;
    let [one, two, three] = [1, 2, 3].map(stale);
    let addresses = "SELECT ctid FROM node ORDER BY id";
    let before = db.text(addresses).await;
    for place in [
        Place::child_of(&one),
        0.into(),
        Place::before(&three),
        Place::before(&two),
        Place::after(&two),
    ] {
        two.move_to(&*db, place).await.unwrap();
    }
    one.move_to(&*db, Place::root()).await.unwrap();
    assert_eq!(db.text(addresses).await, before);
}

#[tokio::test]
async fn remove_returns_the_node_and_rolls_back_with_its_transaction() {
    let db = planted(node::Entity).await;
    let transaction = db.begin().await.unwrap();
    assert_eq!(stale(2).remove(&transaction).await.unwrap().right_key, 7);
    assert_eq!(transaction.trees().await, "1(3(6))");
    transaction.rollback().await.unwrap();
    assert_eq!(db.trees().await, START);
}

#[tokio::test]
async fn a_sorted_tree_takes_a_parent_but_no_index() {
    let db = planted(sorted::Entity).await;
    db.run("UPDATE node SET name = id").await;
    let get = async |id| {
        sorted::Entity::find_by_id(id)
            .one(&*db)
            .await
            .unwrap()
            .unwrap()
    };
    let (three, four) = (get(3).await, get(4).await);
    four.move_to(&*db, Place::child_of(&three)).await.unwrap();
    for place in [
        Place::last_child_of(&three),
        Place::before(&three),
        0.into(),
    ] {
        assert_eq!(
            failure(four.move_to(&*db, place).await),
            TriggerError::KeptSorted
        );
    }
    assert_eq!(db.trees().await, "1(2(5),3(4,6))");
}

#[tokio::test]
async fn helpers_refuse_to_work_without_the_triggers() {
    let db = planted(node::Entity).await;
    let transaction = db.begin().await.unwrap();
    orm_triggers::pause(&transaction).await.unwrap();
    assert_eq!(
        failure(stale(2).move_to(&transaction, 1).await),
        TriggerError::Paused
    );
    transaction.rollback().await.unwrap();
    db.run("ALTER TABLE node DISABLE TRIGGER USER").await;
    assert_eq!(
        failure(stale(2).remove(&*db).await),
        TriggerError::NotInstalled
    );
}

#[tokio::test]
async fn the_root_a_common_ancestor_and_a_path_are_found_from_stale_models() {
    let db = planted(node::Entity).await;
    db.run(
        "INSERT INTO node (id, tree, parent_id) VALUES (7, 1, NULL), (8, NULL, NULL), (9, NULL, 8);
         UPDATE node SET name = (ARRAY['a', 'b', 'b', 'c', 'd', 'e', 'b', 'a', 'b'])[id]",
    )
    .await;
    for (id, root) in [(5, 1), (1, 1), (7, 7), (9, 8)] {
        assert_eq!(stale(id).root(&*db).await.unwrap().id, root);
    }
    let meeting = async |a, b| stale(a).common_ancestor(&*db, &stale(b)).await;
    for (a, b, expected) in [
        (4, 5, Some(2)),
        (4, 6, Some(1)),
        (6, 3, Some(3)),
        (5, 5, Some(5)),
        (4, 7, None),
        (4, 9, None),
    ] {
        assert_eq!(
            meeting(a, b).await.unwrap().map(|it| it.id),
            expected,
            "{a} and {b}"
        );
    }
    assert_eq!(failure(stale(99).root(&*db).await), TriggerError::RowGone);
    for (a, b) in [(99, 1), (1, 99), (99, 99)] {
        assert_eq!(failure(meeting(a, b).await), TriggerError::RowGone);
    }

    for (tree, path, expected) in [
        (Some(1), "a", Some(1)),
        (Some(1), "a/b", Some(2)),
        // Only the second `b` has such a child.
        (Some(1), "a/b/e", Some(6)),
        (Some(1), "b", Some(7)),
        (Some(1), "b/c", None),
        (Some(1), "a/b/c/d", None),
        (Some(1), "", None),
        (None, "a/b", Some(9)),
        (Some(2), "a", None),
    ] {
        let found =
            node::Entity::find_by_path(&*db, tree, node::Column::Name, path.split_terminator('/'));
        assert_eq!(found.await.unwrap().map(|it| it.id), expected, "{path}");
    }
}
