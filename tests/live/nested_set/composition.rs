//! Beside lists, users' own triggers, and roles without special rights.

use orm_triggers::Place;
use orm_triggers::prelude::*;
use sea_orm::EntityTrait;

use super::support::*;

#[tokio::test]
async fn only_a_change_of_keys_alone_is_a_shift() {
    let db = planted(promoting::Entity).await;
    db.run("CREATE TABLE seen (id int, is_shift boolean)").await;
    let record = format!("INSERT INTO seen VALUES (NEW.id, {IS_SHIFT})");
    add_trigger(&db, "audit", "AFTER UPDATE ON node FOR EACH ROW", &record).await;
    for (statement, changed, shifted) in [
        ("UPDATE node SET parent_id = 3 WHERE id = 5", "5", "2 3 6"),
        ("DELETE FROM node WHERE id = 2", "4 5", "1 3 4 5 6"),
        (
            "UPDATE node SET tree = 2, parent_id = NULL WHERE id = 3",
            "3 6",
            "1 6",
        ),
    ] {
        db.replant().await;
        db.run(&format!("TRUNCATE seen; {statement}")).await;
        assert_eq!(
            db.text("SELECT id FROM seen WHERE NOT is_shift ORDER BY 1")
                .await,
            changed
        );
        assert_eq!(
            db.text("SELECT id FROM seen WHERE is_shift ORDER BY 1")
                .await,
            shifted
        );
    }
}

#[tokio::test]
async fn writes_that_a_trigger_makes_settle_with_the_statement() {
    let db = planted(node::Entity).await;
    let body = "INSERT INTO node (id, parent_id) VALUES (8, 7), (9, 2);
                UPDATE node SET parent_id = 7 WHERE id = 6; DELETE FROM node WHERE id = 4";
    add_trigger(
        &db,
        "more",
        "AFTER INSERT ON node FOR EACH ROW WHEN (NEW.id = 7)",
        body,
    )
    .await;
    db.assert_results(&[(
        "INSERT INTO node (id, parent_id) VALUES (7, 2)",
        "1(2(5,7(6,8),9),3)",
    )])
    .await;
}

#[tokio::test]
async fn a_trigger_may_answer_a_shift_with_a_move() {
    let db = planted(node::Entity).await;
    let event =
        "AFTER UPDATE ON node FOR EACH ROW WHEN (NEW.level > 2 AND NEW.parent_id IS NOT NULL)";
    add_trigger(
        &db,
        "too_deep",
        event,
        "UPDATE node SET parent_id = NULL WHERE id = NEW.id",
    )
    .await;
    db.assert_results(&[(
        "UPDATE node SET parent_id = 3 WHERE id = 2",
        "1(3(6,2)),4,5",
    )])
    .await;
}

#[tokio::test]
async fn a_parent_that_a_trigger_sets_is_followed() {
    // The second name sorts after ours, so our row triggers see the row before it is changed.
    for name in ["file", "zzz_file"] {
        let db = planted(node::Entity).await;
        let event = "BEFORE INSERT OR UPDATE ON node FOR EACH ROW WHEN (NEW.name = 'filed')";
        add_trigger(&db, name, event, "NEW.parent_id := 6").await;
        db.assert_results(&[
            (
                "UPDATE node SET name = 'filed' WHERE id = 2",
                "1(3(6(2(4,5))))",
            ),
            (
                "INSERT INTO node (id, name) VALUES (7, 'filed')",
                "1(2(4,5),3(6(7)))",
            ),
        ])
        .await;
    }
}

#[tokio::test]
async fn a_trigger_that_blocks_a_shift_fails_the_statement() {
    for refusal in ["RETURN NULL", "RETURN OLD", "NEW.parent_id := NULL"] {
        let db = planted(node::Entity).await;
        add_trigger(
            &db,
            "hold_still",
            "BEFORE UPDATE ON node FOR EACH ROW WHEN (OLD.id = 6)",
            refusal,
        )
        .await;
        db.assert_refused(
            TriggerError::ShiftBlocked,
            &[
                "DELETE FROM node WHERE id = 4",
                "INSERT INTO node (id, parent_id) VALUES (7, 2)",
                "INSERT INTO node (id, parent_id) VALUES (7, 2), (8, 2)",
                "UPDATE node SET parent_id = 3 WHERE id = 4",
            ],
        )
        .await;
    }
}

entity! {
    #[sea_orm(table_name = "node")]
    #[positioned(group = "tree, parent_id")]
    #[nested_set(tree = "tree", order_by = "position", on_delete = "promote")]
    numbered {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub tree: Option<i32>,
        pub parent_id: Option<i32>,
        pub left_key: i32,
        pub right_key: i32,
        pub level: i16,
        pub position: i32,
    }
}

#[tokio::test]
async fn a_tree_can_be_sorted_by_the_positions_of_a_list() {
    let db = Db::with(
        &format!("{NODE}; ALTER TABLE node ADD position int NOT NULL"),
        numbered::Entity,
    )
    .await;
    db.replant().await;
    for (statement, expected) in [
        (
            "INSERT INTO node (id, parent_id, position) VALUES (7, 2, 1)",
            "1(2(7,4,5),3(6))",
        ),
        (
            "UPDATE node SET position = 2 WHERE id = 2",
            "1(3(6),2(7,4,5))",
        ),
        (
            "UPDATE node SET parent_id = 2, position = 2 WHERE id = 6",
            "1(3,2(7,6,4,5))",
        ),
        (
            "UPDATE node SET parent_id = NULL, position = 1, tree = 2 WHERE id = 3",
            "1(2(7,6,4,5)) | 2: 3",
        ),
        ("DELETE FROM node WHERE id = 2", "1(7,6,4,5) | 2: 3"),
    ] {
        db.run(statement).await;
        assert_eq!(db.trees().await, expected, "{statement}");
        assert_eq!(numbered::Entity::check(&*db).await.unwrap(), []);
    }
    let five = numbered::Entity::find_by_id(5)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    numbered::Entity::BY_POSITION
        .move_to(&*db, &five, 1)
        .await
        .unwrap();
    NestedSetModel::move_to(&five, &*db, Place::root())
        .await
        .unwrap();
    assert_eq!(db.trees().await, "5,1(7,6,4) | 2: 3");
}

#[tokio::test]
async fn table_rights_are_enough_also_where_rows_are_hidden() {
    let db = Db::with(&format!(
        "GRANT CREATE ON SCHEMA public TO {OWNER}; SET ROLE {OWNER}; {NODE}; {FOREIGN_KEY};
         GRANT SELECT, INSERT, UPDATE, DELETE ON node TO {APP};
         ALTER TABLE node ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON node USING (id NOT IN (1, 4, 6))"
    ), node::Entity).await;
    db.replant().await;
    db.run(&format!("SET ROLE {APP}; SET search_path = ''; INSERT INTO public.node (id, parent_id) VALUES (7, 5), (8, 4); RESET search_path")).await;
    stale(2)
        .move_to(&*db, Place::root_of(Some(2)))
        .await
        .unwrap();
    new_node(9)
        .insert_at(&*db, Place::before(&stale(7)))
        .await
        .unwrap();
    stale(3).remove(&*db).await.unwrap();
    db.run("RESET ROLE").await;
    assert_eq!(db.trees().await, "1 | 2: 2(4(8),5(9,7))");
}

entity! {
    #[sea_orm(table_name = "page")]
    #[positioned]
    #[nested_set]
    page {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub parent_id: Option<i32>,
        pub position: i32,
        pub left_key: i32,
        pub right_key: i32,
    }
}

#[tokio::test]
async fn beside_a_list_self_and_siblings_is_the_trees() {
    use orm_triggers::prelude::*;
    use sea_orm::{EntityTrait, PaginatorTrait};

    let table = "CREATE TABLE page (id int PRIMARY KEY, parent_id int, position int, left_key int, right_key int)";
    let db = Db::with(table, page::Entity).await;
    db.run("INSERT INTO page VALUES (1, NULL), (2, 1), (3, 1)")
        .await;
    let page = page::Entity::find_by_id(2)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    let in_list = page::Entity::LISTS.self_and_siblings(&page);
    assert_eq!(page.self_and_siblings().count(&*db).await.unwrap(), 2);
    assert_eq!(in_list.count(&*db).await.unwrap(), 3);
}
