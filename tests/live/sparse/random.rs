//! Seeded random statements, held against a sort of what each row asked for.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;
use crate::support::seed;

const STATEMENTS: usize = 400;

sparse_card!(stacked: #[positioned(group = "list", sparse, new_at = "start", lock = "table")]);

#[derive(Clone, Debug, PartialEq)]
struct Card {
    list: Option<String>,
    position: Option<i64>,
}

type Cards = BTreeMap<String, Card>;

async fn stored(db: &Db) -> Cards {
    let rows = db
        .texts("SELECT concat(id, ' ', list, ' ', position) FROM card")
        .await;
    let parse = |row: &String| {
        let parts: Vec<_> = row.split(' ').collect();
        let list = Some(parts[1].to_owned()).filter(|it| !it.is_empty());
        (
            parts[0].to_owned(),
            Card {
                list,
                position: parts[2].parse().ok(),
            },
        )
    };
    rows.iter().map(parse).collect()
}

/// The keys of each list in order, once these rows are written in this order.
fn arranged(
    before: &Cards,
    written: &[(String, Card)],
    edge: i64,
    new_at: i64,
) -> Vec<(Option<String>, String)> {
    let mut cards = before.clone();
    let mut steps = BTreeMap::new();
    for (step, (id, card)) in written.iter().enumerate() {
        if cards.insert(id.clone(), card.clone()).as_ref() != Some(card) {
            steps.insert(id, step);
        }
    }
    let mut rows = Vec::from_iter(cards.iter().map(|(id, card)| {
        let asked = card.position.unwrap_or(new_at).clamp(-edge, edge);
        (
            card.list.clone(),
            asked,
            steps.get(id).copied().unwrap_or(usize::MAX),
            id.clone(),
        )
    }));
    rows.sort();
    rows.into_iter().map(|(list, .., id)| (list, id)).collect()
}

/// Some new rows or some old ones, mostly with a position at or beside another's.
fn rows(
    rng: &mut Rng,
    cards: &Cards,
    are_new: bool,
    edge: i64,
    step: usize,
) -> Vec<(String, Card)> {
    let count = *rng.choice(&[1, 1, 1, 2, 3, 6]).unwrap();
    let mut ids = match are_new {
        true => Vec::from_iter((0..count).map(|it| format!("k{step}_{it}"))),
        false => Vec::from_iter(cards.keys().cloned()),
    };
    rng.shuffle(&mut ids);
    ids.truncate(count);
    // An append goes behind what the list has by then, so it does not come with values that may be further on.
    let appends = rng.u8(..4) == 0;
    let staying = Vec::from_iter(
        cards
            .iter()
            .filter(|(id, _)| !ids.contains(id))
            .map(|it| it.1.clone()),
    );
    let card = |id| {
        let list = [Some("A"), Some("A"), Some("A"), None][rng.usize(..4)].map(str::to_owned);
        let pool = if appends {
            staying.clone()
        } else {
            Vec::from_iter(cards.values().cloned())
        };
        let held = rng
            .choice(Vec::from_iter(pool.iter().filter(|it| it.list == list)))
            .and_then(|it| it.position);
        let position = match rng.u8(..10) {
            0..=4 if appends => None,
            0 => Some(-edge - 5),
            1 => held.map(|it| it - 1),
            2 if !appends => Some((held.unwrap_or(0) + 1).min(edge - 1)),
            3 if !appends => Some(rng.i64(1 - edge..edge)),
            _ if appends => held,
            _ => held.or(Some(0)),
        };
        (id, Card { list, position })
    };
    ids.into_iter().map(card).collect()
}

fn statement(rng: &mut Rng, rows: &[(String, Card)], are_new: bool, has_merge: bool) -> String {
    let values = rows.iter().map(|(id, Card { list, position })| {
        let list = list.as_ref().map_or("NULL".into(), |it| format!("'{it}'"));
        format!(
            "('{id}', {list}, {}::bigint)",
            position.map_or("NULL".into(), |it| format!("({it})"))
        )
    });
    let values = format!("VALUES {}", Vec::from_iter(values).join(", "));
    let set = |from| format!("UPDATE SET (list, position) = ({from}.list, {from}.position)");
    let is_one_place = matches!(
        rows,
        [(
            _,
            Card {
                position: Some(_),
                ..
            }
        )]
    );
    match rng.u8(..3) {
        0 if are_new || is_one_place => format!(
            "INSERT INTO card {values} ON CONFLICT (id) DO {}",
            set("excluded")
        ),
        1 if has_merge && rows.len() == 1 => format!(
            "MERGE INTO card USING ({values}) v (id, list, position) ON card.id = v.id
             WHEN MATCHED THEN {} WHEN NOT MATCHED THEN INSERT VALUES (v.id, v.list, v.position)",
            set("v")
        ),
        _ if are_new => format!("INSERT INTO card {values}"),
        _ => format!(
            "UPDATE card SET (list, position) = (v.list, v.position) FROM ({values}) v (key, list, position) WHERE id = v.key"
        ),
    }
}

async fn agree(entity: impl Triggered, bits: u32, new_at: i64, seed: u64) {
    let db = Db::with(&table(), entity).await;
    if bits < 53 {
        shrink(&db, bits).await;
    }
    let (mut rng, edge, has_merge) = (Rng::with_seed(seed), 1 << bits, db.has_merge().await);
    let (mut cards, mut respacings) = (Cards::new(), 0);
    for step in 0..STATEMENTS {
        db.take_turns(step).await;
        if cards.len() > 24 {
            db.run(&format!(
                "DELETE FROM card WHERE hashtext(id || {step}) % 3 = 0"
            ))
            .await;
            let left = stored(&db).await;
            assert!(left.iter().all(|(id, card)| cards[id] == *card));
            cards = left;
        }
        let are_new = cards.len() < 4 || rng.bool();
        let mut written = rows(&mut rng, &cards, are_new, edge, step);
        let sql = statement(&mut rng, &written, are_new, has_merge);
        let context = format!("seed {seed}, statement {step}: {sql}\non {cards:?}");
        let returned = match sql.starts_with("MERGE") {
            true => db.attempt(&sql).await.map(|()| Vec::new()),
            false => {
                db.attempt_texts(&format!("{sql} RETURNING card.id || ' ' || card.position"))
                    .await
            }
        };
        let returned = returned.unwrap_or_else(|error| panic!("{error}\n{context}"));
        if !are_new {
            written.sort_by_key(|(id, _)| {
                let old = &cards[id];
                (old.list.is_none(), old.list.clone(), old.position)
            });
        }

        let now = stored(&db).await;
        assert_eq!(
            arranged(&now, &[], edge, 0),
            arranged(&cards, &written, edge, new_at),
            "{context}\ngot {now:?}"
        );
        let mut places = Vec::from_iter(now.values().map(|it| (&it.list, it.position.unwrap())));
        places.sort();
        places.dedup();
        assert!(
            places.len() == now.len() && places.iter().all(|it| it.1.abs() < edge),
            "{context}\ngot {now:?}"
        );

        let is_bystander = |id: &String| written.iter().all(|(it, _)| it != id);
        let is_respaced = cards
            .iter()
            .any(|(id, card)| is_bystander(id) && now[id] != *card);
        respacings += usize::from(is_respaced);
        if let ([(id, _)], [row]) = (&written[..], &returned[..]) {
            assert_eq!(
                *row,
                format!("{id} {}", now[id].position.unwrap()),
                "{context}"
            );
        }
        let is_free = |(id, card): &(String, Card)| {
            let others = cards.iter().filter(|it| is_bystander(it.0));
            let mut others = others.chain(written.iter().map(|(id, card)| (id, card)));
            card.position.is_some_and(|it| it.abs() < edge)
                && others.all(|(other, it)| other == id || it != card)
        };
        if written.iter().all(is_free) {
            assert!(
                !is_respaced && written.iter().all(|(id, card)| now[id] == *card),
                "{context}\ngot {now:?}"
            );
        }
        cards = now;
    }
    assert!(
        respacings > if bits < 53 { STATEMENTS / 10 } else { 0 },
        "{respacings}"
    );
    assert_eq!(db.working_rows("log").await, 0);
}

#[tokio::test]
async fn in_the_whole_range() {
    agree(card::Entity, 53, i64::MAX, seed(1)).await;
}

#[tokio::test]
async fn in_a_tiny_range() {
    agree(card::Entity, 6, i64::MAX, seed(2)).await;
}

#[tokio::test]
async fn in_a_tiny_range_with_new_rows_first() {
    agree(stacked::Entity, 6, i64::MIN, seed(3)).await;
}
