//! Inserts a node. The routine decides its place, but `before_save` is to see that beforehand.

use orm_triggers_sql::helpers::Relation;
use orm_triggers_sql::nested_set::Root;
use sea_orm::{DbErr, TransactionTrait};

use super::NestedSetEntity;
use crate::engine::nested_set::place::Spot;
use crate::engine::nested_set::{Node, Tree};
use crate::engine::table::read;
use crate::sea_orm::connection::{Linked, linked};
use crate::sea_orm::hooks;
use crate::sea_orm::new_row::{Draft, Given};
use crate::sea_orm::value::Bound;

pub(super) async fn insert_at<E: NestedSetEntity, C: TransactionTrait>(
    db: &C,
    tree: Tree,
    mut draft: Draft<E>,
    mut spot: Spot<Bound>,
) -> Result<E::Model, DbErr> {
    let (mut session, spec) = (linked::<E, _>(db), &tree.spec);
    let call = tree.inserting::<Linked<C, E>>(&spot)?;
    let own_tree = read(&spec.tree, |column| draft.get(column));
    // The model that the place names may be stale in its parent or its tree.
    if let Some(anchor) = &mut spot.anchor
        && (spot.relation != Some(Relation::Under) || anchor.tree != own_tree)
    {
        *anchor = tree.stored(&mut session, anchor).await?;
    }
    foretell(&tree, &mut draft, &spot)?;

    let place_of = |draft: &Draft<E>| {
        let tree = read(&spec.tree, |column| draft.get(column));
        (draft.get(&spec.parent), tree)
    };
    let foretold = place_of(&draft);
    let place = |draft: &Draft<E>| match place_of(draft) == foretold || spot.relation.is_none() {
        true => Ok(call.clone()),
        // The hook has chosen another.
        false => tree.inserting::<Linked<C, E>>(&Spot::new(None, None, None)),
    };
    hooks::insert(&mut session, draft, place).await
}

/// Gives the draft the parent and the tree of its place.
fn foretell<E: NestedSetEntity>(
    Tree { spec, .. }: &Tree,
    draft: &mut Draft<E>,
    spot: &Spot<Bound>,
) -> Result<(), DbErr> {
    let parent = match (&spot.anchor, spot.relation) {
        (Some(Node { key, .. }), Some(Relation::Under)) => key.first().cloned(),
        (Some(sibling), _) => sibling.parent.clone(),
        (None, None) => draft.get(&spec.parent),
        (None, Some(_)) => None,
    };
    let root = match spec.root {
        Root::Null => Given::Null,
        Root::Zero => Given::Number(0),
    };
    draft.set(&spec.parent, parent.map_or(root, Given::Value))?;
    let tree = spot.anchor.as_ref().map_or(&spot.tree, |node| &node.tree);
    for (column, value) in spec.tree.iter().zip(tree) {
        // The routine keeps the draft's own spelling of a tree, if it is the right one.
        if draft.get(column).is_none() || spot.anchor.is_none() {
            draft.set(column, Given::Value(value.clone()))?;
        }
    }
    draft.set(&spec.left, Given::Default)?;
    draft.set(&spec.right, Given::Default)
}
