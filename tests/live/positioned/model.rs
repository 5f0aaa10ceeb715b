//! The documented rules on plain vectors, for the random statements to be held against.

use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub struct Card {
    pub id: String,
    pub list: Option<String>,
    pub position: Option<i64>,
    pub hidden: bool,
}

/// What one statement does.
#[derive(Debug, Default)]
pub struct Changes {
    pub deleted: Vec<String>,
    /// Each row's old key, and the row as the statement writes it.
    pub updated: Vec<(String, Card)>,
    /// The update names the position column, and is not part of a `MERGE`.
    pub sets_position: bool,
    pub inserted: Vec<Card>,
}

/// The attribute's options, and the column's default.
#[derive(Clone, Copy, Default)]
pub struct Rules {
    pub start: i64,
    pub new_at_start: bool,
    pub skip_if: bool,
    pub skip_null: bool,
    pub force: bool,
    pub default: Option<i64>,
}

pub struct Board {
    pub rules: Rules,
    pub cards: Vec<Card>,
}

#[derive(Default)]
struct List {
    /// With the position asked for, and whether the row had it already.
    placed: Vec<(i64, bool, Card)>,
    new: Vec<Card>,
    others: Vec<Card>,
}

impl Board {
    pub fn apply(&mut self, changes: &Changes) {
        let rules = self.rules;
        let mut before = std::mem::take(&mut self.cards);
        before.retain(|card| !changes.deleted.contains(&card.id));
        before.sort_by_key(|card| {
            (
                card.list.is_none(),
                card.list.clone(),
                card.position.unwrap_or(i64::MAX),
            )
        });

        let mut lists = BTreeMap::<Option<String>, List>::new();
        let existing = before.into_iter().map(|old| {
            match changes.updated.iter().find(|(id, _)| *id == old.id) {
                Some((_, new)) if rules.force => {
                    let position = old.position;
                    (
                        Some(old),
                        Card {
                            position,
                            ..new.clone()
                        },
                        false,
                    )
                }
                Some((_, new)) => (Some(old), new.clone(), changes.sets_position),
                None => (Some(old.clone()), old, false),
            }
        });
        let inserted = changes.inserted.iter().map(|card| {
            let position = card
                .position
                .filter(|&it| !rules.force && Some(it) != rules.default);
            (
                None,
                Card {
                    position,
                    ..card.clone()
                },
                true,
            )
        });
        for (old, mut card, is_given) in existing.chain(inserted) {
            if card.hidden || rules.skip_null && card.list.is_none() {
                card.position = None;
                self.cards.push(card);
                continue;
            }
            let list = lists.entry(card.list.clone()).or_default();
            let stays =
                old.is_some_and(|old| old.list == card.list && old.position == card.position);
            match card.position {
                None => list.new.push(card),
                Some(_) if stays && !is_given => list.others.push(card),
                Some(position) => list.placed.push((position, stays, card)),
            }
        }
        for list in lists.into_values() {
            let ordered = self.arrange(list);
            self.cards.extend(
                (self.rules.start..)
                    .zip(ordered)
                    .map(|(position, card)| Card {
                        position: Some(position),
                        ..card
                    }),
            );
        }
        self.cards.sort_by(|a, b| a.id.cmp(&b.id));
    }

    fn arrange(
        &self,
        List {
            mut placed,
            new,
            mut others,
        }: List,
    ) -> Vec<Card> {
        let length = placed.len() + new.len() + others.len();
        let slot =
            |position: i64| (position - self.rules.start).clamp(0, length as i64 - 1) as usize;

        let new_slot = (!new.is_empty()).then_some(if self.rules.new_at_start {
            0
        } else {
            length - 1
        });
        let is_contested = |held: usize| {
            let rivals = placed
                .iter()
                .filter(|(position, stays, _)| !stays && slot(*position) == held);
            rivals.count() == 1 || new_slot == Some(held)
        };
        if placed
            .iter()
            .any(|(position, stays, _)| *stays && is_contested(slot(*position)))
        {
            others.extend(
                placed
                    .extract_if(.., |(_, stays, _)| *stays)
                    .map(|(.., card)| card),
            );
            others.sort_by_key(|card| card.position);
        }

        placed.sort_by_key(|(position, ..)| *position);
        let mut slots = vec![None; length];
        let (mut next, count) = (0, placed.len());
        for (index, (position, _, card)) in placed.into_iter().enumerate() {
            let taken = slot(position).max(next).min(length - (count - index));
            slots[taken] = Some(card);
            next = taken + 1;
        }
        let fillers = if self.rules.new_at_start {
            [new, others]
        } else {
            [others, new]
        };
        let mut fillers = fillers.into_iter().flatten();
        slots
            .into_iter()
            .map(|card| card.or_else(|| fillers.next()).unwrap())
            .collect()
    }
}
