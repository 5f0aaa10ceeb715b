//! Every write is the same three steps: hold the trees, turn the place into a parent and a left
//! key, and send those as plain SQL.

use orm_triggers_sql::nested_set::Root;
use orm_triggers_sql::{Verb, identifier};

use super::place::{Family, NodeRef, Spot, Turn};
use super::target::Target;
use super::{Node, Tree};
use crate::TriggerError;
use crate::engine::session::{Draft, Given, Outcome, Reader, Session, Writer, until_settled};
use crate::engine::sql::Parameters;
use crate::engine::table::Row;

/// What a draft says of its place itself, and keeps as it has it.
#[derive(Clone, Copy)]
struct Kept {
    tree: bool,
    parent: bool,
}

impl Tree {
    pub async fn insert_at<W: Writer, D: Draft<W>>(
        &self,
        writer: &mut W,
        mut draft: D,
        mut spot: Spot<W::Bound>,
    ) -> Outcome<W, W::Model> {
        self.refuse_if_sorted::<W>(&spot)?;
        let spec = &self.spec;
        let own_tree = Row::read(&spec.tree, |column| draft.get(column)).all(&spec.tree);
        let written_tree = Row::read(&spec.tree, |column| draft.written(column)).all(&spec.tree);
        let mut kept = Kept {
            tree: matches!(spot.family, Family::Own) && own_tree.is_some(),
            parent: false,
        };
        if matches!(spot.family, Family::Own) && !D::IS_OPAQUE {
            let parent = draft.get(&spec.parent).filter(|it| !self.marks_a_root(it));
            let tree = own_tree.clone();
            kept.parent = parent.is_some();
            spot.family = parent.map_or(Family::Roots(None), |key| {
                Family::ChildrenOf(NodeRef {
                    key: vec![key],
                    tree,
                })
            });
        }
        if let Family::Roots(tree @ None) = &mut spot.family {
            *tree = own_tree;
        }
        draft.set(&spec.left, Given::Default)?;
        draft.set(&spec.right, Given::Default)?;

        if let Family::Own | Family::Roots(None) = spot.family {
            writer.begin().await?;
            let stored = self.insert_and_move(writer, draft, &spot).await;
            return writer.finish(stored).await;
        }
        let mut anchor = spot.anchor();
        let target = loop {
            writer.begin().await?;
            let attempt = async {
                let Some(held) = self
                    .hold(writer, Verb::Insert, &mut anchor, spot.tree())
                    .await?
                else {
                    return Ok(None);
                };
                let anchor = held.first().map(|model| self.node_of::<W>(model));
                if let (Some(node), Some(tree), false) = (&anchor, &written_tree, kept.tree) {
                    let is_there =
                        (self.table).has(writer, &node.key, &spec.tree, &node.tree, tree);
                    kept.tree = is_there.await?;
                }
                let target = self.locate(writer, &spot, anchor.as_ref(), None).await;
                target.map(Some)
            };
            match attempt.await {
                Ok(Some(target)) => break target,
                failed => drop(writer.settle(failed).await?),
            }
        };
        let stored = self.insert(writer, draft, target, kept).await;
        writer.finish(stored).await
    }

    pub async fn move_to<W: Writer>(
        &self,
        writer: &mut W,
        node: Node<W::Bound>,
        spot: Spot<W::Bound>,
    ) -> Outcome<W, W::Model> {
        self.refuse_if_sorted::<W>(&spot)?;
        let mut nodes = [vec![node.into()], spot.anchor()].concat();
        until_settled!(writer, self.attempt_move(writer, &mut nodes, &spot).await)
    }

    pub async fn remove<W: Writer>(
        &self,
        writer: &mut W,
        node: Node<W::Bound>,
    ) -> Outcome<W, W::Model> {
        let mut nodes = [node.into()];
        until_settled!(writer, {
            let held = self.hold(writer, Verb::Delete, &mut nodes, None).await;
            self.table.delete(writer, held).await
        })
    }

    async fn insert<W: Writer>(
        &self,
        writer: &mut W,
        mut draft: impl Draft<W>,
        target: Target<W::Bound>,
        kept: Kept,
    ) -> Outcome<W, W::Model> {
        let spec = &self.spec;
        for (column, value) in spec.tree.iter().zip(target.tree).filter(|_| !kept.tree) {
            draft.set(column, Given::Value(value))?;
        }
        if !kept.parent {
            draft.set(
                &spec.parent,
                target.parent.map_or(self.root(), Given::Value),
            )?;
        }
        draft.set(
            &spec.left,
            target.left.map_or(Given::Default, Given::Number),
        )?;
        let inserted = draft.insert(writer).await?;
        // A user's trigger may have placed more rows.
        self.table
            .fetch(writer, &self.table.key_of::<W>(&inserted))
            .await
    }

    /// For when only the insert can tell the tree or the parent, as with a default or a hook.
    async fn insert_and_move<W: Writer>(
        &self,
        writer: &mut W,
        mut draft: impl Draft<W>,
        spot: &Spot<W::Bound>,
    ) -> Outcome<W, W::Model> {
        if let Family::Roots(_) = spot.family {
            draft.set(&self.spec.parent, self.root())?;
        }
        let mut nodes = [self.node_of::<W>(&draft.insert(writer).await?).into()];
        loop {
            if let Some(model) = self.attempt_move(writer, &mut nodes, spot).await? {
                return Ok(model);
            }
        }
    }

    /// `nodes` are the one that moves, and the one that the place names.
    async fn attempt_move<W: Writer>(
        &self,
        writer: &mut W,
        nodes: &mut [NodeRef<W::Bound>],
        spot: &Spot<W::Bound>,
    ) -> Outcome<W, Option<W::Model>> {
        let held = self.hold(writer, Verb::Update, nodes, spot.tree()).await?;
        let mut held = held.unwrap_or_default().into_iter();
        let Some(mut model) = held.next() else {
            return Ok(None);
        };
        let mut node = self.node_of::<W>(&model);
        let anchor = held.next().map(|model| self.node_of::<W>(&model));
        let target = self
            .locate(writer, spot, anchor.as_ref(), Some(&node))
            .await?;

        // A left key that stays the same asks for nothing, even in another tree.
        if target.tree != node.tree && target.left == Some(node.left) {
            model = self.write(writer, &node, &target).await?;
            node = self.node_of::<W>(&model);
        }
        let is_there = (&target.tree, &target.parent) == (&node.tree, &node.parent)
            && (target.left).is_none_or(|left| left == node.left || left == node.right + 1);
        if !is_there {
            model = self.write(writer, &node, &target).await?;
        }
        Ok(Some(model))
    }

    fn refuse_if_sorted<S: Session>(&self, spot: &Spot<S::Bound>) -> Outcome<S, ()> {
        if spot.turn == Turn::Any || self.spec.order_by.is_empty() {
            return Ok(());
        }
        let (table, fix) = (&self.table.name, "use `Place::child_of` or `Place::root`");
        let detail = format!("rows of {table} are kept sorted by `order_by`; {fix}");
        Err(S::error(TriggerError::KeptSorted, detail))
    }

    /// Sends `node` to `target`, and returns it as stored.
    async fn write<R: Reader>(
        &self,
        reader: &mut R,
        node: &Node<R::Bound>,
        target: &Target<R::Bound>,
    ) -> Outcome<R, R::Model> {
        let (spec, mut parameters) = (&self.spec, Parameters::new());
        let parent = match (&target.parent, spec.root) {
            (Some(parent), _) => parameters.value(parent),
            (None, Root::Null) => "NULL".to_owned(),
            (None, Root::Zero) => "0".to_owned(),
        };
        let mut values = vec![(&spec.parent, parent)];
        values.extend(
            target
                .left
                .map(|left| (&spec.left, parameters.number(left))),
        );
        if target.tree != node.tree {
            values.extend(spec.tree.iter().zip(parameters.values(&target.tree)));
        }
        let set: Vec<_> = (values.iter())
            .map(|(column, value)| format!("{} = {value}", identifier(column)))
            .collect();
        let (name, row) = (
            self.table.name.quoted(),
            self.table.is(&node.key, &mut parameters),
        );
        let update = format!("UPDATE {name} SET {} WHERE {row}", set.join(", "));
        reader.execute(parameters.sql(&update)).await?;
        self.table.fetch(reader, &node.key).await
    }

    fn root<B>(&self) -> Given<B> {
        match self.spec.root {
            Root::Null => Given::Null,
            Root::Zero => Given::Number(0),
        }
    }
}
