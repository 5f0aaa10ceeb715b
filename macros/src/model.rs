//! The annotated struct, as far as attributes refer to it.

use heck::ToUpperCamelCase;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Expr, ExprLit, Fields, Ident, Lit, Meta, Token, Type};

use crate::errors::{Errors, help};
use crate::options::{Column, Name};

pub struct Model<'a> {
    fields: Vec<Field<'a>>,
}

pub struct Field<'a> {
    /// Without `r#`.
    pub name: String,
    pub ident: &'a Ident,
    pub ty: &'a Type,
    /// Its variant of SeaORM's `Column` enum.
    pub variant: Ident,
    pub is_primary_key: bool,
    pub is_ignored: bool,
}

impl<'a> Model<'a> {
    pub fn parse(input: &'a DeriveInput) -> syn::Result<Self> {
        match &input.data {
            Data::Struct(data)
                if matches!(data.fields, Fields::Named(_)) && input.ident == "Model" =>
            {
                Ok(Self {
                    fields: data.fields.iter().filter_map(Field::parse).collect(),
                })
            }
            _ => Err(syn::Error::new_spanned(
                &input.ident,
                "`Triggers` is derived on the `Model` struct of a SeaORM entity",
            )),
        }
    }

    pub fn field(&self, name: &str) -> Option<&Field<'a>> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// The column that `name` refers to.
    pub fn column(&self, name: &Name, errors: &mut Errors) -> Option<&Field<'a>> {
        let message = match self.field(&name.text) {
            Some(field) if !field.is_ignored => return Some(field),
            Some(_) => format!("`{name}` is marked `ignore`, so it is not a column"),
            None => {
                let columns = self.all_columns().map(|field| &*field.name);
                let help = help(&name.text, "fields", columns);
                format!("`Model` has no field `{name}`{help}")
            }
        };
        errors.add(name, message);
        None
    }

    /// Those of `names` that are columns.
    pub fn columns(&self, names: &[Name], errors: &mut Errors) -> Vec<&Field<'a>> {
        let columns = names.iter().filter_map(|name| self.column(name, errors));
        columns.collect()
    }

    /// The column that an option or its default refers to.
    pub fn option_column(&self, column: &Column, errors: &mut Errors) -> Option<&Field<'a>> {
        match column {
            Column::Default { option, name } if self.field(&name.text).is_none() => {
                let help = format!("help: add it, or name another field with `{option} = \"...\"`");
                errors.add(name, format!("`Model` has no field `{name}`\n{help}"));
                None
            }
            column => self.column(column.name()?, errors),
        }
    }

    /// Every field that is a column.
    pub fn all_columns(&self) -> impl Iterator<Item = &Field<'a>> {
        self.fields.iter().filter(|field| !field.is_ignored)
    }

    pub fn key(&self) -> Vec<&Field<'a>> {
        self.fields
            .iter()
            .filter(|field| field.is_primary_key)
            .collect()
    }
}

impl<'a> Field<'a> {
    /// Its value of SeaORM's `Column` enum.
    pub fn column(&self) -> TokenStream {
        let variant = &self.variant;
        quote!(Column::#variant)
    }

    /// An expression for its column's name, a `String`.
    pub fn sql_name(&self) -> TokenStream {
        let column = self.column();
        quote!(::orm_triggers::__private::column_name(#column))
    }

    /// Holds its type against the bound of a hidden function. Bounds decide, so that aliases work.
    pub fn type_check(&self, function: TokenStream) -> TokenStream {
        let ty = self.ty;
        quote_spanned!(ty.span()=> const _: () = ::orm_triggers::__private::#function::<#ty>();)
    }

    /// Mistakes in `#[sea_orm(...)]` are for SeaORM to report.
    fn parse(field: &'a syn::Field) -> Option<Self> {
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

        let variant = match option("enum_name") {
            Some(Meta::NameValue(syn::MetaNameValue {
                value:
                    Expr::Lit(ExprLit {
                        lit: Lit::Str(name),
                        ..
                    }),
                ..
            })) => name.value(),
            _ => name.to_upper_camel_case(),
        };
        let variant = if variant == "Self" { "Self_" } else { &variant };
        Some(Self {
            ident,
            ty: &field.ty,
            variant: syn::parse_str(variant).ok()?,
            is_primary_key: option("primary_key").is_some(),
            is_ignored: option("ignore").is_some(),
            name,
        })
    }
}
