//! The helpers do to a sparse list what they do to a dense one.

use diesel::{Connection, PgConnection};
use fastrand::Rng;
use sea_orm::ActiveValue::Set;

use super::*;
use crate::support::seed;

sparse_card!(dense: #[positioned(group = "list", skip_if = "hidden")]);

diesel::table! {
    #[sql_name = "card"]
    cards { id -> Text, list -> Nullable<Text>, position -> Nullable<BigInt>, hidden -> Bool }
}

#[derive(diesel::Queryable, diesel::Selectable, Triggers)]
#[diesel(table_name = cards)]
#[positioned(group = "list", sparse, skip_if = "hidden", functions)]
struct Card {
    id: String,
    list: Option<String>,
    position: Option<i64>,
    hidden: bool,
}

/// Calls the helper that these numbers choose, and gives the index of its row afterwards.
macro_rules! call {
    ($module:ident, $db:expr, $choice:expr, $ids:expr, $list:expr, $number:expr) => {
        async {
            let model = |id: &String| $module::Model {
                id: id.clone(),
                list: None,
                position: None,
                hidden: false,
                title: None,
            };
            let ([row, other, new], db, list, number) =
                ($ids.each_ref().map(model), &*$db, $list.clone(), $number);
            let row = match $choice {
                0 => row.move_to(db, number).await,
                1 => row.move_up(db).await,
                2 => row.move_down(db).await,
                3 => row.move_to_start(db).await,
                4 => row.move_to_end(db).await,
                5 => row.move_before(db, &other).await,
                6 => row.move_after(db, &other).await,
                7 => row.swap_with(db, &other).await,
                8 => row.move_to_group(db, list).await,
                9 => row.move_to_group_at(db, list, number).await,
                10 => $module::Entity::reorder(db, [row.id.clone(), other.id])
                    .await
                    .map(|_| row),
                11 => row.remove(db).await,
                choice => {
                    let mut new = $module::ActiveModel {
                        id: Set(new.id),
                        ..Default::default()
                    };
                    // Otherwise the column's default chooses.
                    if choice > 12 {
                        new.list = Set(list);
                    }
                    new.insert_at(db, number).await
                }
            };
            row?.index(db).await
        }
        .await
        .map_err(|error| error.trigger_error().unwrap_or_else(|| panic!("{error}")))
    };
}

#[tokio::test]
async fn random_calls_give_the_order_that_a_dense_list_gets() {
    let (sparse, dense) = (
        Db::with(&table(), card::Entity).await,
        board(dense::Entity).await,
    );
    shrink(&sparse, 7).await;
    sparse.restart().await;
    for db in [&sparse, &dense] {
        db.run("ALTER TABLE card ALTER list SET DEFAULT 'B'; INSERT INTO card (id, hidden) VALUES ('h', true)").await;
    }
    let mut rng = Rng::with_seed(seed(1));
    for step in 0..300 {
        let all = dense.texts("SELECT id FROM card ORDER BY id").await;
        let choice = rng.u8(..if all.len() < 20 { 15 } else { 12 });
        let ids = [
            rng.choice(&all).unwrap().clone(),
            rng.choice(&all).unwrap().clone(),
            format!("k{step}"),
        ];
        let list = [Some("A"), Some("A"), Some("B"), None][rng.usize(..4)].map(str::to_owned);
        let (number, before) = (rng.i64(-1..10), order(&*dense).await);
        let tuples = sparse.text("SELECT ctid FROM card ORDER BY id").await;

        let expected = call!(dense, dense, choice, ids, list, number);
        let context = format!("{choice} {ids:?} {list:?} {number} on {before}");
        assert_eq!(
            call!(card, sparse, choice, ids, list, number),
            expected,
            "{context}"
        );
        assert_eq!(order(&*sparse).await, order(&*dense).await, "{context}");
        if before == order(&*dense).await && choice < 11 {
            assert_eq!(
                sparse.text("SELECT ctid FROM card ORDER BY id").await,
                tuples,
                "{context}"
            );
        }
    }
}

#[tokio::test]
async fn neighbours_and_indexes_come_from_the_table() {
    let db = board(card::Entity).await;
    db.run("UPDATE card SET hidden = true WHERE id = 'b'; SELECT card_move_by('a', 1)")
        .await;
    assert_eq!(stale("a").previous(&*db).await.unwrap().unwrap().id, "c");
    assert_eq!(stale("d").next(&*db).await.unwrap(), None);
    assert_eq!(stale("d").index(&*db).await.unwrap(), 3);
    for (id, kind) in [("b", TriggerError::NotInList), ("z", TriggerError::RowGone)] {
        assert_eq!(
            stale(id).index(&*db).await.unwrap_err().trigger_error(),
            Some(kind)
        );
    }
}

#[tokio::test]
async fn diesel_has_the_same() {
    let set = TriggerSet::new;
    assert!(set().model::<Card>().install_sql() == set().entity(card::Entity).install_sql());
    let db = board(card::Entity).await;
    let connection = &mut PgConnection::establish(db.url()).unwrap();
    let values = diesel::ExpressionMethods::eq(cards::id, "e");
    let row = Card::insert_at(connection, values, 1).unwrap();
    let row = row
        .move_to_group_at(connection, Some("A".to_owned()), 3)
        .unwrap();
    assert_eq!(row.index(connection).unwrap(), 3);
    assert_eq!(order(&*db).await, "A: a b e c d | B: x y");
}
