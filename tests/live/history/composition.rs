//! History beside the other attributes, and beside users' triggers.

use super::support::*;

card!(
    #[positioned(group = "list")]
    #[history]
    moves
);
card!(
    #[positioned(group = "list")]
    #[history(shifts)]
    shifts
);

entity! {
    #[sea_orm(table_name = "node")]
    #[nested_set]
    #[history]
    node {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub parent_id: Option<i32>,
        pub left_key: i32,
        pub right_key: i32,
    }
}

entity! {
    #[sea_orm(table_name = "note")]
    #[auto_fill(column = "edits", value = "old.edits + 1")]
    #[history(ignore = "views")]
    counted {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub body: String,
        pub views: i32,
        pub edits: i32,
    }
}

const UPSERT: &str = "INSERT INTO card (id, list, position) VALUES ('a', 'A', 99), ('f', 'A', 0)
                      ON CONFLICT (id) DO UPDATE SET position = excluded.position";

async fn cards(db: &Db, statement: &str) -> String {
    let entries = db.recorded_in("card", "id, position", statement).await;
    let mut entries: Vec<_> = entries.split(", ").collect();
    entries.sort_unstable();
    entries.join(", ")
}

#[tokio::test]
async fn only_the_card_that_moved_gets_a_version_with_the_position_it_ended_at() {
    let db = Db::board(moves::Entity).await;
    for (statement, entries) in [
        ("UPDATE card SET position = 3 WHERE id = 'a'", "update a 3*"),
        ("UPDATE card SET position = position", ""),
        // b was at 2 in its last version, and has since shifted to 1.
        ("UPDATE card SET position = 2 WHERE id = 'b'", "update b 2*"),
        ("UPDATE card SET position = 99 WHERE id = 'd'", ""),
        (
            "UPDATE card SET position = 99 WHERE id = 'c'",
            "update c 4*",
        ),
        ("INSERT INTO card VALUES ('e', 'A', -7)", "insert e 1*"),
        ("DELETE FROM card WHERE id = 'b'", "delete b 2"),
        (UPSERT, "insert f 1*, update a 5*"),
        ("UPDATE card SET position = 1 WHERE id = 'a'", "update a 1*"),
    ] {
        assert_eq!(cards(&db, statement).await, entries, "{statement}");
    }
    assert_eq!(
        db.text("SELECT position FROM card_history WHERE id = 'f'")
            .await,
        "1"
    );
    assert_eq!(moves::Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn with_shifts_each_row_that_moved_gets_one_version() {
    let db = Db::board(shifts::Entity).await;
    for (statement, entries) in [
        (
            "UPDATE card SET position = 99 WHERE id = 'c'",
            "update c 4*, update d 3*",
        ),
        (UPSERT, "insert f 1*, update a 5*"),
        ("DELETE FROM card WHERE id = 'c'", "delete c 4, update a 4*"),
    ] {
        assert_eq!(cards(&db, statement).await, entries, "{statement}");
        assert_eq!(shifts::Entity::check(&*db).await.unwrap(), []);
    }
}

#[tokio::test]
async fn the_first_versions_have_the_positions_that_installation_gave() {
    let rows = "INSERT INTO card VALUES ('a', 'A', 7), ('b', 'A', NULL)";
    let db = Db::with(&format!("{CARD}; {rows}"), moves::Entity).await;
    assert_eq!(
        db.entries("card", "id, position").await,
        "snapshot a 1*, snapshot b 2*"
    );
}

#[tokio::test]
async fn nodes_are_recorded_with_their_final_keys_and_reverted_by_their_parent() {
    let table = "CREATE TABLE node (id int PRIMARY KEY, parent_id int REFERENCES node, left_key int NOT NULL, right_key int NOT NULL)";
    let db = Db::with(table, node::Entity).await;
    let recorded = async |sql| db.recorded_in("node", "id, left_key, right_key", sql).await;
    assert_eq!(
        recorded("INSERT INTO node VALUES (1, NULL), (2, 1), (3, 2) ON CONFLICT (id) DO UPDATE SET parent_id = 1").await,
        "insert 1 1 6*, insert 2 2 5*, insert 3 3 4*"
    );
    assert_eq!(
        recorded("UPDATE node SET parent_id = 1 WHERE id = 3").await,
        "update 3 4 5*"
    );
    let deleted = recorded("DELETE FROM node WHERE id = 2").await;
    assert_eq!(deleted, "delete 2 2 3");

    let two = node::Entity::restore(&*db, 2).await.unwrap();
    assert_eq!((two.left_key, two.right_key), (2, 3));
    let first = node::Entity::history_of(3)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    let three = node::Entity::revert(&*db, &first).await.unwrap();
    assert_eq!((three.parent_id, three.left_key), (Some(2), 3));
    assert_eq!(node::Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn a_fill_that_only_follows_an_ignored_field_makes_no_version() {
    let table = format!(
        "{NOTE}; ALTER TABLE note ADD edits int NOT NULL DEFAULT 0; INSERT INTO note VALUES (1, 'a')"
    );
    let db = Db::with(&table, counted::Entity).await;
    let recorded = async |sql| db.recorded_in("note", "body, edits", sql).await;
    assert_eq!(recorded("UPDATE note SET views = 1").await, "");
    assert_eq!(recorded("UPDATE note SET body = 'b'").await, "update b 2*");
    assert_eq!(recorded("UPDATE note SET edits = 7").await, "update b 7*");

    let first = counted::Entity::history().one(&*db).await.unwrap().unwrap();
    let row = counted::Entity::revert(&*db, &first).await.unwrap();
    assert_eq!(
        (&*row.body, row.edits),
        ("a", 8),
        "a counter goes on counting"
    );
}

#[tokio::test]
async fn a_row_that_a_trigger_writes_again_is_recorded_as_it_ends_up() {
    let db = notes(note::Entity).await;
    let body = "UPDATE note SET body = upper(body) WHERE id = NEW.id AND body <> upper(body);
                DELETE FROM note WHERE id = NEW.id AND body = 'GONE'";
    add_trigger(
        &db,
        "shout",
        "AFTER INSERT OR UPDATE ON note FOR EACH ROW",
        body,
    )
    .await;
    for (statement, entries) in [
        ("INSERT INTO note VALUES (3, 'c')", "insert 3 C*"),
        ("UPDATE note SET body = 'x' WHERE id = 1", "update 1 X*"),
        ("UPDATE note SET body = 'x' WHERE id = 1", ""),
        (
            "UPDATE note SET body = 'gone' WHERE id = 2",
            "delete 2 GONE",
        ),
    ] {
        assert_eq!(db.recorded(statement).await, entries, "{statement}");
    }
}
