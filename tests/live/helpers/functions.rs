//! The option `functions`: the helpers, for any client.

use std::sync::Arc;

use fastrand::Rng;
use orm_triggers::State;
use orm_triggers::prelude::*;
use sea_orm::{DbErr, TransactionTrait};
use sea_orm_migration::MigratorTraitSelf;
use sea_orm_migration::prelude::SchemaManager;

use crate::migration::project::{FORMS, Project, set};
use crate::nested_set::support::{self as tree, Trees, failure};
use crate::support::race::race;
use crate::support::*;

card!(
    #[positioned(group = "list", skip_if = "hidden", functions)]
    published
);
card!(
    #[positioned(group = "list", skip_if = "hidden", functions = "lane $")]
    prefixed
);
card!(
    #[positioned(functions = "a_start_that_leaves_too_little_room_for_the_rest_of_it")]
    overlong
);

entity! {
    #[sea_orm(table_name = "node")]
    #[nested_set(tree = "tree", functions)]
    node {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub tree: Option<i32>,
        pub parent_id: Option<i32>,
        pub left_key: i32,
        pub right_key: i32,
        pub level: i16,
    }
}

entity! {
    #[sea_orm(table_name = "step")]
    #[positioned(group = "day", functions)]
    #[positioned(column = "rank", functions = "rank")]
    step {
        #[sea_orm(primary_key)]
        pub day: DateTimeUtc,
        #[sea_orm(primary_key)]
        pub number: i16,
        pub position: i32,
        pub rank: i32,
    }
}

const NAMES: &str = "SELECT proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace AND proname !~ '^_ot' ORDER BY 1";

#[tokio::test]
async fn a_plain_role_moves_rows_of_a_list_and_gets_them_back() {
    let db = Db::board(published::Entity).await;
    db.grant_plain_rights().await;
    db.run(&format!("SET ROLE {APP}")).await;
    for (call, returned, lists) in [
        ("move_to('a', 3)", "a3", "A: b c a d | B: x y"),
        ("move_to('a', 99)", "a4", "A: b c d a | B: x y"),
        (
            "move_to(id => 'd', \"position\" => -1)",
            "d1",
            "A: d a b c | B: x y",
        ),
        ("move_by('c', -1)", "c2", "A: a c b d | B: x y"),
        ("move_before('a', 'y')", "a2", "A: b c d | B: x a y"),
        (
            "move_after('d', target_id => 'a')",
            "d2",
            "A: a d b c | B: x y",
        ),
        ("swap_with('a', 'y')", "a2", "A: y b c d | B: x a"),
        ("move_to_group('a', 'B')", "a3", "A: b c d | B: x y a"),
        ("move_to_group('a', 'B', 1)", "a1", "A: b c d | B: a x y"),
        (
            "move_to_group('a', NULL)",
            "a1",
            "A: b c d | B: x y | NULL: a",
        ),
        (
            "reorder(ARRAY['d', 'a', 'b'])",
            "d1 a2 b4",
            "A: d a c b | B: x y",
        ),
        ("reorder('{}')", "", START),
        ("remove('b')", "b2", "A: a c d | B: x y"),
    ] {
        db.restart().await;
        let query = format!("SELECT id || position FROM card_{call}");
        assert_eq!(db.text(&query).await, returned, "{call}");
        assert_eq!(db.lists().await, lists, "{call}");
    }
}

#[tokio::test]
async fn their_errors_are_typed() {
    let db = Db::board(published::Entity).await;
    db.run("UPDATE card SET hidden = true WHERE id = 'd'").await;
    for (call, state, kind) in [
        ("move_to('gone', 1)", "P0002", TriggerError::RowGone),
        ("move_to(NULL, 1)", "P0002", TriggerError::RowGone),
        ("move_after('a', 'd')", "55000", TriggerError::NotInList),
        ("reorder('{a,x}')", "22023", TriggerError::InvalidOrder),
        ("reorder('{a,b,a}')", "22023", TriggerError::InvalidOrder),
    ] {
        let error = db
            .attempt(&format!("SELECT card_{call}"))
            .await
            .unwrap_err();
        assert_eq!(
            (&*sqlstate(&error), error.trigger_error()),
            (state, Some(kind)),
            "{call}"
        );
    }
}

#[tokio::test]
async fn nodes_move_with_their_descendants() {
    let db = tree::planted(node::Entity).await;
    db.assert_results(&[
        ("SELECT node_move_to(4, 1)", "1(2(5,4),3(6))"),
        ("SELECT node_move_under(2, 3)", "1(3(6,2(4,5)))"),
        ("SELECT node_move_under(2, 3, 0)", "1(3(2(4,5),6))"),
        ("SELECT node_move_under(2, NULL, 0)", "2(4,5),1(3(6))"),
        ("SELECT node_move_before(6, 5)", "1(2(4,6,5),3)"),
        ("SELECT node_move_after(2, 1)", "1(3(6)),2(4,5)"),
        ("SELECT node_move_to_tree(2, 7)", "1(3(6)) | 7: 2(4,5)"),
        ("SELECT node_lock_tree(1), node_remove(2)", "1(3(6))"),
    ])
    .await;
    let cycle = db.attempt("SELECT node_move_under(1, 6)").await;
    assert_eq!(failure(cycle), TriggerError::Cycle);
}

#[tokio::test]
async fn a_key_may_have_several_columns_of_any_type_under_any_settings() {
    let table = "CREATE TABLE step (day timestamptz, number smallint, position int, rank int, PRIMARY KEY (day, number))";
    let db = Db::with(table, step::Entity).await;
    db.run("INSERT INTO step SELECT 'epoch', generate_series(1, 3); SET datestyle = 'SQL, DMY'; SET timezone = 'Asia/Kolkata'")
        .await;
    let order = "SELECT concat(number, position, rank) FROM step ORDER BY number";
    db.run(
        "SELECT step_move_before('epoch', 3, 'epoch', 1), rank_reorder('{epoch,epoch}', '{2,1}')",
    )
    .await;
    assert_eq!(db.text(order).await, "122 231 313");
    let moved = "SELECT (day = 'infinity')::text || position FROM step_move_to_group('epoch', 1, 'infinity')";
    assert_eq!(db.text(moved).await, "true1");
}

#[tokio::test]
async fn clients_that_call_them_do_not_deadlock() {
    async fn write(db: Arc<Session>, mut rng: Rng) -> Result<(), DbErr> {
        let [one, other] = [0; 2].map(|_| rng.choice(["a", "b", "c", "d", "x", "y"]).unwrap());
        let call = match rng.u8(..4) {
            0 => format!("move_to('{one}', {})", rng.u8(..6)),
            1 => format!("move_after('{one}', '{other}')"),
            2 => format!("swap_with('{one}', '{other}')"),
            _ => format!("move_to_group('{one}', '{}')", rng.char('A'..='C')),
        };
        db.attempt(&format!("SELECT card_{call}")).await
    }
    let db = Db::board(published::Entity).await;
    assert_eq!(race(&db, "read committed", write).await, []);
    assert_eq!(published::Entity::check(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn lock_list_makes_others_wait() {
    let db = Db::board(published::Entity).await;
    let (holder, other) = (db.begin().await.unwrap(), db.another_session().await);
    holder.run("SELECT card_lock_list('A')").await;
    other
        .run("SET lock_timeout = '50ms'; SELECT card_move_to('x', 2)")
        .await;
    let error = other
        .attempt("SELECT card_move_to('a', 2)")
        .await
        .unwrap_err();
    assert_eq!(sqlstate(&error), "55P03");
}

#[tokio::test]
async fn a_name_that_is_taken_or_too_long_is_refused() {
    let own = "CREATE FUNCTION card_reorder() RETURNS int RETURN 7";
    let db = Db::new(&format!("{CARD}; {own}")).await;
    for (result, cause) in [
        (db.sync(published::Entity).await, "card_reorder() is taken"),
        (db.sync(overlong::Entity).await, "longer than 63 bytes"),
    ] {
        let error = result.unwrap_err();
        assert_eq!(error.trigger_error(), Some(TriggerError::UnsuitableTable));
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(db.our_objects().await, [""; 0]);

    db.sync(prefixed::Entity).await.unwrap();
    db.restart().await;
    assert_eq!(
        db.text("SELECT position FROM \"lane $_move_to\"('a', 2)")
            .await,
        "2"
    );
    db.sync(unordered::Entity).await.unwrap();
    assert_eq!(db.text(NAMES).await, "card_reorder");
}

#[tokio::test]
async fn status_knows_them_and_sync_mends_them() {
    let db = Db::board(published::Entity).await;
    let (triggers, installed) = (set(published::Entity), db.catalog().await);
    for (damage, state) in [
        ("DROP FUNCTION card_move_to", State::Missing),
        ("ALTER FUNCTION card_move_to RENAME TO other", State::Edited),
        ("ALTER FUNCTION card_remove SECURITY DEFINER", State::Edited),
    ] {
        db.run(damage).await;
        assert_eq!(
            triggers.status(&*db).await.unwrap()[0].state,
            state,
            "{damage}"
        );
        triggers.sync(&*db).await.unwrap();
        assert_eq!(db.catalog().await, installed, "{damage}");
    }
}

#[tokio::test]
async fn migrations_add_rename_and_remove_them() {
    for form in FORMS {
        let (db, mut project) = (Db::new(CARD).await, Project::new());
        project.form = form;
        let mut catalogs = Vec::new();
        for (triggers, count) in [
            (set(hideable::Entity), 0),
            (set(published::Entity), 9),
            (set(prefixed::Entity), 9),
            (set(hideable::Entity), 0),
        ] {
            catalogs.push(db.catalog().await);
            project.generate(&triggers).unwrap().unwrap();
            project.migrator().up(&*db, None).await.unwrap();
            db.assert_current(&triggers).await;
            assert_eq!(db.texts(NAMES).await.len(), count);
        }
        for before in catalogs.into_iter().rev() {
            project.migrator().down(&*db, Some(1)).await.unwrap();
            assert_eq!(db.catalog().await, before, "{form:?}");
        }
    }
}

#[tokio::test]
async fn their_arguments_follow_a_column_to_its_new_type() {
    let db = Db::with(&CARD.replace("id text", "id integer"), published::Entity).await;
    db.run("INSERT INTO card (id) VALUES (1), (2)").await;
    let transaction = db.begin().await.unwrap();
    let manager = SchemaManager::new(&transaction);
    let retype = transaction.attempt("ALTER TABLE card ALTER id TYPE text");
    manager.without_triggers("card", retype).await.unwrap();
    transaction.commit().await.unwrap();
    db.assert_current(&set(published::Entity)).await;
    assert_eq!(
        db.text("SELECT position FROM card_move_to('1'::text, 2)")
            .await,
        "2"
    );

    db.run("DROP TABLE card CASCADE").await;
    TriggerSet::new().sync(&*db).await.unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn a_connection_that_has_called_them_follows_a_change_of_columns() {
    let db = Db::board(published::Entity).await;
    for change in ["ADD note int", "ALTER note TYPE text", "DROP title"] {
        db.run("SELECT * FROM card_move_by('a', 1)").await;
        db.run(&format!("ALTER TABLE card {change}")).await;
        // A statement that the client has prepared keeps the old types, as for any function.
        let moved =
            format!("SELECT concat(id, position, note) FROM card_move_to('a', 1) \"{change}\"");
        assert_eq!(db.text(&moved).await, "a1", "{change}");
    }
}
