//! Seeded random statements, on PostgreSQL and on the in-memory model.

use fastrand::Rng;
use orm_triggers::Triggered;

use super::model::{Board, Card, Changes, Rules};
use super::options::{forced, optional};
use crate::support::*;

const STATEMENTS: usize = 500;

const PLAIN: Rules = Rules {
    start: 1,
    new_at_start: false,
    skip_if: false,
    skip_null: false,
    force: false,
    default: None,
};

#[tokio::test]
async fn with_the_defaults() {
    agree(card::Entity, 1, PLAIN).await;
}

#[tokio::test]
async fn with_skip_if() {
    agree(
        hideable::Entity,
        2,
        Rules {
            skip_if: true,
            ..PLAIN
        },
    )
    .await;
}

#[tokio::test]
async fn from_zero_with_new_rows_first() {
    agree(
        stacked::Entity,
        3,
        Rules {
            start: 0,
            new_at_start: true,
            skip_if: true,
            ..PLAIN
        },
    )
    .await;
}

#[tokio::test]
async fn with_a_table_lock() {
    agree(queued::Entity, 4, PLAIN).await;
}

#[tokio::test]
async fn with_skip_null_and_a_default() {
    agree(
        optional::Entity,
        5,
        Rules {
            skip_if: true,
            skip_null: true,
            default: Some(0),
            ..PLAIN
        },
    )
    .await;
}

#[tokio::test]
async fn with_force() {
    agree(
        forced::Entity,
        6,
        Rules {
            skip_if: true,
            force: true,
            ..PLAIN
        },
    )
    .await;
}

async fn agree(entity: impl Triggered, seed: u64, rules: Rules) {
    let default = rules
        .default
        .map(|it| format!("ALTER TABLE card ALTER position SET DEFAULT {it}"));
    let db = Db::with(&format!("{CARD}; {}", default.unwrap_or_default()), entity).await;
    let has_merge = db.has_merge().await;
    let mut board = Board {
        rules,
        cards: Vec::new(),
    };
    let mut dice = Dice {
        rng: Rng::with_seed(crate::support::seed(seed)),
        keys: 0,
        rules,
    };

    for step in 0..STATEMENTS {
        db.take_turns(step).await;
        // Half of the run shares transactions, in which no state may leak between statements.
        match step % 20 {
            0 => db.run("BEGIN").await,
            10 => db.run("COMMIT").await,
            _ => {}
        }
        let (mut changes, columns) = dice.changes(&board.cards);
        let sql = dice.render(&changes, &columns, has_merge);
        let (before, tuples) = (
            board.cards.clone(),
            db.texts("SELECT id || ctid FROM card").await,
        );
        db.run(&sql).await;
        changes.sets_position &= !sql.starts_with("MERGE");
        board.apply(&changes);

        let stored = "SELECT format('(%L, %L, %L::int, %s)', id, list, position, hidden::text)
                      FROM card ORDER BY id COLLATE \"C\"";
        let expected: Vec<_> = board
            .cards
            .iter()
            .map(|card| format!("({})", values(card)))
            .collect();
        assert_eq!(
            db.texts(stored).await,
            expected,
            "statement {step}: {sql}\non {before:?}"
        );

        let is_named = |card: &Card| changes.updated.iter().any(|(id, _)| *id == card.id);
        let unmoved = before
            .iter()
            .filter(|card| board.cards.contains(card) && !is_named(card));
        let tuples_now = db.texts("SELECT id || ctid FROM card").await;
        for card in unmoved {
            let tuple = tuples
                .iter()
                .find(|tuple| tuple.starts_with(&format!("{}(", card.id)));
            assert!(
                tuples_now.contains(tuple.unwrap()),
                "{sql} rewrote {card:?}"
            );
        }
    }
    assert_eq!(db.working_rows("log").await, 0);
}

struct Dice {
    rng: Rng,
    keys: u32,
    rules: Rules,
}

impl Dice {
    /// Also returns the columns that the update sets.
    fn changes(&mut self, cards: &[Card]) -> (Changes, Vec<&'static str>) {
        let mut pool = cards.to_vec();
        self.rng.shuffle(&mut pool);
        let kinds = [1, 1, 1, 2, 2, 2, 2, 4, 3, 5, 6, 7][self.rng.usize(..12)];
        let mut count = |kind: u8, most: usize| match kinds & kind {
            0 => 0,
            _ if self.rng.bool() => 1,
            _ => self.rng.usize(1..=most),
        };
        let (inserts, updates, deletes) = (count(1, 4), count(2, 6), count(4, 2 + cards.len() / 3));

        let odds = [("position", 2), ("list", 3), ("hidden", 4), ("id", 8)];
        let chosen = odds
            .into_iter()
            .filter(|(_, odds)| self.rng.u8(..*odds) == 0);
        let columns: Vec<_> = chosen.map(|(column, _)| column).chain(["title"]).collect();

        let mut pool = pool.into_iter();
        let mut changes = Changes {
            deleted: pool.by_ref().take(deletes).map(|card| card.id).collect(),
            sets_position: columns.contains(&"position"),
            inserted: (0..inserts).map(|_| self.card()).collect(),
            updated: Vec::new(),
        };
        for old in pool.take(updates) {
            let (fresh, mut new) = (self.card(), old.clone());
            for column in columns.iter().filter(|_| self.rng.u8(..6) > 0) {
                match *column {
                    "position" => new.position = fresh.position,
                    "list" => new.list = fresh.list.clone(),
                    "hidden" => new.hidden = self.rules.skip_if && !old.hidden,
                    "id" => new.id = fresh.id.clone(),
                    _ => {}
                }
            }
            // Rows that had no position return in the order of the scan, which SQL does not fix.
            let had_none = |id: &String| {
                cards
                    .iter()
                    .any(|card| card.id == *id && card.position.is_none())
            };
            if !(old.position.is_none() && changes.updated.iter().any(|(id, _)| had_none(id))) {
                changes.updated.push((old.id, new));
            }
        }
        (changes, columns)
    }

    fn card(&mut self) -> Card {
        self.keys += 1;
        Card {
            id: format!("k{}", self.keys),
            list: [Some("A"), Some("A"), Some("B"), None][self.rng.usize(..4)].map(str::to_owned),
            position: (self.rng.u8(..3) > 0).then(|| self.rng.i64(-1..12)),
            hidden: self.rules.skip_if && self.rng.u8(..8) == 0,
        }
    }

    /// As an upsert, a `MERGE`, or one to three plain writes joined by `WITH`.
    fn render(&mut self, changes: &Changes, columns: &[&str], has_merge: bool) -> String {
        let Changes {
            deleted,
            updated,
            inserted,
            ..
        } = changes;
        let rows = |rows: Vec<String>| format!("VALUES ({})", rows.join("), ("));
        let assign = |source: &str| {
            let assignments = columns
                .iter()
                .map(|column| format!("{column} = {source}.{column}"));
            assignments.collect::<Vec<_>>().join(", ")
        };
        let insert = |cards: Vec<&Card>| {
            format!(
                "INSERT INTO card {}",
                rows(cards.into_iter().map(values).collect())
            )
        };
        let keyed = |(id, card): &(String, Card)| format!("'{id}', {}, 't'", values(card));
        let source = |all| format!("({}) v (old, id, list, position, hidden, title)", rows(all));

        // In an upsert, `excluded` shows the position that was filled in, not NULL.
        let is_plain = |(id, card): &(String, Card)| {
            *id == card.id
                && card
                    .position
                    .is_some_and(|it| Some(it) != self.rules.default)
                && !card.hidden
        };
        let style = self.rng.u8(..3);
        if style == 0 && deleted.is_empty() && !updated.is_empty() && updated.iter().all(is_plain) {
            let cards = updated
                .iter()
                .map(|(_, card)| card)
                .chain(inserted)
                .collect();
            return format!(
                "{} ON CONFLICT (id) DO UPDATE SET {}",
                insert(cards),
                assign("excluded")
            );
        }
        if style == 1 && has_merge && inserted.len() <= 1 && !updated.is_empty() {
            let new = inserted
                .iter()
                .map(|card| keyed(&(card.id.clone(), card.clone())));
            let gone = deleted
                .iter()
                .map(|id| format!("'{id}', NULL, NULL, NULL, NULL, NULL"));
            return format!(
                "MERGE INTO card USING {} ON card.id = v.old WHEN MATCHED AND v.id IS NULL THEN DELETE
                 WHEN MATCHED THEN UPDATE SET {} WHEN NOT MATCHED THEN INSERT VALUES (v.id, v.list, v.position, v.hidden)",
                source(updated.iter().map(keyed).chain(new).chain(gone).collect()),
                assign("v")
            );
        }

        let mut writes = Vec::new();
        if !inserted.is_empty() {
            writes.push(insert(inserted.iter().collect()));
        }
        if !updated.is_empty() {
            let source = source(updated.iter().map(keyed).collect());
            writes.push(format!(
                "UPDATE card SET {} FROM {source} WHERE card.id = v.old",
                assign("v")
            ));
        }
        if !deleted.is_empty() || writes.is_empty() {
            writes.push(format!(
                "DELETE FROM card WHERE id IN ('{}')",
                deleted.join("', '")
            ));
        }
        self.rng.shuffle(&mut writes);
        let main = writes.pop().unwrap();
        let ctes: Vec<_> = (0..)
            .zip(writes)
            .map(|(index, write)| format!("w{index} AS ({write})"))
            .collect();
        if ctes.is_empty() {
            main
        } else {
            format!("WITH {} {main}", ctes.join(", "))
        }
    }
}

fn values(card: &Card) -> String {
    let quoted =
        |value: Option<String>| value.map_or("NULL".to_owned(), |value| format!("'{value}'"));
    let (list, position) = (
        quoted(card.list.clone()),
        quoted(card.position.map(|it| it.to_string())),
    );
    format!("'{}', {list}, {position}::int, {}", card.id, card.hidden)
}
