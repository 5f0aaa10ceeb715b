//! The tree helpers.

use diesel::prelude::*;
use orm_triggers::diesel::Place;

use super::*;

table! {
    shop.nodes {
        id -> Integer,
        tree -> Integer,
        parent_id -> Nullable<Integer>,
        name -> Text,
        left_key -> Integer,
        right_key -> Integer,
        level -> SmallInt,
    }
}

#[derive(Clone, Debug, PartialEq, Queryable, Selectable, Identifiable, AsChangeset, Triggers)]
#[diesel(table_name = nodes)]
#[nested_set(tree = "tree")]
pub struct Node {
    pub id: i32,
    tree: i32,
    parent_id: Option<i32>,
    name: String,
    left_key: i32,
    right_key: i32,
    level: i16,
}

const NODES: &str = "CREATE SCHEMA shop; CREATE TABLE shop.nodes (
    id int PRIMARY KEY, tree int NOT NULL DEFAULT 1, parent_id int REFERENCES shop.nodes, name text NOT NULL DEFAULT '',
    left_key int NOT NULL, right_key int NOT NULL, level smallint NOT NULL)";

/// `1(2(4,5),3(6))`
pub async fn tree() -> (Db, PgConnection) {
    let (db, connection) = installed(NODES, TriggerSet::new().model::<Node>()).await;
    db.run("INSERT INTO shop.nodes (id, parent_id) VALUES (1, NULL), (2, 1), (3, 1), (4, 2), (5, 2), (6, 3)")
        .await;
    (db, connection)
}

/// A model that is right about nothing but its key.
pub fn node(id: i32) -> Node {
    Node {
        id,
        tree: 9,
        parent_id: None,
        name: String::new(),
        left_key: 0,
        right_key: 0,
        level: 0,
    }
}

fn drawn(connection: &mut PgConnection, tree: i32) -> String {
    fn draw(subtrees: &[orm_triggers::Subtree<Node>]) -> String {
        let one = |it: &orm_triggers::Subtree<Node>| match it.children.is_empty() {
            true => it.node.id.to_string(),
            false => format!("{}({})", it.node.id, draw(&it.children)),
        };
        Vec::from_iter(subtrees.iter().map(one)).join(",")
    }
    draw(&Node::forest(connection, tree).unwrap())
}

#[tokio::test]
async fn nodes_are_inserted_moved_and_removed() {
    let (_db, mut connection) = tree().await;
    let c = &mut connection;
    let elsewhere = (nodes::id.eq(7), nodes::tree.eq(5), nodes::parent_id.eq(3));
    let seven = Node::insert_at(c, elsewhere, Place::before(&node(5))).unwrap();
    assert_eq!(
        (seven.tree, seven.parent_id, seven.left_key, seven.level),
        (1, Some(2), 5, 2)
    );
    Node::insert_at(c, (nodes::id.eq(8), nodes::parent_id.eq(3)), 0).unwrap();
    Node::insert_at(c, nodes::id.eq(9), Place::root_at(0)).unwrap();
    assert_eq!(drawn(c, 1), "9,1(2(4,7,5),3(8,6))");

    node(3).move_to(c, 0).unwrap();
    node(4).move_to(c, Place::last_child_of(&node(3))).unwrap();
    node(2).move_to(c, Place::root_of(2)).unwrap();
    node(9).remove(c).unwrap();
    assert_eq!(
        (drawn(c, 1), drawn(c, 2)),
        ("1(3(8,6,4))".to_owned(), "2(7,5)".to_owned())
    );

    assert_eq!(
        kind(node(1).move_to(c, Place::child_of(&node(6)))),
        TriggerError::Cycle
    );
    assert_eq!(kind(node(9).is_leaf(c)), TriggerError::RowGone);
    assert_eq!(Node::repair_tree(c, 1), Ok(0));
}

#[tokio::test]
async fn relatives_come_as_queries_to_go_on_with() {
    let (_db, mut connection) = tree().await;
    let c = &mut connection;
    for (query, ids) in [
        (node(1).children(), &[2, 3][..]),
        (node(2).self_and_descendants(), &[2, 4, 5]),
        (
            node(1).descendants().filter(nodes::level.eq(2)).limit(2),
            &[4, 5],
        ),
        (node(1).self_and_descendants_to(1), &[1, 2, 3]),
        (node(6).ancestors(), &[1, 3]),
        (node(4).siblings(), &[5]),
        (node(1).self_and_siblings(), &[1]),
        (node(3).leaves(), &[6]),
        (Node::roots(1), &[1]),
        (Node::all_leaves(1), &[4, 5, 6]),
    ] {
        assert_eq!(query.select(nodes::id).load::<i32>(c).unwrap(), ids);
    }
    assert_eq!(node(4).parent(c).unwrap().unwrap().id, 2);
    assert_eq!(
        (node(1).is_root(c), node(4).is_descendant_of(c, &node(3))),
        (Ok(true), Ok(false))
    );
    assert_eq!(
        node(3).subtree(c).unwrap().outline(|it| it.id).to_string(),
        "3\n└── 6"
    );
    assert_eq!(Node::nest(node(1).descendants().load(c).unwrap()).len(), 2);
}

#[tokio::test]
async fn saving_a_whole_stale_model_keeps_its_node_under_the_parent_that_it_names() {
    let (db, mut connection) = tree().await;
    let c = &mut connection;
    let [three, five] = [3, 5].map(|id| {
        nodes::table
            .find(id)
            .select(Node::as_select())
            .first(c)
            .unwrap()
    });
    db.run("INSERT INTO shop.nodes (id, parent_id) VALUES (7, 2)")
        .await;
    let renamed = Node {
        name: "new".to_owned(),
        ..three
    };
    diesel::update(&renamed).set(&renamed).execute(c).unwrap();
    assert_eq!(drawn(c, 1), "1(2(4,5,7),3(6))");

    db.run("UPDATE shop.nodes SET parent_id = 3 WHERE id = 5")
        .await;
    diesel::update(&five).set(&five).execute(c).unwrap();
    assert_eq!(node(5).parent(c).unwrap().unwrap().id, 2);
    assert_eq!(Node::repair_tree(c, 1), Ok(0));
}

#[tokio::test]
async fn the_root_a_common_ancestor_and_a_path_are_found() {
    let (db, connection) = &mut tree().await;
    db.run("UPDATE shop.nodes SET name = 'n' || id; INSERT INTO shop.nodes (id) VALUES (7)")
        .await;
    assert_eq!(node(5).root(connection).unwrap().id, 1);
    assert_eq!(kind(node(99).root(connection)), TriggerError::RowGone);
    let id = |found: QueryResult<Option<Node>>| found.unwrap().map(|it| it.id);
    assert_eq!(id(node(4).common_ancestor(connection, &node(5))), Some(2));
    assert_eq!(id(node(4).common_ancestor(connection, &node(7))), None);

    let path = String::from("n1/n3/n6");
    assert_eq!(
        id(Node::find_by_path(
            connection,
            1,
            nodes::name,
            path.split('/')
        )),
        Some(6)
    );
    assert_eq!(
        id(Node::find_by_path(connection, 1, nodes::name, ["n1", "n6"])),
        None
    );
    let connection = &mut connect_async(db).await;
    assert_eq!(
        id(Node::find_by_path(connection, 1, nodes::id, &[1, 2]).await),
        Some(2)
    );
}
