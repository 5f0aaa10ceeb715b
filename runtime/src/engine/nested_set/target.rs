//! Turns a place into the tree, parent and left key that the triggers take.

use super::place::{Family, Spot, Turn};
use super::{Node, Tree};
use crate::TriggerError;
use crate::engine::session::{Outcome, Reader, Session};
use crate::engine::sql::{Parameters, Selection, Value, are_equal};

/// A place, as the triggers take it.
pub(super) struct Target<B> {
    pub tree: Vec<Value<B>>,
    pub parent: Option<Value<B>>,
    pub left: Option<i64>,
}

/// Conditions for the rows at a target. Where they can, they compare one stored value with another,
/// so that the column's type and collation decide.
struct Company<B> {
    parameters: Parameters<B>,
    in_tree: String,
    under_parent: String,
}

type Destination<B> = (Target<B>, Company<B>);

impl Tree {
    /// `anchor` is the stored node that the place names, and `moved` the one that goes there.
    ///
    /// A tree or parent that equals the moved node's own is given as that node has it.
    pub(super) async fn locate<R: Reader>(
        &self,
        reader: &mut R,
        spot: &Spot<R::Bound>,
        anchor: Option<&Node<R::Bound>>,
        moved: Option<&Node<R::Bound>>,
    ) -> Outcome<R, Target<R::Bound>> {
        let (mut target, company) = self.family::<R>(&spot.family, anchor.or(moved))?;
        if let Some(node) = moved {
            let trees = are_equal(&target.tree, &node.tree);
            if (self.is_with(reader, node, trees, &company, &company.in_tree)).await? {
                target.tree = node.tree.clone();
            }
            let parents = match target.parent.is_some() == node.parent.is_some() {
                true => are_equal(target.parent.as_slice(), node.parent.as_slice()),
                false => Some(false),
            };
            if (self.is_with(reader, node, parents, &company, &company.under_parent)).await? {
                target.parent = node.parent.clone();
            }
        }
        target.left = match spot.turn {
            Turn::Any => None,
            Turn::Before => anchor.map(|sibling| sibling.left),
            Turn::After => anchor.map(|sibling| sibling.right + 1),
            Turn::Index(index) => {
                let others = || self.others(&company, moved);
                let index = i64::try_from(index).unwrap_or(i64::MAX);
                match reader.select(others().nth(index)).await?.first() {
                    Some(displaced) => Some(self.node_of::<R>(displaced).left),
                    None => (reader.select(others().last()).await?.first())
                        .map(|last| self.node_of::<R>(last).right + 1),
                }
            }
        };
        Ok(target)
    }

    /// `node` is the stored one that `family` is relative to.
    fn family<S: Session>(
        &self,
        family: &Family<S::Bound>,
        node: Option<&Node<S::Bound>>,
    ) -> Outcome<S, Destination<S::Bound>> {
        let (table, spec, mut parameters) = (&self.table, &self.spec, Parameters::new());
        let this = node.map_or(String::new(), |it| table.is(&it.key, &mut parameters));
        let (tree, in_tree) = match (family, node) {
            (Family::Roots(Some(tree)), _) => {
                (tree, table.having(&spec.tree, tree, &mut parameters))
            }
            (_, Some(node)) => (&node.tree, table.shares(&spec.tree, &this)),
            (_, None) => return Err(table.row_gone::<S>(&[])),
        };
        let parent = match (family, node) {
            (Family::Roots(_), _) | (_, None) => None,
            (Family::ChildrenOf(_), Some(node)) => {
                if node.key.iter().any(|it| self.marks_a_root(it)) {
                    let name = &table.name;
                    let detail = format!("row 0 of {name} can have no children: 0 marks a root");
                    return Err(S::error(TriggerError::InvalidPlace, detail));
                }
                node.key.first().zip(table.key.first())
            }
            (_, Some(node)) => node.parent.as_ref().map(|it| (it, &spec.parent)),
        };
        let under_parent = parent.map_or(self.is_root(), |(_, column)| {
            let stored = table.stored(column, &this);
            format!("{} = {stored}", table.column(&spec.parent))
        });
        let target = Target {
            tree: tree.clone(),
            parent: parent.map(|(value, _)| value.clone()),
            left: None,
        };
        let company = Company {
            parameters,
            in_tree,
            under_parent,
        };
        Ok((target, company))
    }

    /// Whether `node` meets one of the company's conditions, unless that is `known`.
    async fn is_with<S: Session>(
        &self,
        session: &mut S,
        node: &Node<S::Bound>,
        known: Option<bool>,
        company: &Company<S::Bound>,
        condition: &str,
    ) -> Outcome<S, bool> {
        let parameters = company.parameters.clone();
        match known {
            Some(known) => Ok(known),
            None => (self.table.meets(session, &node.key, condition, parameters)).await,
        }
    }

    /// The siblings at a target, without `moved`.
    fn others<B: Clone>(&self, company: &Company<B>, moved: Option<&Node<B>>) -> Selection<B> {
        let mut parameters = company.parameters.clone();
        let is_moved = moved.map_or("false".to_owned(), |it| {
            self.table.is(&it.key, &mut parameters)
        });
        let (in_tree, under_parent) = (&company.in_tree, &company.under_parent);
        let condition = format!("{in_tree} AND {under_parent} AND NOT ({is_moved})");
        self.in_order(&parameters, &condition)
    }
}
