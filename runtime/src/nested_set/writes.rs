//! Every write is the same three steps: hold the trees, turn the place into a parent and a left
//! key, and send those as plain SQL.

use orm_triggers_sql::Verb;
use sea_orm::sea_query::Expr;
use sea_orm::{
    ActiveModelTrait, ColumnTrait, ConnectionTrait, DbErr, IntoActiveModel, QueryFilter,
    QueryOrder, QuerySelect, TransactionSession, TransactionTrait, Value,
};

use super::lock::hold;
use super::node::{Node, NodeRef, fetch};
use super::place::{Family, Turn};
use super::{NestedSetEntity, Place};
use crate::TriggerError;
use crate::entity::{integer_value, table_name};
use crate::error::error;

/// A place, as the triggers take it.
struct Target {
    tree: Vec<Value>,
    parent: Value,
    left: Option<i64>,
}

pub(super) async fn insert<E: NestedSetEntity>(
    db: &impl TransactionTrait,
    mut model: E::ActiveModel,
    mut place: Place<E>,
) -> Result<E::Model, DbErr> {
    refuse_if_sorted(&place)?;
    let columns = E::__definition();
    let own_tree: Option<Vec<_>> = (columns.tree.iter())
        .map(|&column| model.get(column).into_value())
        .collect();
    let mut keeps_tree = false;
    if let Family::Own = place.family {
        keeps_tree = own_tree.is_some();
        let parent = model.get(columns.parent).into_value();
        place.family = match parent.filter(|parent| *parent != columns.root) {
            Some(key) => Family::ChildrenOf(NodeRef {
                key,
                tree: own_tree.clone(),
            }),
            None => Family::Roots(None),
        };
    }
    model.not_set(columns.left);
    model.not_set(columns.right);

    if let Family::Roots(tree @ None) = &mut place.family {
        *tree = own_tree;
        if tree.is_none() {
            // A default or a hook chooses the tree, and only the insert can tell which.
            model.try_set(columns.parent, columns.root)?;
            let transaction = db.begin().await?;
            let inserted = Node::of(&model.insert(&transaction).await?);
            let stored = move_to(&transaction, inserted.reference(), place).await?;
            transaction.commit().await?;
            return Ok(stored);
        }
    }

    let (anchor, destination) = concerns(&place);
    let (transaction, held) = hold::<E, _>(db, Verb::Insert, anchor, destination).await?;
    let target = locate(&transaction, &place, held.first().map(Node::of), None).await?;
    if !keeps_tree {
        for (&column, value) in columns.tree.iter().zip(target.tree) {
            model.try_set(column, value)?;
        }
    }
    model.try_set(columns.parent, target.parent)?;
    if let Some(left) = target.left {
        model.try_set(columns.left, integer_value::<E>(columns.left, left))?;
    }
    let inserted = Node::of(&model.insert(&transaction).await?);
    // A user's trigger may have placed more rows.
    let stored = fetch::<E>(&transaction, &inserted.key).await?;
    transaction.commit().await?;
    Ok(stored)
}

pub(super) async fn move_to<E: NestedSetEntity>(
    db: &impl TransactionTrait,
    node: NodeRef,
    place: Place<E>,
) -> Result<E::Model, DbErr> {
    refuse_if_sorted(&place)?;
    let (anchor, destination) = concerns(&place);
    let nodes = [vec![node], anchor].concat();
    let (transaction, held) = hold::<E, _>(db, Verb::Update, nodes, destination).await?;
    let mut held = held.into_iter();
    let mut model = held.next().ok_or(DbErr::RecordNotUpdated)?;
    let mut node = Node::of(&model);
    let anchor = held.next().as_ref().map(Node::of);
    let target = locate(&transaction, &place, anchor, Some(&node)).await?;

    // A left key that stays the same asks for nothing, even in another tree.
    if target.tree != node.tree && target.left == Some(node.left) {
        model = write::<E>(&transaction, &node, &target).await?;
        node = Node::of(&model);
    }
    let is_there = (&target.tree, &target.parent) == (&node.tree, &node.parent)
        && (target.left).is_none_or(|left| left == node.left || left == node.right + 1);
    if !is_there {
        model = write::<E>(&transaction, &node, &target).await?;
    }
    transaction.commit().await?;
    Ok(model)
}

pub(super) async fn remove<E: NestedSetEntity>(
    db: &impl TransactionTrait,
    node: NodeRef,
) -> Result<E::Model, DbErr> {
    let (transaction, mut held) = hold::<E, _>(db, Verb::Delete, vec![node], None).await?;
    let model = held.pop().ok_or(DbErr::RecordNotUpdated)?;
    model
        .clone()
        .into_active_model()
        .delete(&transaction)
        .await?;
    transaction.commit().await?;
    Ok(model)
}

fn refuse_if_sorted<E: NestedSetEntity>(place: &Place<E>) -> Result<(), DbErr> {
    if place.turn == Turn::Any || E::__definition().order_by.is_empty() {
        return Ok(());
    }
    let (table, fix) = (table_name::<E>(), "use `Place::child_of` or `Place::root`");
    let detail = format_args!("rows of {table} are kept sorted by `order_by`; {fix}");
    Err(error(TriggerError::KeptSorted, detail))
}

/// The node and the tree that a place names.
fn concerns<E>(place: &Place<E>) -> (Vec<NodeRef>, Option<&Vec<Value>>) {
    match &place.family {
        Family::ChildrenOf(node) | Family::SiblingsOf(node) => (vec![node.clone()], None),
        Family::Roots(tree) => (Vec::new(), tree.as_ref()),
        Family::Own => (Vec::new(), None),
    }
}

/// `anchor` is the stored node that the place names, and `moved` the one that goes there.
async fn locate<E: NestedSetEntity>(
    db: &impl ConnectionTrait,
    place: &Place<E>,
    anchor: Option<Node>,
    moved: Option<&Node>,
) -> Result<Target, DbErr> {
    let columns = E::__definition();
    let (tree, parent) = match (&place.family, anchor.as_ref().or(moved)) {
        (Family::Roots(Some(tree)), _) => (tree.clone(), columns.root.clone()),
        (Family::Roots(None), Some(node)) => (node.tree.clone(), columns.root.clone()),
        (Family::ChildrenOf(_), Some(node)) if node.key == columns.root => {
            let detail = format_args!(
                "row 0 of {} can have no children: 0 marks a root",
                table_name::<E>()
            );
            return Err(error(TriggerError::InvalidPlace, detail));
        }
        (Family::ChildrenOf(_), Some(node)) => (node.tree.clone(), node.key.clone()),
        (_, Some(node)) => (node.tree.clone(), node.parent.clone()),
        (_, None) => return Err(DbErr::RecordNotUpdated),
    };
    let left = match place.turn {
        Turn::Any => None,
        Turn::Before => anchor.map(|sibling| sibling.left),
        Turn::After => anchor.map(|sibling| sibling.right + 1),
        Turn::Index(index) => {
            let mut others = (E::find().filter(columns.members(&tree)))
                .filter(columns.parent.eq(parent.clone()));
            if let Some(node) = moved {
                others = others.filter(columns.key.ne(node.key.clone()));
            }
            let offset = i64::try_from(index).unwrap_or(i64::MAX).unsigned_abs();
            let displaced = others.clone().order_by_asc(columns.left).offset(offset);
            match displaced.one(db).await? {
                Some(sibling) => Some(Node::of(&sibling).left),
                None => (others.order_by_desc(columns.left).one(db).await?)
                    .map(|last| Node::of(&last).right + 1),
            }
        }
    };
    Ok(Target { tree, parent, left })
}

/// Sends `node` to `target`, and returns it as stored.
async fn write<E: NestedSetEntity>(
    db: &impl ConnectionTrait,
    node: &Node,
    target: &Target,
) -> Result<E::Model, DbErr> {
    let columns = E::__definition();
    let mut values = vec![(columns.parent, target.parent.clone())];
    values.extend((target.left).map(|left| (columns.left, integer_value::<E>(columns.left, left))));
    if target.tree != node.tree {
        values.extend(columns.tree.iter().copied().zip(target.tree.clone()));
    }
    let update = E::update_many().filter(columns.key.eq(node.key.clone()));
    let update = values.into_iter().fold(update, |update, (column, value)| {
        update.col_expr(column, column.save_as(Expr::val(value)))
    });
    update.exec(db).await?;
    fetch::<E>(db, &node.key).await
}
