//! Emits the impl that describes the tree and brings the helpers.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::attr::OnDelete;
use super::valid::{Tree, default_level};
use crate::errors::Errors;
use crate::expansion::{Expansion, lock, optional};
use crate::model::{Field, Model};
use crate::name::Name;
use crate::{functions, group};

/// `mark` is the field of `#[soft_delete]`.
pub fn tree(tree: &Tree, model: &Model, mark: Option<&Field>, errors: &Errors) -> Expansion {
    let (tree_type, values, definition) = match errors.unknown_type() {
        Some(unknown) => (unknown, quote!(|_| loop {}), quote!(loop {})),
        None => (
            group::value_type(&tree.tree),
            group::into_values(&tree.tree),
            definition(tree, model, mark).unwrap_or(quote!(loop {})),
        ),
    };
    let (owner, helpers, value) = match model.table {
        Some(_) => (
            model.owner(),
            quote!(diesel::NestedSetRow),
            quote!(diesel::Value),
        ),
        None => (model.owner(), quote!(NestedSetEntity), quote!(Value)),
    };
    let type_checks = type_checks(tree);
    let items = quote! {
        #type_checks

        #[automatically_derived]
        impl ::orm_triggers::#helpers for #owner {
            type Tree = #tree_type;
            const __VALUES: fn(Self::Tree) -> ::std::vec::Vec<::orm_triggers::__private::#value> = #values;

            fn __spec() -> ::orm_triggers::__private::nested_set::Spec {
                #definition
            }
        }
    };
    Expansion {
        items,
        has_helpers: true,
        functions: Vec::from_iter(tree.attribute.functions.clone()),
        attributes: vec![quote!(
            ::orm_triggers::__private::Attribute::NestedSet(<Self as ::orm_triggers::#helpers>::__spec())
        )],
        computed: tree.computed().map(|(_, name)| name.clone()).collect(),
        deciding: tree.deciding().map(|(_, name)| name.clone()).collect(),
    }
}

fn definition(tree: &Tree, model: &Model, mark: Option<&Field>) -> Option<TokenStream> {
    let parent_type = tree.parent?.ty;
    tree.key.as_ref()?;
    let [parent, left, right] = [tree.parent?, tree.left?, tree.right?].map(Field::sql_name);
    let level = match (&model.entity, default_level(tree.attribute)) {
        // The entity's own counts, also if the struct leaves it out.
        (Some(entity), Some(Name { text, .. })) => {
            quote!(::orm_triggers::__private::remote::default_column::<#entity>(#text))
        }
        _ => optional(tree.level.map(Field::sql_name)),
    };
    let group = tree.tree.iter().copied().map(Field::sql_name);
    let order_by = tree.order_by.iter().map(|(field, sort)| {
        let (column, is_descending, has_nulls_first) =
            (field.sql_name(), sort.is_descending, sort.has_nulls_first);
        quote! {
            ::orm_triggers::__private::nested_set::Sort {
                column: #column,
                is_descending: #is_descending,
                has_nulls_first: #has_nulls_first,
            }
        }
    });
    let soft_delete = optional(mark.map(Field::sql_name));
    let max_depth = optional(tree.attribute.max_depth.map(|depth| quote!(#depth)));
    let (force, sparse) = (tree.attribute.force, tree.attribute.sparse);
    let on_delete = match tree.attribute.on_delete {
        OnDelete::Cascade => quote!(Cascade),
        OnDelete::Promote => quote!(Promote),
        OnDelete::Restrict => quote!(Restrict),
        OnDelete::Orphan => quote!(Orphan),
    };
    let lock = lock(tree.attribute.locks_table);
    let functions = functions::expand(&tree.attribute.functions);
    Some(quote! {
        ::orm_triggers::__private::nested_set::Spec {
            tree: ::std::vec![#(#group),*],
            parent: #parent,
            root: {
                #[allow(unused_imports)]
                use ::orm_triggers::__private::NotOptional as _;
                ::orm_triggers::__private::Optionality::<#parent_type>::ROOT
            },
            left: #left,
            right: #right,
            level: #level,
            on_delete: ::orm_triggers::__private::nested_set::OnDelete::#on_delete,
            order_by: ::std::vec![#(#order_by),*],
            max_depth: #max_depth,
            soft_delete: #soft_delete,
            force: #force,
            sparse: #sparse,
            lock: #lock,
            functions: #functions,
        }
    })
}

fn type_checks(tree: &Tree) -> TokenStream {
    let keys = [tree.left, tree.right].into_iter().flatten();
    let keys = keys.map(|field| match tree.attribute.sparse {
        true => field.type_check(quote!(is_sparse_key)),
        false => field.type_check(quote!(is_tree_key)),
    });
    let level = tree.level.map(|field| field.type_check(quote!(is_level)));
    let parent = tree.parent.zip(tree.key.as_ref()).map(|(parent, key)| {
        let ty = parent.ty;
        quote_spanned!(ty.span()=> const _: () = ::orm_triggers::__private::is_parent::<#ty, #key>();)
    });
    quote!(#(#keys)* #level #parent)
}
