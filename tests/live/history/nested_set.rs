//! A reverted node goes back among its siblings.

use orm_triggers::Subtree;

use super::support::*;

macro_rules! cases {
    ($name:ident, $($history:tt)*) => {
        mod $name {
            use super::*;

            entity! {
                #[sea_orm(table_name = "node")]
                #[nested_set(tree = "shop")]
                #[$($history)*]
                node {
                    #[sea_orm(primary_key, auto_increment = false)]
                    pub id: i32,
                    pub parent_id: Option<i32>,
                    pub shop: Option<i32>,
                    pub name: Option<String>,
                    pub left_key: i32,
                    pub right_key: i32,
                }
            }

            #[tokio::test]
            async fn a_node_goes_back_to_its_place() {
                let db = Db::with(NODE, node::Entity).await;
                for (statements, (id, version), trees) in CASES {
                    db.run("TRUNCATE node; DELETE FROM node_history").await;
                    for statement in statements.split("; ") {
                        db.run(&expand(statement)).await;
                    }
                    let versions = node::Entity::history_of(id).all(&*db).await.unwrap();
                    node::Entity::revert(&*db, &versions[version]).await.unwrap();
                    let mut found = Vec::new();
                    for shop in [None, Some(7)] {
                        found.extend(node::Entity::forest(&*db, shop).await.unwrap());
                    }
                    assert_eq!(shape(&found, &|it| it.id), trees, "{statements}");
                    assert_eq!(node::Entity::check(&*db).await.unwrap(), []);
                }
            }
        }
    };
}

cases!(without_shifts, history);
cases!(with_shifts, history(shifts));

const NODE: &str = "CREATE TABLE node (id int PRIMARY KEY, parent_id int, shop int, name text,
    left_key int NOT NULL, right_key int NOT NULL)";

/// Statements, the node to revert with the index of its version, and the trees afterwards.
const CASES: [(&str, (i32, usize), &str); 14] = [
    ("1(2,3,4); 2: left_key = 8", (2, 0), "1(2,3,4)"),
    ("1(2,3,4); 4: left_key = 2", (4, 0), "1(2,3,4)"),
    ("1(2,3,4); 3: left_key = 2, name = 'x'", (3, 0), "1(2,3,4)"),
    ("1(2,3,4); 3: parent_id = 2", (3, 0), "1(2,3,4)"),
    (
        "1(2,3,4); 2: left_key = 6; 2: left_key = 8",
        (2, 1),
        "1(3,2,4)",
    ),
    (
        "1(2,3,4); DELETE FROM node WHERE id = 3",
        (3, 1),
        "1(2,3,4)",
    ),
    // Its siblings are younger than its version.
    (
        "+ (1, NULL); + (2, 1); + (3, 1); + (4, 1); 2: left_key = 8",
        (2, 0),
        "1(2,3,4)",
    ),
    // The keys of its version name another place by now.
    (
        "1(2,3,4); + (5, 2), (6, 2); 3: left_key = 2",
        (3, 0),
        "1(2(5,6),3,4)",
    ),
    (
        "1(2,3,4); + (5, 3); 3: parent_id = NULL",
        (3, 0),
        "1(2,3(5),4)",
    ),
    // It has only shifted, so it stays.
    (
        "1(2,3,4); + (5, 2), (6, 2); 3: name = 'x'",
        (3, 0),
        "1(2(5,6),3,4)",
    ),
    (
        "1(2,3,4); 4: left_key = 2; 3: name = 'x'; 4: name = 'x'; 3: name = 'y'",
        (3, 1),
        "1(4,2,3)",
    ),
    (
        "+ (1, NULL), (2, NULL), (3, NULL); 2: left_key = 1",
        (2, 0),
        "1,2,3",
    ),
    // It has the left key in the other tree that it needs in this one.
    (
        "+ (1, NULL), (2, NULL), (3, NULL); 1: shop = 7",
        (1, 0),
        "1,2,3",
    ),
    (
        "1(2,3,4); 3: shop = 7, parent_id = NULL",
        (3, 0),
        "1(2,3,4)",
    ),
];

/// `+ rows` inserts, and `id: assignments` updates.
fn expand(statement: &str) -> String {
    let statement = statement.replace("1(2,3,4)", "+ (1, NULL), (2, 1), (3, 1), (4, 1)");
    match statement.split_once(": ") {
        Some((id, set)) => format!("UPDATE node SET {set} WHERE id = {id}"),
        None => statement.replace('+', "INSERT INTO node (id, parent_id) VALUES"),
    }
}

fn shape<M>(trees: &[Subtree<M>], id: &dyn Fn(&M) -> i32) -> String {
    let parts = trees.iter().map(|tree| match &tree.children[..] {
        [] => id(&tree.node).to_string(),
        children => format!("{}({})", id(&tree.node), shape(children, id)),
    });
    Vec::from_iter(parts).join(",")
}
