//! Resolves names to fields, and applies the rules that need no types.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

use super::attr::NestedSet;
use super::sort::Sort;
use crate::errors::Errors;
use crate::group;
use crate::model::{Field, Model};
use crate::name::{Column, Name};

/// The attribute with those of its fields that exist.
pub struct Tree<'a> {
    pub attribute: &'a NestedSet<'a>,
    /// The type of the primary key.
    pub key: Option<TokenStream>,
    pub tree: Vec<&'a Field<'a>>,
    pub parent: Option<&'a Field<'a>>,
    pub left: Option<&'a Field<'a>>,
    pub right: Option<&'a Field<'a>>,
    pub level: Option<&'a Field<'a>>,
    pub order_by: Vec<(&'a Field<'a>, &'a Sort)>,
}

pub fn check<'a>(attribute: &'a NestedSet, model: &'a Model, errors: &mut Errors) -> Tree<'a> {
    let tree = Tree {
        attribute,
        key: key_is_one_field(attribute, model, errors),
        tree: model.columns(&attribute.tree, errors),
        parent: model.option_column(&attribute.parent, errors),
        left: model.option_column(&attribute.left, errors),
        right: model.option_column(&attribute.right, errors),
        level: level_field(attribute, model, errors),
        order_by: (attribute.order_by.iter())
            .filter_map(|sort| Some((model.column(&sort.field, errors)?, sort)))
            .collect(),
    };
    each_field_has_one_role(&tree, model, errors);
    group::is_small("tree", &attribute.tree, errors);
    tree
}

impl Tree<'_> {
    /// The names of the keys and the level, as far as they are fields.
    pub fn computed(&self) -> impl Iterator<Item = (&'static str, &Name)> {
        let attribute = self.attribute;
        let roles = [
            ("left", &attribute.left, self.left),
            ("right", &attribute.right, self.right),
            ("level", &attribute.level, self.level),
        ];
        (roles.into_iter())
            .filter_map(|(role, column, field)| Some((role, field.and(column.name())?)))
    }

    /// The names of the tree's fields and the parent.
    pub fn deciding(&self) -> impl Iterator<Item = (&'static str, &Name)> {
        let tree = self.attribute.tree.iter().map(|name| ("tree", name));
        let parent = self.parent.and(self.attribute.parent.name());
        parent.map(|name| ("parent", name)).into_iter().chain(tree)
    }
}

fn key_is_one_field(
    attribute: &NestedSet,
    model: &Model,
    errors: &mut Errors,
) -> Option<TokenStream> {
    let message = "`#[nested_set]` needs a primary key of one field, for the parent to hold";
    if let Some(entity) = &model.entity {
        let remote = quote!(::orm_triggers::__private::remote);
        let assertion = quote_spanned! {attribute.path.span()=>
            ::core::assert!(!#remote::has_composite_key::<#entity>(), #message)
        };
        // As part of the type, it also keeps the compiler from holding the parent against such a key.
        let array = quote!([#remote::KeyValue<#entity>; { #assertion; 1 }]);
        return Some(quote!(<#array as ::core::iter::IntoIterator>::Item));
    }
    match model.key()[..] {
        [key] => Some(key.ty.to_token_stream()),
        // SeaORM reports that.
        [] => None,
        _ => {
            errors.add(attribute.path, message);
            None
        }
    }
}

fn level_field<'a>(
    attribute: &NestedSet,
    model: &'a Model,
    errors: &mut Errors,
) -> Option<&'a Field<'a>> {
    if !matches!(attribute.level, Column::Default { .. }) {
        return model.option_column(&attribute.level, errors);
    }
    let field = model.field(&default_level(attribute)?.text);
    field.filter(|field| !field.is_ignored && !field.is_primary_key)
}

/// Without the option, a field called `level` is used unless it has another role.
pub fn default_level<'a>(attribute: &'a NestedSet) -> Option<&'a Name> {
    let Column::Default { name, .. } = &attribute.level else {
        return None;
    };
    let single = [&attribute.parent, &attribute.left, &attribute.right];
    let mut taken = (single.into_iter().filter_map(Column::name))
        .chain(&attribute.tree)
        .chain(attribute.order_by.iter().map(|sort| &sort.field));
    (!taken.any(|other| other.text == name.text)).then_some(name)
}

fn each_field_has_one_role(tree: &Tree, model: &Model, errors: &mut Errors) {
    let order_by = tree
        .attribute
        .order_by
        .iter()
        .map(|sort| ("order_by", &sort.field));
    let roles: Vec<_> = (tree.deciding().chain(tree.computed()).chain(order_by)).collect();
    for (index, &(role, name)) in roles.iter().enumerate() {
        let mut earlier = roles.iter().take(index);
        if let Some((other, _)) = earlier.find(|(_, earlier)| earlier.text == name.text) {
            errors.add(name, format!("`{name}` is already used for `{other}`"));
        } else if role != "order_by" {
            let message = format!("`{name}` is the primary key, so it cannot be `{role}`");
            model.refuse_key(name, message, errors);
        }
    }
}
