//! The Rust helpers. Each test starts from `A: a b c d | B: x y`.

use orm_triggers::prelude::*;
use sea_orm::ActiveValue::Set;
use sea_orm::entity::prelude::*;
use sea_orm::{IntoActiveModel, TransactionTrait};

use crate::support::*;

/// A model that is wrong in all but its key.
pub fn stale(id: &str) -> card::Model {
    card::Model {
        id: id.to_owned(),
        list: Some("elsewhere".to_owned()),
        position: Some(77),
        hidden: false,
        title: None,
    }
}

pub fn list(name: &str) -> Option<String> {
    Some(name.to_owned())
}

pub fn new_card(id: &str, name: &str) -> card::ActiveModel {
    card::ActiveModel {
        id: Set(id.to_owned()),
        list: Set(list(name)),
        ..Default::default()
    }
}

fn ids(cards: impl IntoIterator<Item = card::Model>) -> String {
    cards.into_iter().map(|card| card.id).collect()
}

/// Each helper must leave these lists, and return its row as stored.
macro_rules! assert_cases {
    ($board:ident, $($helper:expr => $expected:expr,)*) => {$(
        $board.restart().await;
        let returned = $helper.await.unwrap();
        assert_eq!($board.lists().await, $expected, stringify!($helper));
        let stored = card::Entity::find_by_id(&returned.id).one(&$board.session).await.unwrap();
        assert_eq!(Some(returned), stored, stringify!($helper));
    )*};
}

#[tokio::test]
async fn inserts_and_moves_stay_within_the_list() {
    let board = Db::board(card::Entity).await;
    let (db, [a, b, d]) = (&board.session, ["a", "b", "d"].map(stale));
    assert_cases! { board,
        new_card("e", "A").insert(db) => "A: a b c d e | B: x y",
        new_card("e", "A").insert_at(db, 2) => "A: a e b c d | B: x y",
        new_card("e", "A").insert_at(db, i64::MAX) => "A: a b c d e | B: x y",
        new_card("e", "C").insert_at(db, -3) => "A: a b c d | B: x y | C: e",
        a.move_to(db, 3) => "A: b c a d | B: x y",
        a.move_to(db, 99) => "A: b c d a | B: x y",
        d.move_to(db, 0) => "A: d a b c | B: x y",
        b.move_up(db) => "A: b a c d | B: x y",
        b.move_down(db) => "A: a c b d | B: x y",
        a.move_up(db) => START,
        d.move_down(db) => START,
        b.move_to_start(db) => "A: b a c d | B: x y",
        b.move_to_end(db) => "A: a c d b | B: x y",
    }
}

#[tokio::test]
async fn relative_moves_follow_their_target_into_its_list() {
    let board = Db::board(card::Entity).await;
    let (db, [a, b, c, d, x, y]) = (&board.session, ["a", "b", "c", "d", "x", "y"].map(stale));
    assert_cases! { board,
        a.move_before(db, &c) => "A: b a c d | B: x y",
        d.move_before(db, &b) => "A: a d b c | B: x y",
        a.move_after(db, &c) => "A: b c a d | B: x y",
        d.move_after(db, &b) => "A: a b d c | B: x y",
        b.move_before(db, &b) => START,
        b.move_after(db, &b) => START,
        a.move_before(db, &y) => "A: b c d | B: x a y",
        a.move_after(db, &y) => "A: b c d | B: x y a",
        a.swap_with(db, &d) => "A: d b c a | B: x y",
        c.swap_with(db, &x) => "A: a b x d | B: c y",
        a.swap_with(db, &x) => "A: x b c d | B: a y",
        a.swap_with(db, &a) => START,
        a.move_to_group(db, list("B")) => "A: b c d | B: x y a",
        a.move_to_group(db, list("A")) => "A: b c d a | B: x y",
        d.move_to_group(db, None) => "A: a b c | B: x y | NULL: d",
        d.move_to_group_at(db, list("B"), 2) => "A: a b c | B: x d y",
    }
}

#[tokio::test]
async fn seaorms_own_update_returns_the_stored_position() {
    let board = Db::board(card::Entity).await;
    let mut regrouped = stale("d").into_active_model();
    regrouped.list = Set(list("B"));
    assert_cases! { board, regrouped.update(&board.session) => "A: a b c | B: x y d", }
}

#[tokio::test]
async fn insert_at_copes_with_a_group_that_the_database_chooses() {
    let board = Db::board(card::Entity).await;
    board
        .run("ALTER TABLE card ALTER list SET DEFAULT 'B'")
        .await;
    let card = card::ActiveModel {
        id: Set("e".to_owned()),
        ..Default::default()
    };
    assert_cases! { board, card.insert_at(&board.session, i64::MAX) => "A: a b c d | B: x y e", }
}

#[tokio::test]
async fn a_move_to_the_same_place_writes_nothing() {
    let db = Db::board(card::Entity).await;
    let before = db.text("SELECT ctid FROM card").await;
    stale("d").move_to(&*db, 9).await.unwrap();
    assert_eq!(db.text("SELECT ctid FROM card").await, before);
}

#[tokio::test]
async fn reorder_takes_a_whole_list_or_part_of_one() {
    let db = Db::board(card::Entity).await;
    let cards = card::Entity::reorder(&*db, ["d", "b", "a", "c"])
        .await
        .unwrap();
    assert_eq!(
        cards
            .iter()
            .map(|card| card.position.unwrap())
            .collect::<Vec<_>>(),
        [1, 2, 3, 4]
    );
    assert_eq!(db.lists().await, "A: d b a c | B: x y");
    card::Entity::reorder(&*db, ["c", "b"]).await.unwrap();
    assert_eq!(db.lists().await, "A: d c a b | B: x y");
    assert_eq!(card::Entity::reorder(&*db, [""; 0]).await.unwrap(), []);
}

#[tokio::test]
async fn reorder_refuses_keys_that_are_no_order_of_one_list() {
    let db = Db::board(card::Entity).await;
    for (keys, kind, named) in [
        (
            ["b", "a", "b"],
            TriggerError::InvalidOrder,
            "('b') is named twice",
        ),
        (
            ["b", "a", "x"],
            TriggerError::InvalidOrder,
            "('x') is not in the list",
        ),
        (
            ["b", "q", "a"],
            TriggerError::RowGone,
            "('q') does not exist",
        ),
    ] {
        let error = card::Entity::reorder(&*db, keys).await.unwrap_err();
        assert_eq!(error.trigger_error(), Some(kind));
        assert!(error.to_string().contains(named), "{error}");
    }
    assert_eq!(db.lists().await, START);
}

#[tokio::test]
async fn reorder_takes_thousands_of_keys() {
    let db = Db::with(CARD, card::Entity).await;
    let keys = || (1..=3000).rev().map(|key| key.to_string());
    db.run("INSERT INTO card SELECT n, n % 200 FROM generate_series(1, 3000) n")
        .await;
    let error = card::Entity::reorder(&*db, keys()).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::InvalidOrder));

    db.run("UPDATE card SET list = 'A'").await;
    card::Entity::reorder(&*db, keys()).await.unwrap();
    assert_eq!(
        db.text("SELECT count(*) FROM card WHERE position = 3001 - id::int")
            .await,
        "3000"
    );
}

#[tokio::test]
async fn neighbours_and_lists_are_read_from_the_database() {
    let board = Db::board(card::Entity).await;
    let db = &board.session;
    board
        .run("INSERT INTO card VALUES ('m', NULL), ('n', NULL)")
        .await;
    assert_eq!(ids(stale("b").previous(db).await.unwrap()), "a");
    assert_eq!(ids(stale("b").next(db).await.unwrap()), "c");
    assert_eq!(ids(stale("m").next(db).await.unwrap()), "n");
    assert_eq!(stale("a").previous(db).await.unwrap(), None);
    assert_eq!(stale("d").next(db).await.unwrap(), None);
    assert_eq!(ids(stale("y").siblings().all(db).await.unwrap()), "xy");
    assert_eq!(
        ids(stale("y").self_and_siblings().all(db).await.unwrap()),
        "xy"
    );
    assert_eq!(ids(stale("gone").siblings().all(db).await.unwrap()), "");
    assert_eq!(ids(card::Entity::list(None).all(db).await.unwrap()), "mn");
    let refined = card::Entity::list(list("A")).filter(card::Column::Position.gt(2));
    assert_eq!(ids(refined.all(db).await.unwrap()), "cd");
}

#[tokio::test]
async fn a_removed_row_is_gone_for_every_helper() {
    let board = Db::board(card::Entity).await;
    let (db, b) = (&board.session, stale("b"));
    assert_eq!(b.remove(db).await.unwrap().position, Some(2));
    assert_eq!(board.lists().await, "A: a c d | B: x y");

    for error in [
        b.remove(db).await.unwrap_err(),
        b.move_to(db, 1).await.unwrap_err(),
        b.next(db).await.unwrap_err(),
        stale("a").move_after(db, &b).await.unwrap_err(),
    ] {
        assert_eq!(error.trigger_error(), Some(TriggerError::RowGone));
        assert!(
            error
                .to_string()
                .contains("the row of card with key ('b') does not exist")
        );
    }
}

#[tokio::test]
async fn a_skipped_row_cannot_be_moved_but_can_be_removed() {
    let db = Db::board(hideable::Entity).await;
    let b = hideable::Entity::find_by_id("b")
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    db.run("UPDATE card SET hidden = true WHERE id = 'b'").await;
    assert_eq!(
        b.move_up(&*db).await.unwrap_err().trigger_error(),
        Some(TriggerError::NotInList)
    );
    assert_eq!(b.remove(&*db).await.unwrap().position, None);
}

#[tokio::test]
async fn a_helper_joins_a_transaction_and_its_failure_does_not_end_it() {
    let db = Db::board(card::Entity).await;
    let transaction = db.begin().await.unwrap();
    stale("d").move_to_start(&transaction).await.unwrap();
    new_card("a", "A")
        .insert_at(&transaction, 1)
        .await
        .unwrap_err();
    assert_eq!(transaction.lists().await, "A: d a b c | B: x y");
    transaction.rollback().await.unwrap();
    assert_eq!(db.lists().await, START);
}

#[tokio::test]
async fn without_triggers_a_helper_says_so_and_writes_nothing() {
    let db = Db::board(card::Entity).await;
    db.sync(unordered::Entity).await.unwrap();
    let error = stale("a").move_to(&*db, 3).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::NotInstalled));
    assert_eq!(db.lists().await, START);
}
