//! Seeded random statements, each held against the model.

use std::collections::BTreeMap;

use fastrand::Rng;
use orm_triggers::prelude::*;
use orm_triggers_sql::nested_set::OnDelete;

use super::model::{Forest, Name, Rules, Tree, Write};
use super::options::{forced, limited, orphaning};
use super::sparse::{self, Keys};
use super::support::*;
use crate::support::seed;

const STATEMENTS: usize = 400;
const KEYS: &str = "concat_ws(' ', id, tree, parent_id, left_key, right_key, level)";

struct Statement {
    sql: String,
    deleted: Vec<i32>,
    writes: Vec<Write>,
}

struct Author<'a> {
    rng: &'a mut Rng,
    forest: &'a Forest,
    sorted: bool,
    next_id: &'a mut i32,
    /// For a sparse table, the keys of each tree in their order.
    keys: Option<&'a Keys>,
}

fn sql(value: Option<impl ToString>) -> String {
    value.map_or("NULL".to_owned(), |value| {
        format!("'{}'", value.to_string())
    })
}

impl Author<'_> {
    fn statement(&mut self) -> Statement {
        let count = *self.rng.choice(&[1, 1, 1, 2, 3, 5]).unwrap();
        let mut ids: Vec<_> = self.forest.0.keys().copied().collect();
        self.rng.shuffle(&mut ids);
        ids.truncate(count);
        let (mut deleted, mut writes) = (Vec::new(), Vec::new());
        let crowded = self.forest.0.len() > 25;
        let sql = match self.rng.u8(..12) {
            choice if ids.is_empty() || choice < 4 && !crowded => {
                writes = self.new_rows(count);
                self.insert(&writes)
            }
            0..=4 => {
                deleted = ids;
                delete(&deleted)
            }
            5 => {
                // Only the parent comes from `excluded`, whatever else the row brings.
                writes = ids.iter().map(|&id| self.reparent(id)).collect();
                let mut rows = writes.clone();
                for row in &mut rows {
                    row.tree = Some(self.forest.0[&row.id].tree);
                    row.left = (!self.sorted && self.rng.bool()).then(|| self.rng.i32(1..20));
                }
                let new = self.new_rows(count - 1);
                rows.extend(new.clone());
                writes.extend(new);
                self.insert(&rows)
                    + " ON CONFLICT (id) DO UPDATE SET parent_id = excluded.parent_id"
            }
            6 => {
                writes = ids.iter().map(|&id| self.change(id, false)).collect();
                let (moves, new) = (self.update(&writes), self.new_rows(count));
                writes.extend(new.clone());
                format!("WITH moved AS ({moves}) {}", self.insert(&new))
            }
            7 if count > 1 && ids.len() > 1 => {
                deleted = ids.split_off(1);
                writes = vec![self.reparent(ids[0])];
                format!(
                    "WITH gone AS ({}) {}",
                    delete(&deleted),
                    self.update(&writes)
                )
            }
            _ => {
                let replants = self.rng.u8(..4) == 0;
                let changes = ids.iter().enumerate();
                writes = changes
                    .map(|(index, &id)| self.change(id, replants && index == 0))
                    .collect();
                self.update(&writes)
            }
        };
        Statement {
            sql,
            deleted,
            writes,
        }
    }

    fn tree(&mut self) -> Tree {
        *self
            .rng
            .choice(&[Some(1), Some(1), Some(1), Some(2), None])
            .unwrap()
    }

    fn name(&mut self) -> Option<String> {
        Some(self.rng.char('a'..='e').to_string()).filter(|name| name != "e")
    }

    /// Mostly a node of the tree; now and then none, or one that is not in it.
    fn parent(&mut self, tree: Tree) -> Option<i32> {
        let anywhere = self.rng.u8(..40) == 0;
        let rows = self
            .forest
            .0
            .values()
            .filter(|row| anywhere || row.tree == tree);
        let ids: Vec<_> = rows
            .map(|row| row.id)
            .chain(anywhere.then_some(-1))
            .collect();
        self.rng.choice(ids).filter(|_| self.rng.u8(..7) > 0)
    }

    fn point(&mut self, tree: Tree) -> Option<i32> {
        let point = self.rng.i32(1..=self.forest.end(tree) + 1);
        Some(point).filter(|_| !self.sorted && self.rng.u8(..3) == 0)
    }

    fn new_rows(&mut self, count: usize) -> Vec<Write> {
        let mut rows = Vec::<Write>::new();
        for _ in 0..count {
            *self.next_id += 1;
            let above = self.rng.choice(&rows).filter(|_| self.rng.bool());
            let tree = above
                .and_then(|row| row.tree)
                .unwrap_or_else(|| self.tree());
            let left = self.point(tree);
            let parent = above.map(|row| row.id).or_else(|| self.parent(tree));
            rows.push(Write {
                id: *self.next_id,
                tree: Some(tree),
                parent: Some(parent.filter(|_| left.is_none() || self.rng.bool())),
                left,
                name: Some(self.name()),
            });
        }
        self.rng.shuffle(&mut rows);
        rows
    }

    fn reparent(&mut self, id: i32) -> Write {
        let parent = Some(self.parent(self.forest.0[&id].tree));
        Write {
            id,
            parent,
            ..Write::default()
        }
    }

    fn change(&mut self, id: i32, replants: bool) -> Write {
        let tree = if replants {
            self.tree()
        } else {
            self.forest.0[&id].tree
        };
        // In another tree, a point and a key can be equal to the node's own in one numbering and not in the other.
        let own = &self.forest.0[&id];
        let point = self.point(tree);
        let is_clear = |&point: &i32| {
            (point == own.left_key) == (self.key(tree, point) == self.key(own.tree, own.left_key))
        };
        let left = point.filter(is_clear);
        let parent = self.parent(tree);
        Write {
            id,
            tree: replants.then_some(tree),
            parent: (replants || self.rng.bool()).then_some(parent),
            left,
            name: self.rng.bool().then(|| self.name()),
        }
    }
}

impl Author<'_> {
    /// What stands for a point of the model's numbering in the table.
    fn key(&self, tree: Tree, point: i32) -> i64 {
        let Some(keys) = self.keys else {
            return point.into();
        };
        let keys = keys.get(&tree).map_or(&[][..], |it| it);
        let beyond = keys.last().map_or(1, |last| last + 1);
        keys.get(point as usize - 1).copied().unwrap_or(beyond)
    }

    fn left(&self, row: &Write) -> Option<i64> {
        let tree = row.tree.unwrap_or_else(|| self.forest.0[&row.id].tree);
        Some(self.key(tree, row.left?))
    }

    fn insert(&self, rows: &[Write]) -> String {
        let values = rows.iter().map(|row| {
            let numbers = [
                sql(row.tree.flatten()),
                sql(row.parent.flatten()),
                sql(self.left(row)),
            ]
            .join(", ");
            format!(
                "({}, {numbers}, {})",
                row.id,
                sql(row.name.clone().flatten())
            )
        });
        let values = values.collect::<Vec<_>>().join(", ");
        format!("INSERT INTO node (id, tree, parent_id, left_key, name) VALUES {values}")
    }

    fn update(&self, rows: &[Write]) -> String {
        let set = |column: &str, value: &dyn Fn(&Write) -> Option<String>| {
            let cases = rows
                .iter()
                .filter_map(|row| Some(format!("WHEN {} THEN {} ", row.id, value(row)?)));
            let cases: String = cases.collect();
            (!cases.is_empty()).then(|| format!("{column} = CASE id {cases}ELSE {column} END"))
        };
        let columns = [
            set("tree", &|row| row.tree.map(sql)),
            set("parent_id", &|row| row.parent.map(sql)),
            set("left_key", &|row| {
                self.left(row).map(|left| left.to_string())
            }),
            set("name", &|row| row.name.clone().map(sql)),
            Some("level = 7".to_owned()),
        ];
        let columns = columns.into_iter().flatten().collect::<Vec<_>>().join(", ");
        let ids: Vec<_> = rows.iter().map(|row| row.id).collect();
        format!("UPDATE node SET {columns} WHERE id = ANY (ARRAY{ids:?})")
    }
}

fn delete(ids: &[i32]) -> String {
    format!("DELETE FROM node WHERE id = ANY (ARRAY{ids:?})")
}

/// Where each row is stored, which changes whenever it is written, and its place in the tree.
async fn addresses(db: &Db) -> BTreeMap<i32, (String, String)> {
    let rows = db
        .texts(&format!("SELECT concat(xmin, ctid, ' ', {KEYS}) FROM node"))
        .await;
    let entry = |row: &String| {
        let (address, keys) = row.split_once(' ').unwrap();
        (
            keys.split(' ').next().unwrap().parse().unwrap(),
            (address.to_owned(), keys.to_owned()),
        )
    };
    rows.iter().map(entry).collect()
}

async fn agrees_with_the_model(entity: impl Triggered, rules: Rules, seed: u64) {
    let db = match rules.sparse_bits {
        Some(bits) => sparse::installed(entity, bits).await,
        None => Db::with(NODE, entity).await,
    };
    let read = async || match rules.sparse_bits {
        Some(_) => sparse::forest(&db).await,
        None => db.forest().await,
    };
    let (mut rng, mut forest, mut next_id) = (Rng::with_seed(seed), Forest::default(), 0);
    let mut refused = 0;
    for round in 0..STATEMENTS {
        let has_foreign_key = round >= STATEMENTS / 2;
        if round == STATEMENTS / 2 {
            let action = match rules.on_delete {
                OnDelete::Orphan => "ON DELETE SET NULL",
                _ => "",
            };
            db.run(&format!("RESET ROLE; {FOREIGN_KEY} {action}")).await;
        }
        db.take_turns(round).await;
        let keys = sparse::keys(&db).await;
        let mut author = Author {
            rng: &mut rng,
            forest: &forest,
            sorted: rules.order.is_some() && !rules.force,
            next_id: &mut next_id,
            keys: rules.sparse_bits.map(|_| &keys),
        };
        let Statement {
            sql,
            deleted,
            writes,
        } = author.statement();
        let context = format!("seed {seed}, round {round}: {forest}\n{sql}");
        let expected = forest.after(&deleted, &writes, rules);
        let before = addresses(&db).await;
        let result = db.attempt_texts(&format!("{sql} RETURNING {KEYS}")).await;

        let takes_a_parent_away = writes.iter().enumerate().any(|(index, write)| {
            let is_deleted = |parent| deleted.contains(&parent);
            let may_go_elsewhere = index > 0 && write.left.is_some() && writes[0].tree.is_some();
            write.parent.flatten().is_some_and(is_deleted)
                || may_go_elsewhere && sql.starts_with("UPDATE")
        });
        let (expected, returned) = match (expected, result) {
            (Ok(expected), Ok(returned)) => (expected, returned),
            (Err(kind), Err(error)) => {
                // Of several mistakes, any may be reported; a foreign key reports its own.
                let is_plain = writes.len() + deleted.len() == 1 && !has_foreign_key;
                assert!(
                    !is_plain || error.trigger_error() == Some(kind),
                    "{context}\n{error}"
                );
                assert!(
                    error.trigger_error().is_some() || sqlstate(&error) == "23503",
                    "{context}\n{error}"
                );
                assert_eq!(read().await, forest, "{context}");
                refused += 1;
                continue;
            }
            // A node may fail to follow a parent that the same statement takes away.
            (Ok(_), Err(error)) if sqlstate(&error) == "23503" && takes_a_parent_away => continue,
            (expected, result) => {
                let expected = expected.map(|forest| forest.to_string());
                panic!("{context}\nexpected {expected:?}\ngot {result:?}")
            }
        };
        let stored = read().await;
        assert_eq!(stored.to_string(), expected.to_string(), "{context}");
        if let ([write], []) = (&writes[..], &deleted[..]) {
            let row = format!("SELECT {KEYS} FROM node WHERE id = {}", write.id);
            assert_eq!(returned, db.texts(&row).await, "{context}");
        }
        for (id, (address, keys)) in addresses(&db).await {
            let is_untouched = writes.iter().all(|write| write.id != id)
                && before.get(&id).is_some_and(|it| it.1 == keys);
            assert!(
                !is_untouched || before[&id].0 == address,
                "{context}\nwrote {id}"
            );
        }
        forest = stored;
    }
    assert!(
        (STATEMENTS / 50..STATEMENTS * 2 / 3).contains(&refused),
        "{refused} refused"
    );
    assert_eq!(db.working_rows("log").await, 0);
}

fn deleting(on_delete: OnDelete) -> Rules {
    Rules {
        on_delete,
        order: None,
        max_depth: i16::MAX,
        force: false,
        sparse_bits: None,
    }
}

fn ascending(a: &Name, b: &Name) -> std::cmp::Ordering {
    (a.is_none(), a).cmp(&(b.is_none(), b))
}

#[tokio::test]
async fn with_cascade() {
    agrees_with_the_model(node::Entity, deleting(OnDelete::Cascade), seed(1)).await;
}

#[tokio::test]
async fn with_promote() {
    agrees_with_the_model(promoting::Entity, deleting(OnDelete::Promote), seed(2)).await;
}

#[tokio::test]
async fn with_restrict() {
    agrees_with_the_model(restricting::Entity, deleting(OnDelete::Restrict), seed(3)).await;
}

#[tokio::test]
async fn with_sorted_siblings() {
    let rules = Rules {
        order: Some(ascending),
        ..deleting(OnDelete::Promote)
    };
    agrees_with_the_model(sorted::Entity, rules, seed(4)).await;
}

#[tokio::test]
async fn with_orphan_and_a_greatest_level() {
    let rules = Rules {
        max_depth: 2,
        ..deleting(OnDelete::Orphan)
    };
    agrees_with_the_model(orphaning::Entity, rules, seed(5)).await;
}

#[tokio::test]
async fn with_force() {
    let rules = Rules {
        force: true,
        ..deleting(OnDelete::Cascade)
    };
    agrees_with_the_model(forced::Entity, rules, seed(6)).await;
}

#[tokio::test]
async fn with_descending_siblings_and_all_the_rest() {
    let rules = Rules {
        order: Some(|a, b| ascending(b, a)),
        max_depth: 3,
        force: true,
        ..deleting(OnDelete::Orphan)
    };
    agrees_with_the_model(limited::Entity, rules, seed(7)).await;
}

#[tokio::test]
async fn with_sparse_keys() {
    let rules = Rules {
        sparse_bits: Some(52),
        ..deleting(OnDelete::Cascade)
    };
    agrees_with_the_model(sparse::plain::Entity, rules, seed(8)).await;
}

#[tokio::test]
async fn with_few_sparse_keys_and_promote() {
    let rules = Rules {
        sparse_bits: Some(9),
        ..deleting(OnDelete::Promote)
    };
    agrees_with_the_model(sparse::promoting::Entity, rules, seed(9)).await;
}

#[tokio::test]
async fn with_few_sparse_keys_and_all_the_rest() {
    let rules = Rules {
        sparse_bits: Some(9),
        order: Some(ascending),
        max_depth: 3,
        force: true,
        on_delete: OnDelete::Orphan,
    };
    agrees_with_the_model(sparse::limited::Entity, rules, seed(10)).await;
}
