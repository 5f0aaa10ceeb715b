//! After each seeded random statement, exactly those rows are stamped that the rules name, going
//! by a comparison of the tables before and after.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use sea_orm::EntityTrait;

use crate::support::board::*;

const STATEMENTS: usize = 300;

struct State {
    /// The board of each list.
    lists: BTreeMap<i32, i32>,
    cards: BTreeMap<i32, card::Model>,
    links: BTreeSet<(i32, i32)>,
}

impl State {
    async fn read(db: &Session) -> Self {
        let lists = list::Entity::find().all(db).await.unwrap();
        let cards = card::Entity::find().all(db).await.unwrap();
        let links = card_label::Entity::find().all(db).await.unwrap();
        Self {
            lists: lists.iter().map(|list| (list.id, list.board_id)).collect(),
            cards: cards.into_iter().map(|card| (card.id, card)).collect(),
            links: links
                .iter()
                .map(|link| (link.card_id, link.label_id))
                .collect(),
        }
    }

    /// `moved` is the card whose position the statement sets. Any other has only shifted.
    fn stamps_due(&self, after: &Self, moved: Option<i32>) -> String {
        let mut due = BTreeSet::new();
        let mut lists = BTreeSet::new();
        for id in self.cards.keys().chain(after.cards.keys()) {
            let (old, new) = (self.cards.get(id), after.cards.get(id));
            let content = |card: &card::Model| {
                let position = (moved == Some(card.id)).then_some(card.position);
                (card.list_id, card.title.clone(), card.views, position)
            };
            if old.map(content) != new.map(content) {
                due.extend(new.map(|_| format!("card{id}")));
                lists.extend(old.into_iter().chain(new).filter_map(|card| card.list_id));
            }
            if old.map(|card| &card.title) != new.map(|card| &card.title) {
                let labels = after.links.iter().filter(|(card, _)| card == id);
                due.extend(labels.map(|(_, label)| format!("label{label}")));
            }
        }
        let relinked = self.links.symmetric_difference(&after.links);
        due.extend(relinked.map(|(_, label)| format!("label{label}")));

        for id in self.lists.keys().chain(after.lists.keys()) {
            let (old, new) = (self.lists.get(id), after.lists.get(id));
            if old != new || lists.contains(id) {
                due.extend(new.map(|_| format!("list{id}")));
                due.extend(
                    old.into_iter()
                        .chain(new)
                        .map(|board| format!("board{board}")),
                );
            }
        }
        Vec::from_iter(due).join(" ")
    }
}

fn statement(rng: &mut Rng) -> (String, Option<i32>) {
    let (card, list, label) = (rng.i32(1..=12), rng.i32(1..=5), rng.i32(1..=3));
    let (width, value) = (rng.choice([0, 0, 2, 6]).unwrap(), rng.i32(0..2));
    let some = |column| format!("{column} BETWEEN {card} AND {card} + {width}");
    let (cards, links) = (some("id"), some("card_id"));
    let in_list = format!("(SELECT id FROM list WHERE id = {list})");
    let insert = format!(
        "INSERT INTO card (id, list_id, title) SELECT id, {in_list}, {value} FROM generate_series(1, 12) id WHERE {cards}"
    );
    let sql = match rng.u8(..14) {
        0 | 1 => format!("{insert} ON CONFLICT DO NOTHING"),
        2 => format!("{insert} ON CONFLICT (id) DO UPDATE SET title = excluded.title"),
        3 => format!("UPDATE card SET title = {value} WHERE {cards}"),
        4 => format!("UPDATE card SET views = {value} WHERE {cards}"),
        5 => format!("UPDATE card SET list_id = {in_list} WHERE {cards}"),
        6 => return (format!("UPDATE card SET position = 1 WHERE id = {card}"), Some(card)),
        7 => format!("DELETE FROM card WHERE {cards}"),
        8 | 9 => format!("INSERT INTO card_label SELECT id, {label} FROM card WHERE {cards} ON CONFLICT DO NOTHING"),
        10 => format!(
            "UPDATE card_label l SET label_id = {label} WHERE {links} AND label_id = 1 + {label} % 3
             AND NOT EXISTS (SELECT FROM card_label WHERE card_id = l.card_id AND label_id = {label})"
        ),
        11 => format!("WITH gone AS (DELETE FROM card_label WHERE {links}) UPDATE card SET views = {value} WHERE id = 13 - {card}"),
        12 if width > 0 => format!("DELETE FROM list WHERE id = {list}"),
        _ => format!("INSERT INTO list VALUES ({list}, 1 + {value}) ON CONFLICT (id) DO UPDATE SET board_id = excluded.board_id"),
    };
    (sql, None)
}

#[tokio::test]
async fn exactly_the_expected_rows_are_stamped() {
    let db = board().await;
    let mut rng = Rng::with_seed(crate::support::seed(5));
    let mut quiet = 0;
    for round in 0..STATEMENTS {
        db.take_turns(round).await;
        let before = State::read(&db).await;
        let (sql, moved) = statement(&mut rng);
        let stamped = db.stamped_by(&sql).await;
        let mut stamped: Vec<_> = stamped.split(' ').collect();
        stamped.sort_unstable();
        let due = before.stamps_due(&State::read(&db).await, moved);
        assert_eq!(stamped.join(" "), due, "round {round}: {sql}");
        quiet += usize::from(due.is_empty());
    }
    assert!(
        (STATEMENTS / 10..STATEMENTS * 2 / 3).contains(&quiet),
        "{quiet} changed nothing"
    );
}
