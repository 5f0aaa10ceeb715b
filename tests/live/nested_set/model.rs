//! The documented rules, on plain lists of children.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::{self, Display};

use orm_triggers::TriggerError;
use orm_triggers_sql::nested_set::OnDelete;

use super::support::node::Model as Row;

pub type Name = Option<String>;
pub type Tree = Option<i32>;

/// What a statement says about one row. A new row's `parent` is never `None`.
#[derive(Clone, Debug, Default)]
pub struct Write {
    pub id: i32,
    pub tree: Option<Tree>,
    pub parent: Option<Option<i32>>,
    pub left: Option<i32>,
    pub name: Option<Option<String>>,
}

/// The attribute's options.
#[derive(Clone, Copy)]
pub struct Rules {
    pub on_delete: OnDelete,
    /// How siblings' names compare.
    pub order: Option<fn(&Name, &Name) -> Ordering>,
    pub max_depth: i16,
    pub force: bool,
    /// For sparse keys, how many bits they get.
    pub sparse_bits: Option<u32>,
}

/// The rows by key.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Forest(pub BTreeMap<i32, Row>);

/// The children of each node, or the roots of each tree.
type Families = BTreeMap<(Option<i32>, Tree), Vec<i32>>;

impl Forest {
    pub fn verified(rows: Vec<Row>) -> Self {
        let stored = Self(rows.into_iter().map(|row| (row.id, row)).collect());
        let mut expected = stored.clone();
        expected.number(&stored.families()).unwrap();
        assert_eq!(stored, expected, "the keys do not follow from the parents");
        stored
    }

    /// The rows after one statement that deletes, updates and inserts.
    pub fn after(
        &self,
        deleted: &[i32],
        writes: &[Write],
        rules: Rules,
    ) -> Result<Self, TriggerError> {
        let mut next = self.clone();
        // For each node that leaves its place: the key it asked for.
        let mut movers = Vec::new();
        for write in writes {
            let left = write.left.filter(|_| !rules.force);
            movers.extend(next.write(
                self,
                &Write {
                    left,
                    ..write.clone()
                },
            )?);
        }
        for orphan in next.delete(deleted, rules.on_delete)? {
            movers.retain(|&(id, _)| id != orphan);
            movers.push((orphan, None));
        }
        for write in writes {
            if let (Some(old), Some(new)) = (self.0.get(&write.id), next.0.get(&write.id)) {
                next.bring_along(write.id, old.tree, new.tree);
            }
        }

        movers.retain(|(id, _)| next.0.contains_key(id));
        let stood = |id: &i32| {
            self.0
                .get(id)
                .map(|row| (row.tree.is_none(), row.tree, row.left_key))
        };
        movers.sort_by_key(|(id, asked)| (asked.is_none(), *asked, stood(id).is_none(), stood(id)));
        let mut stayers: Vec<_> = next.0.keys().copied().collect();
        stayers.retain(|id| movers.iter().all(|(mover, _)| mover != id));
        stayers.sort_by_key(stood);

        let mut families = Families::new();
        for id in &stayers {
            families.entry(family(&next.0[id])).or_default().push(*id);
        }
        for (id, asked) in movers {
            let siblings = families.entry(family(&next.0[&id])).or_default();
            let yields = |other: &i32| {
                stayers.contains(other)
                    && asked.is_some_and(|asked| self.0[other].left_key >= asked)
            };
            let index = siblings.iter().position(yields).unwrap_or(siblings.len());
            siblings.insert(index, id);
        }
        if let Some(order) = rules.order {
            for siblings in families.values_mut() {
                siblings.sort_by(|a, b| order(&next.0[a].name, &next.0[b].name));
            }
        }
        next.number(&families)?;
        match next.0.values().any(|row| row.level > rules.max_depth) {
            true => Err(TriggerError::TooDeep),
            false => Ok(next),
        }
    }

    /// The highest key in a tree.
    pub fn end(&self, tree: Tree) -> i32 {
        2 * self.0.values().filter(|row| row.tree == tree).count() as i32
    }

    fn write(
        &mut self,
        before: &Self,
        write: &Write,
    ) -> Result<Option<(i32, Option<i32>)>, TriggerError> {
        let old = before.0.get(&write.id);
        let blank = Row {
            parent_id: None,
            left_key: 0,
            ..super::support::stale(write.id)
        };
        let mut row = old.cloned().unwrap_or(blank);
        let was = row.clone();
        row.tree = write.tree.unwrap_or(row.tree);
        row.parent_id = write.parent.unwrap_or(row.parent_id);
        row.name = write.name.clone().unwrap_or(row.name);
        let asked = write.left.filter(|&left| left != was.left_key);
        if let Some(point) = asked.filter(|_| row.parent_id == was.parent_id) {
            let is_inside = |node: &&Row| {
                node.tree == row.tree && node.left_key < point && point <= node.right_key
            };
            if point > before.end(row.tree) + 1 || old.iter().any(is_inside) {
                return Err(TriggerError::InvalidPlace);
            }
            let innermost = before
                .0
                .values()
                .filter(is_inside)
                .max_by_key(|node| node.level);
            row.parent_id = innermost.map(|node| node.id);
        }
        let moves = old.is_none()
            || asked.is_some()
            || family(&row).0 != was.parent_id
            || row.parent_id.is_none() && row.tree != was.tree;
        self.0.insert(write.id, row);
        Ok(moves.then_some((write.id, asked)))
    }

    /// Returns the nodes that this makes roots.
    fn delete(&mut self, deleted: &[i32], on_delete: OnDelete) -> Result<Vec<i32>, TriggerError> {
        let mut roots = Vec::new();
        let mut gone: BTreeMap<_, _> = deleted
            .iter()
            .filter_map(|id| self.0.remove_entry(id))
            .collect();
        let lost = |row: &&mut Row, gone: &BTreeMap<i32, Row>| {
            row.parent_id.is_some_and(|id| gone.contains_key(&id))
        };
        while let Some(orphan) = self.0.values_mut().find(|row| lost(row, &gone)) {
            match on_delete {
                OnDelete::Restrict => return Err(TriggerError::HasChildren),
                OnDelete::Promote => orphan.parent_id = gone[&orphan.parent_id.unwrap()].parent_id,
                OnDelete::Orphan => {
                    orphan.parent_id = None;
                    roots.push(orphan.id);
                }
                OnDelete::Cascade => {
                    let id = orphan.id;
                    gone.extend(self.0.remove_entry(&id));
                }
            }
        }
        Ok(roots)
    }

    fn bring_along(&mut self, id: i32, from: Tree, to: Tree) {
        let follows = |row: &&mut Row| from != to && row.parent_id == Some(id) && row.tree == from;
        while let Some(child) = self.0.values_mut().find(follows) {
            child.tree = to;
            let child = child.id;
            self.bring_along(child, from, to);
        }
    }

    fn families(&self) -> Families {
        let mut rows: Vec<_> = self.0.values().collect();
        rows.sort_by_key(|row| row.left_key);
        let mut families = Families::new();
        for row in rows {
            families.entry(family(row)).or_default().push(row.id);
        }
        families
    }

    fn number(&mut self, families: &Families) -> Result<(), TriggerError> {
        let is_there = |&(parent, tree): &(Option<i32>, Tree)| {
            parent.is_none_or(|id| self.0.get(&id).is_some_and(|row| row.tree == tree))
        };
        if !families.keys().all(is_there) {
            return Err(TriggerError::MissingParent);
        }
        let roots = families.keys().filter(|(parent, _)| parent.is_none());
        let keys: i32 = roots
            .map(|&roots| self.number_family(families, roots, 0, 0))
            .sum();
        match keys as usize == 2 * self.0.len() {
            true => Ok(()),
            false => Err(TriggerError::Cycle),
        }
    }

    fn number_family(
        &mut self,
        families: &Families,
        family: (Option<i32>, Tree),
        mut key: i32,
        level: i16,
    ) -> i32 {
        for &id in families.get(&family).into_iter().flatten() {
            let left = key + 1;
            key = self.number_family(families, (Some(id), family.1), left, level + 1) + 1;
            let row = self.0.get_mut(&id).unwrap();
            (row.left_key, row.right_key, row.level) = (left, key, level);
        }
        key
    }
}

fn family(row: &Row) -> (Option<i32>, Tree) {
    (row.parent_id, row.tree)
}

fn draw(families: &Families, family: (Option<i32>, Tree)) -> Option<String> {
    let drawn =
        families
            .get(&family)?
            .iter()
            .map(|&id| match draw(families, (Some(id), family.1)) {
                Some(children) => format!("{id}({children})"),
                None => id.to_string(),
            });
    Some(drawn.collect::<Vec<_>>().join(","))
}

impl Display for Forest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let families = self.families();
        let trees = families
            .keys()
            .filter(|(parent, _)| parent.is_none())
            .map(|&roots| {
                let name = match roots.1 {
                    Some(1) => String::new(),
                    Some(tree) => format!("{tree}: "),
                    None => "NULL: ".to_owned(),
                };
                name + &draw(&families, roots).unwrap()
            });
        f.write_str(&trees.collect::<Vec<_>>().join(" | "))
    }
}
