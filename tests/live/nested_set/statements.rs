//! What plain SQL does. Every case starts from `1(2(4,5),3(6))`:
//!
//! ```text
//! 1  2  3 4  5 6  7  8  9 10  11  12
//! (1 (2 (4)  (5)  )  (3 (6)   )   )
//! ```

use orm_triggers::prelude::*;
use sea_orm::{ActiveModelTrait, EntityTrait, IntoActiveModel, Set};

use super::support::*;

const KEYS: &str = "RETURNING concat_ws(' ', left_key, right_key, level, parent_id)";

#[tokio::test]
async fn a_new_node_goes_where_its_parent_and_left_key_say() {
    let db = planted(node::Entity).await;
    let insert = "INSERT INTO node (id, parent_id, left_key) VALUES";
    for (values, returned, expected) in [
        ("(7, 2, NULL)", "7 8 2 2", "1(2(4,5,7),3(6))"),
        ("(7, NULL, 5)", "5 6 2 2", "1(2(4,7,5),3(6))"),
        ("(7, NULL, 4)", "4 5 3 4", "1(2(4(7),5),3(6))"),
        ("(7, NULL, 1)", "1 2 0", "7,1(2(4,5),3(6))"),
        ("(7, NULL, 13)", "13 14 0", "1(2(4,5),3(6)),7"),
        ("(7, NULL, NULL)", "13 14 0", "1(2(4,5),3(6)),7"),
        ("(7, 1, 4)", "8 9 1 1", "1(2(4,5),7,3(6))"),
        ("(7, 3, -5)", "9 10 2 3", "1(2(4,5),3(7,6))"),
        ("(7, 2, 99)", "7 8 2 2", "1(2(4,5,7),3(6))"),
    ] {
        db.replant().await;
        assert_eq!(
            db.text(&format!("{insert} {values} {KEYS}")).await,
            returned
        );
        assert_eq!(db.trees().await, expected);
    }
}

#[tokio::test]
async fn many_new_nodes_keep_the_order_they_were_written_in() {
    planted(node::Entity).await.assert_results(&[
        ("INSERT INTO node (id, parent_id) VALUES (8, 7), (7, 3)", "1(2(4,5),3(6,7(8)))"),
        ("INSERT INTO node (id, parent_id) VALUES (9, 4), (7, 4), (11, NULL), (8, 4), (10, NULL)", "1(2(4(9,7,8),5),3(6)),11,10"),
        ("INSERT INTO node (id, left_key) VALUES (9, 5), (8, 5), (7, 10), (10, 13), (11, 13)", "1(2(4,9,8,5),3(6(7))),10,11"),
        ("INSERT INTO node VALUES (7, 1, 2, 0, 0, 0), (8, 1, NULL, 0, 0, 0)", "1(2(4,5,7),3(6)),8"),
        ("INSERT INTO node (id, tree, parent_id) VALUES (7, NULL, 8), (8, NULL, NULL), (9, 2, NULL)", "NULL: 8(7) | 1(2(4,5),3(6)) | 2: 9"),
    ]).await;
}

#[tokio::test]
async fn an_import_that_brings_keys_keeps_its_order() {
    let db = planted(node::Entity).await;
    db.run("INSERT INTO node (id, parent_id) VALUES (9, NULL), (8, 9), (7, NULL); CREATE TABLE copy AS TABLE node").await;
    let insert = "TRUNCATE node; INSERT INTO node";
    for import in [
        format!("{insert} SELECT * FROM copy ORDER BY id"),
        format!("{insert} SELECT * FROM copy ORDER BY id DESC"),
        format!(
            "{insert} (id, parent_id, left_key) SELECT id, parent_id, left_key * 10 FROM copy ORDER BY id"
        ),
        format!(
            "{insert} (id, parent_id, left_key) SELECT id, parent_id, left_key - 1 FROM copy ORDER BY id DESC"
        ),
        format!("{insert} (id, left_key) SELECT id, left_key FROM copy ORDER BY id"),
        format!("{insert} (id, left_key) SELECT id, left_key FROM copy ORDER BY id DESC"),
        format!(
            "{insert} SELECT * FROM copy WHERE left_key < 5; INSERT INTO node SELECT * FROM copy WHERE left_key >= 5"
        ),
    ] {
        db.run(&import).await;
        assert_eq!(db.trees().await, "1(2(4,5),3(6)),9(8),7", "{import}");
    }
}

#[tokio::test]
async fn copies_from_the_middle_of_a_tree_start_another() {
    let db = planted(node::Entity).await;
    db.run("CREATE TABLE copy AS TABLE node").await;
    let copy = |parent, rows| {
        format!(
            "INSERT INTO node SELECT id, tree, {parent}, left_key, right_key, level FROM copy WHERE id IN {rows}"
        )
    };
    for (statement, expected) in [
        (copy("NULL", "(2)"), "2"),
        (
            copy("NULL", "(6) ON CONFLICT (id) DO UPDATE SET name = 'n'"),
            "6",
        ),
        (copy("NULL", "(4, 5) ORDER BY id DESC"), "4,5"),
        (copy("NULL", "(2, 4, 5) ORDER BY id"), "2(4,5)"),
        (
            copy("NULL", "(2, 3, 4, 5, 6) ORDER BY id DESC"),
            "2(4,5),3(6)",
        ),
        (
            copy("nullif(parent_id, 1)", "(2, 4, 5) ORDER BY id"),
            "2(4,5)",
        ),
    ] {
        db.run(&format!("TRUNCATE node; {statement}")).await;
        assert_eq!(db.trees().await, expected, "{statement}");
    }
    db.run("TRUNCATE node").await;
    let keys = copy(
        "NULL",
        "(5) RETURNING concat_ws(' ', left_key, right_key, level)",
    );
    assert_eq!(db.text(&keys).await, "1 2 0");
    db.run("INSERT INTO node SELECT n, n, NULL, 8, 11 FROM generate_series(7, 8) n")
        .await;
    assert_eq!(db.text("SELECT left_key FROM node").await, "1 1 1");
}

#[tokio::test]
async fn copy_builds_the_tree() {
    let db = planted(node::Entity).await;
    db.copy_in(
        "COPY node (id, parent_id) FROM STDIN",
        "9\t8\n8\t2\n7\t2\n10\t\\N\n",
    )
    .await;
    assert_eq!(db.trees().await, "1(2(4,5,8(9),7),3(6)),10");
}

#[tokio::test]
async fn one_move_returns_its_final_keys() {
    let db = planted(node::Entity).await;
    for (change, returned, expected) in [
        ("parent_id = NULL WHERE id = 2", "7 12 0", "1(3(6)),2(4,5)"),
        ("parent_id = 6 WHERE id = 2", "4 9 3 6", "1(3(6(2(4,5))))"),
        ("parent_id = 4 WHERE id = 3", "4 7 3 4", "1(2(4(3(6)),5))"),
        ("left_key = 2 WHERE id = 3", "2 5 1 1", "1(3(6),2(4,5))"),
        ("left_key = 12 WHERE id = 2", "6 11 1 1", "1(3(6),2(4,5))"),
        ("left_key = 8 WHERE id = 2", "2 7 1 1", START),
        ("left_key = 13 WHERE id = 4", "11 12 0", "1(2(5),3(6)),4"),
        (
            "parent_id = 3, left_key = 1 WHERE id = 5",
            "7 8 2 3",
            "1(2(4),3(5,6))",
        ),
        (
            "tree = 2, parent_id = NULL WHERE id = 2",
            "1 6 0",
            "1(3(6)) | 2: 2(4,5)",
        ),
        ("tree = NULL WHERE id = 1", "1 12 0", "NULL: 1(2(4,5),3(6))"),
        (
            "id = 9, parent_id = 3 WHERE id = 4",
            "9 10 2 3",
            "1(2(5),3(6,9))",
        ),
        ("right_key = 0, level = -1 WHERE id = 2", "2 7 1 1", START),
        (
            "left_key = NULL, right_key = NULL, level = NULL WHERE id = 2",
            "2 7 1 1",
            START,
        ),
        (
            "left_key = 9, right_key = 10 WHERE id = 4",
            "3 4 2 2",
            START,
        ),
    ] {
        db.replant().await;
        assert_eq!(
            db.text(&format!("UPDATE node SET {change} {KEYS}")).await,
            returned,
            "{change}"
        );
        assert_eq!(db.trees().await, expected, "{change}");
    }
}

#[tokio::test]
async fn many_moves_keep_their_previous_order() {
    planted(node::Entity).await.assert_results(&[
        ("UPDATE node SET parent_id = 3 WHERE id IN (5, 4)", "1(2,3(6,4,5))"),
        ("UPDATE node SET parent_id = NULL", "1,2,4,5,3,6"),
        ("UPDATE node SET parent_id = 1 WHERE id > 1", "1(2,3,4,5,6)"),
        ("UPDATE node SET parent_id = CASE id WHEN 1 THEN 2 END WHERE id <= 2", "2(4,5,1(3(6)))"),
        ("UPDATE node SET left_key = 8 - left_key WHERE id IN (4, 5)", "1(2(5,4),3(6))"),
        ("UPDATE node SET left_key = CASE id WHEN 4 THEN 10 ELSE 5 END WHERE id IN (4, 3)", "1(2(3(6(4)),5))"),
        ("UPDATE node SET left_key = left_key + 2, right_key = right_key + 2", START),
        ("UPDATE node SET tree = 2", "2: 1(2(4,5),3(6))"),
        ("UPDATE node SET id = -id, parent_id = -parent_id", "-1(-2(-4,-5),-3(-6))"),
        ("INSERT INTO node (id, tree) VALUES (7, 2); UPDATE node SET tree = 2, parent_id = 7 WHERE id IN (3, 2)", "1 | 2: 7(2(4,5),3(6))"),
        ("INSERT INTO node (id, tree) VALUES (7, 2); UPDATE node SET tree = 3 - tree", "7 | 2: 1(2(4,5),3(6))"),
    ]).await;
}

#[tokio::test]
async fn a_stale_row_written_back_whole_does_not_move() {
    let db = planted(node::Entity).await;
    let old = node::Entity::find_by_id(3)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    db.run("INSERT INTO node (id, parent_id) VALUES (7, 2)")
        .await;
    let mut whole = old.into_active_model().reset_all();
    whole.name = Set(Some("renamed".to_owned()));
    let saved = whole.update(&*db).await.unwrap();
    assert_eq!(
        (saved.left_key, saved.right_key, saved.name.as_deref()),
        (10, 13, Some("renamed"))
    );
    assert_eq!(db.trees().await, "1(2(4,5,7),3(6))");
}

#[tokio::test]
async fn a_whole_row_keeps_its_parent_even_if_only_its_left_key_is_stale() {
    let db = planted(node::Entity).await;
    let write_back = "UPDATE node SET (parent_id, left_key, right_key) = (o.parent_id, o.left_key, o.right_key) FROM old o
                      WHERE o.id = node.id AND o.id IN";
    db.run("CREATE TABLE old AS TABLE node").await;
    db.assert_results(&[
        (
            &format!("UPDATE node SET parent_id = 2 WHERE id = 6; {write_back} (3)"),
            "1(2(4,5,6),3)",
        ),
        (
            &format!("UPDATE node SET parent_id = 3 WHERE id = 4; {write_back} (3)"),
            "1(2(5),3(6,4))",
        ),
        (
            &format!("UPDATE node SET parent_id = 2 WHERE id = 6; {write_back} (3, 4, 2)"),
            "1(2(4,5,6),3)",
        ),
        (
            "UPDATE node SET left_key = 2, right_key = right_key WHERE id = 3",
            "1(3(6),2(4,5))",
        ),
        (
            "UPDATE node SET left_key = 1, right_key = right_key WHERE id IN (3, 5)",
            "1(3(6),2(5,4))",
        ),
    ])
    .await;
}

#[tokio::test]
async fn a_missing_parent_is_the_same_error_under_a_foreign_key() {
    let db = planted(node::Entity).await;
    db.run(FOREIGN_KEY).await;
    db.assert_refused(
        TriggerError::MissingParent,
        &[
            "INSERT INTO node (id, parent_id) VALUES (7, 99)",
            "UPDATE node SET parent_id = 99 WHERE id = 2",
        ],
    )
    .await;
}

#[tokio::test]
async fn waiting_rows_pass_a_check_that_ties_the_level_to_the_parent() {
    let db = planted(node::Entity).await;
    db.run("ALTER TABLE node ADD CHECK ((parent_id IS NULL) = (level = 0) AND left_key > 0)")
        .await;
    db.assert_results(&[(
        "UPDATE node SET parent_id = NULL WHERE id IN (4, 5)",
        "1(2,3(6)),4,5",
    )])
    .await;
}

#[tokio::test]
async fn an_upsert_moves_only_what_it_means_to() {
    let whole = "ON CONFLICT (id) DO UPDATE SET (parent_id, left_key, right_key, level) =
                 (excluded.parent_id, excluded.left_key, excluded.right_key, excluded.level)";
    planted(node::Entity).await.assert_results(&[
        (&format!("INSERT INTO node (id, parent_id) VALUES (4, 3), (7, 3), (5, 2), (1, NULL) {whole}"), "1(2(5),3(6,4,7))"),
        (&format!("INSERT INTO node (id, parent_id) VALUES (4, 2) {whole}"), START),
        (&format!("INSERT INTO node VALUES (5, 1, 2, 3, 4, 2) {whole}"), START),
        (&format!("INSERT INTO node (id) VALUES (7); INSERT INTO node VALUES (7, 1, NULL, 5, 6, 0) {whole}"), "1(2(4,5),3(6)),7"),
        ("INSERT INTO node (id, left_key) VALUES (3, 2) ON CONFLICT (id) DO UPDATE SET left_key = excluded.left_key", "1(3(6),2(4,5))"),
        ("INSERT INTO node (id, parent_id) VALUES (4, 2), (2, 1) ON CONFLICT (id) DO UPDATE SET left_key = excluded.left_key", START),
        ("INSERT INTO node (id, left_key) VALUES (4, 5) ON CONFLICT (id) DO UPDATE SET parent_id = excluded.parent_id", "1(2(5),3(6)),4"),
        ("INSERT INTO node (id, left_key) VALUES (4, 1) ON CONFLICT DO NOTHING", START),
        ("INSERT INTO node (id, parent_id) VALUES (4, 99), (7, 3), (5, 3) ON CONFLICT DO NOTHING", "1(2(4,5),3(6,7))"),
    ]).await;
}

#[tokio::test]
async fn several_writes_in_one_statement_settle_together() {
    let db = planted(node::Entity).await;
    db.assert_results(&[
        ("WITH a AS (DELETE FROM node WHERE id = 2), b AS (UPDATE node SET parent_id = 6 WHERE id = 5)
          INSERT INTO node (id, parent_id) VALUES (7, 5)", "1(3(6(5(7))))"),
        ("WITH a AS (DELETE FROM node WHERE id = 4) INSERT INTO node (id, left_key) VALUES (7, 3), (8, 7)", "1(2(7,5,8),3(6))"),
        ("WITH a AS (DELETE FROM node WHERE id = 2) UPDATE node SET left_key = 9 WHERE id IN (4, 5)", "1(3(4,5,6))"),
        ("WITH a AS (DELETE FROM node WHERE id = 2 RETURNING id) INSERT INTO node (id, parent_id) SELECT id, 6 FROM a", "1(3(6(2(4,5))))"),
    ]).await;
    if db.has_merge().await {
        db.assert_results(&[(
            "MERGE INTO node USING (VALUES (4, NULL), (5, 7), (7, 3)) v (id, parent) ON node.id = v.id
             WHEN MATCHED AND v.parent IS NULL THEN DELETE WHEN MATCHED THEN UPDATE SET parent_id = v.parent
             WHEN NOT MATCHED THEN INSERT (id, parent_id) VALUES (v.id, v.parent)",
            "1(2,3(6,7(5)))",
        )]).await;
    }
}

#[tokio::test]
async fn mistakes_are_typed_and_change_nothing() {
    let db = planted(node::Entity).await;
    db.run("INSERT INTO node (id, tree) VALUES (9, 2)").await;
    db.assert_refused(
        TriggerError::Cycle,
        &[
            "UPDATE node SET parent_id = 4 WHERE id = 2",
            "UPDATE node SET parent_id = 2 WHERE id = 2",
            "UPDATE node SET parent_id = 5 - id WHERE id IN (2, 3)",
            "UPDATE node SET parent_id = 4, tree = 2 WHERE id = 2",
            "INSERT INTO node (id, parent_id) VALUES (7, 7)",
            "INSERT INTO node (id, parent_id) VALUES (7, 8), (8, 7)",
        ],
    )
    .await;
    db.assert_refused(
        TriggerError::MissingParent,
        &[
            "UPDATE node SET parent_id = 99 WHERE id = 2",
            "UPDATE node SET parent_id = 9 WHERE id = 2",
            "UPDATE node SET tree = 2 WHERE id = 2",
            "UPDATE node SET id = 20 WHERE id = 2",
            "INSERT INTO node (id, parent_id) VALUES (7, 99)",
            "INSERT INTO node (id, parent_id) VALUES (7, 1), (8, 9)",
        ],
    )
    .await;
    db.assert_refused(
        TriggerError::InvalidPlace,
        &[
            "UPDATE node SET left_key = 3 WHERE id = 2",
            "UPDATE node SET left_key = 7 WHERE id = 2",
            "UPDATE node SET left_key = 14 WHERE id = 2",
            "UPDATE node SET left_key = 0 WHERE id = 2",
            "UPDATE node SET left_key = -left_key",
            "INSERT INTO node (id, left_key) VALUES (7, 14)",
            "INSERT INTO node (id, left_key) VALUES (7, 0)",
            "INSERT INTO node (id, tree, left_key) VALUES (7, 3, 2)",
            "INSERT INTO node VALUES (7, 3, NULL, 0, 3), (8, 3, NULL, 1, 2)",
            "INSERT INTO node VALUES (7, 3, NULL, 10, 40), (8, 3, NULL, 20, 30)",
            "INSERT INTO node (id, left_key) VALUES (7, NULL), (8, 99)",
        ],
    )
    .await;
}

#[tokio::test]
async fn an_error_names_the_table_the_rows_and_the_fix() {
    let db = planted(restricting::Entity).await;
    for (statement, state, message) in [
        (
            "UPDATE node SET parent_id = 4 WHERE id = 2",
            "23514",
            "in public.\"node\", a node would be its own ancestor: row 2 has parent 4, row 4 has parent 2; choose a parent outside its subtree",
        ),
        (
            "UPDATE node SET tree = 2 WHERE id = 3",
            "23503",
            "in public.\"node\", row 3 has parent 1, which is in another tree; give each a parent in its own tree, or make it a root",
        ),
        (
            "UPDATE node SET left_key = 20 WHERE id = 3",
            "22023",
            "left key 20 is no place for row 3 of public.\"node\"; give one from 1 to 13 that is outside its own subtree, or set its parent",
        ),
        (
            "DELETE FROM node WHERE id = 3",
            "23001",
            "row 3 of public.\"node\" has children, such as row 6; move or delete them first",
        ),
    ] {
        let error = db.attempt(statement).await.unwrap_err();
        assert_eq!(sqlstate(&error), state);
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[tokio::test]
async fn deletes_cascade_with_any_foreign_key_that_agrees() {
    for foreign_key in [
        "SELECT",
        FOREIGN_KEY,
        &format!("{FOREIGN_KEY} ON DELETE CASCADE"),
        &format!("{FOREIGN_KEY} DEFERRABLE INITIALLY DEFERRED"),
    ] {
        let db = Db::with(&format!("{NODE}; {foreign_key}"), node::Entity).await;
        db.assert_results(&[
            ("DELETE FROM node WHERE id IN (4, 6)", "1(2(5),3)"),
            ("DELETE FROM node WHERE id = 2", "1(3(6))"),
            ("DELETE FROM node WHERE id IN (2, 4, 6)", "1(3)"),
            ("DELETE FROM node WHERE id IN (2, 3)", "1"),
            ("DELETE FROM node WHERE id = 1", ""),
        ])
        .await;
        assert_eq!(db.working_rows("locks").await, 0);
    }
}

#[tokio::test]
async fn promoted_children_take_the_place_of_their_parent() {
    for foreign_key in ["SELECT", FOREIGN_KEY] {
        let db = Db::with(&format!("{NODE}; {foreign_key}"), promoting::Entity).await;
        db.assert_results(&[
            ("DELETE FROM node WHERE id = 2", "1(4,5,3(6))"),
            ("DELETE FROM node WHERE id = 1", "2(4,5),3(6)"),
            ("DELETE FROM node WHERE id IN (1, 2)", "4,5,3(6)"),
            ("DELETE FROM node WHERE id IN (2, 3, 4)", "1(5,6)"),
        ])
        .await;
    }
}

#[tokio::test]
async fn restrict_lets_only_whole_subtrees_go() {
    for foreign_key in [
        "SELECT",
        FOREIGN_KEY,
        &format!("{FOREIGN_KEY} ON DELETE RESTRICT"),
    ] {
        let db = Db::with(&format!("{NODE}; {foreign_key}"), restricting::Entity).await;
        db.replant().await;
        db.assert_refused(
            TriggerError::HasChildren,
            &[
                "DELETE FROM node WHERE id = 2",
                "DELETE FROM node WHERE id IN (2, 4, 6)",
            ],
        )
        .await;
        db.assert_results(&[("DELETE FROM node WHERE id IN (2, 4, 5)", "1(3(6))")])
            .await;
    }
}

#[tokio::test]
async fn foreign_key_actions_keep_the_trees_whole() {
    let db = planted(promoting::Entity).await;
    db.run(&format!(
        "{FOREIGN_KEY} ON UPDATE CASCADE;
         CREATE TABLE shop (id int PRIMARY KEY); INSERT INTO shop VALUES (1), (2);
         CREATE TABLE tag (name text PRIMARY KEY); INSERT INTO tag VALUES ('a'), ('b');
         ALTER TABLE node ADD FOREIGN KEY (tree) REFERENCES shop ON UPDATE CASCADE ON DELETE CASCADE,
             ADD FOREIGN KEY (name) REFERENCES tag ON DELETE CASCADE"
    )).await;
    for (statement, expected) in [
        ("UPDATE node SET id = 9 WHERE id = 2", "1(9(4,5),3(6))"),
        ("UPDATE shop SET id = 3 WHERE id = 1", "3: 1(9(4,5),3(6))"),
        (
            "UPDATE node SET name = CASE id WHEN 9 THEN 'a' WHEN 1 THEN 'b' END; DELETE FROM tag",
            "3: 4,5,3(6)",
        ),
        (
            "INSERT INTO node (id, tree) VALUES (7, 2); DELETE FROM shop WHERE id = 3",
            "2: 7",
        ),
    ] {
        db.run(statement).await;
        assert_eq!(db.trees().await, expected, "{statement}");
    }
}

#[tokio::test]
async fn a_subtree_changes_tree_under_a_foreign_key_that_includes_it() {
    for action in ["", "ON UPDATE CASCADE"] {
        let key = "ALTER TABLE node ADD UNIQUE (tree, id), ADD FOREIGN KEY (tree, parent_id) REFERENCES node (tree, id)";
        let db = Db::with(&format!("{NODE}; {key} {action}"), node::Entity).await;
        db.assert_results(&[("UPDATE node SET tree = 2 WHERE id = 1", "2: 1(2(4,5),3(6))")])
            .await;
    }
}

#[tokio::test]
async fn sorted_siblings_stay_sorted() {
    let db = planted(sorted::Entity).await;
    for (statement, expected) in [
        ("UPDATE node SET name = chr(103 - id)", "1(3(6),2(5,4))"),
        (
            "INSERT INTO node (id, parent_id, name) VALUES (7, 2, 'b')",
            "1(3(6),2(5,7,4))",
        ),
        (
            "UPDATE node SET name = 'z' WHERE id = 3",
            "1(2(5,7,4),3(6))",
        ),
        (
            "UPDATE node SET parent_id = 2 WHERE id = 6",
            "1(2(6,5,7,4),3)",
        ),
        (
            "UPDATE node SET name = NULL WHERE id = 6",
            "1(2(5,7,4,6),3)",
        ),
        ("DELETE FROM node WHERE id = 2", "1(5,7,4,3,6)"),
        (
            "INSERT INTO node VALUES (8, 1, NULL, 40, 41, 0, 'a')",
            "8,1(5,7,4,3,6)",
        ),
    ] {
        db.run(statement).await;
        assert_eq!(db.trees().await, expected, "{statement}");
    }
    db.assert_refused(
        TriggerError::KeptSorted,
        &[
            "UPDATE node SET left_key = 1 WHERE id = 4",
            "INSERT INTO node (id, left_key) VALUES (9, 1)",
            "INSERT INTO node (id, parent_id, left_key) VALUES (9, 1, NULL), (10, 1, 2)",
        ],
    )
    .await;
}
