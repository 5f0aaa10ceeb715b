//! One field of the annotated struct, as its ORM maps it.

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, Ident, Lit, Meta, Path, Token, Type};

use super::diesel;

pub struct Field<'a> {
    /// Without `r#`.
    pub name: String,
    pub ident: &'a Ident,
    pub ty: &'a Type,
    /// Its value of SeaORM's `Column` enum, or its column in Diesel's `table!`.
    column: TokenStream,
    /// The last part of that.
    pub(super) column_name: String,
    pub is_diesel: bool,
    /// The entity whose field it stands for, if it is not in that one's `Model`.
    remote: Option<Path>,
    pub is_primary_key: bool,
    pub is_ignored: bool,
    pub is_embedded: bool,
    /// The SQL name, if SeaORM ignores the field although it has a custom `column_type`. That is how its
    /// generator writes a column whose type it does not know.
    pub unread_column: Option<String>,
}

impl<'a> Field<'a> {
    /// What its namesake in another entity, or in another `table!`, is called.
    pub fn own_name(&self) -> &str {
        if self.is_diesel {
            &self.column_name
        } else {
            &self.name
        }
    }

    pub fn column(&self) -> TokenStream {
        self.column.clone()
    }

    /// An expression for its column's name, a `String`.
    pub fn sql_name(&self) -> TokenStream {
        let (column, described) = (&self.column, self.described());
        match (&self.unread_column, self.is_diesel || self.remote.is_some()) {
            (Some(name), _) => quote!(::std::string::String::from(#name)),
            (None, true) => quote!(#described.name),
            (None, false) => quote!(::orm_triggers::__private::column_name(#column)),
        }
    }

    /// An expression for all that the ORM says about its column.
    pub fn described(&self) -> TokenStream {
        let (column, field) = (&self.column, &self.name);
        match (&self.unread_column, &self.remote) {
            (Some(name), _) => quote!(::orm_triggers::__private::describe_unread(#name)),
            _ if self.is_diesel => quote!(::orm_triggers::__private::diesel::describe::<#column>()),
            (None, Some(entity)) => {
                quote!(::orm_triggers::__private::remote::describe::<#entity>(#field))
            }
            (None, None) => quote!(::orm_triggers::__private::describe::<Entity>(#column)),
        }
    }

    /// Holds its type against the bound of a hidden function. Bounds decide, so that aliases work.
    pub fn type_check(&self, function: TokenStream) -> TokenStream {
        let ty = self.ty;
        quote_spanned!(ty.span()=> const _: () = ::orm_triggers::__private::#function::<#ty>();)
    }

    pub(super) fn for_diesel(field: &'a syn::Field, table: &Path, key: &[Ident]) -> Option<Self> {
        let (ident, column) = (field.ident.as_ref()?, diesel::column(field)?);
        Some(Self {
            name: ident.unraw().to_string(),
            ident,
            ty: &field.ty,
            column: quote!(#table::#column),
            column_name: column.unraw().to_string(),
            is_diesel: true,
            remote: None,
            is_primary_key: key.iter().any(|it| it.unraw() == column.unraw()),
            is_ignored: diesel::is_no_column(field),
            is_embedded: diesel::is_embedded(field),
            unread_column: None,
        })
    }

    /// Mistakes in `#[sea_orm(...)]` are for SeaORM to report.
    pub(super) fn for_sea_orm(field: &'a syn::Field, remote: Option<&Path>) -> Option<Self> {
        let ident = field.ident.as_ref()?;
        let name = ident.unraw().to_string();
        let options: Vec<Meta> = (field.attrs.iter())
            .filter(|attribute| attribute.path().is_ident("sea_orm"))
            .flat_map(|attribute| {
                let parser = Punctuated::<Meta, Token![,]>::parse_terminated;
                attribute.parse_args_with(parser).unwrap_or_default()
            })
            .collect();
        let option = |key| options.iter().find(|option| option.path().is_ident(key));

        let text = |key| match option(key)? {
            Meta::NameValue(syn::MetaNameValue {
                value:
                    Expr::Lit(ExprLit {
                        lit: Lit::Str(text),
                        ..
                    }),
                ..
            }) => Some(text.value()),
            _ => None,
        };
        let is_custom = text("column_type").is_some_and(|it| it.starts_with("custom("));
        let is_unread = option("ignore").is_some() && is_custom;
        let sql_name = || text("column_name").unwrap_or_else(|| name.to_snake_case());

        let variant = text("enum_name").unwrap_or_else(|| name.to_upper_camel_case());
        let variant = if variant == "Self" { "Self_" } else { &variant };
        let variant: Ident = syn::parse_str(variant).ok()?;
        Some(Self {
            ident,
            ty: &field.ty,
            column: quote!(Column::#variant),
            column_name: variant.to_string(),
            is_diesel: false,
            remote: remote.cloned(),
            is_primary_key: option("primary_key").is_some() && remote.is_none(),
            is_ignored: option("ignore").is_some(),
            is_embedded: false,
            unread_column: is_unread.then(sql_name),
            name,
        })
    }
}
