//! The annotated struct, as far as attributes refer to it.

pub mod diesel;
mod field;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Data, DataStruct, DeriveInput, Fields, Ident, Path};

pub use self::field::Field;
use crate::errors::{Errors, help};
use crate::name::{Column, Name};

pub struct Model<'a> {
    pub name: &'a Ident,
    /// For Diesel, the module of its table.
    pub table: Option<Path>,
    fields: Vec<Field<'a>>,
}

impl<'a> Model<'a> {
    pub fn parse(input: &'a DeriveInput) -> syn::Result<Self> {
        let table = diesel::table(input)
            .filter(|_| !input.attrs.iter().any(|it| it.path().is_ident("sea_orm")));
        let fields = match (&input.data, &table) {
            (
                Data::Struct(DataStruct {
                    fields: Fields::Named(fields),
                    ..
                }),
                Some(table),
            ) => {
                let key = diesel::key(input);
                (fields.named.iter())
                    .filter_map(|field| Field::for_diesel(field, table, &key))
                    .collect()
            }
            (
                Data::Struct(DataStruct {
                    fields: Fields::Named(fields),
                    ..
                }),
                None,
            ) if input.ident == "Model" => {
                fields.named.iter().filter_map(Field::for_sea_orm).collect()
            }
            _ => {
                let message = "`Triggers` is derived on the `Model` struct of a SeaORM entity, \
                               or on a struct with `#[diesel(table_name = ...)]`";
                return Err(syn::Error::new_spanned(&input.ident, message));
            }
        };
        Ok(Self {
            name: &input.ident,
            table,
            fields,
        })
    }

    /// The type that has the helpers.
    pub fn owner(&self) -> TokenStream {
        match self.table {
            Some(_) => self.name.to_token_stream(),
            None => quote!(Entity),
        }
    }

    /// An expression for the description of the column that `name` refers to. For Diesel, that may
    /// be any of the table's. `is_timestamp` has the compiler require one there.
    pub fn described(
        &self,
        name: &Name,
        is_timestamp: bool,
        errors: &mut Errors,
    ) -> Option<TokenStream> {
        let Some(table) = &self.table else {
            return Some(self.column(name, errors)?.described());
        };
        let renamed = self
            .field(&name.text)
            .map(|field| name.renamed(&field.column_name));
        diesel::described(
            table,
            renamed.as_ref().unwrap_or(name),
            is_timestamp,
            errors,
        )
    }

    /// The same for its name, a `String`.
    pub fn sql_name(&self, name: &Name, errors: &mut Errors) -> Option<TokenStream> {
        match self.table {
            Some(_) => self
                .described(name, false, errors)
                .map(|column| quote!(#column.name)),
            None => Some(self.column(name, errors)?.sql_name()),
        }
    }

    /// Those of `names` that are columns.
    pub fn sql_names<'n>(
        &self,
        names: impl IntoIterator<Item = &'n Name>,
        errors: &mut Errors,
    ) -> Vec<TokenStream> {
        names
            .into_iter()
            .filter_map(|name| self.sql_name(name, errors))
            .collect()
    }

    pub fn field(&self, name: &str) -> Option<&Field<'a>> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// The column that `name` refers to.
    pub fn column(&self, name: &Name, errors: &mut Errors) -> Option<&Field<'a>> {
        let message = match self.field(&name.text) {
            Some(field) if !field.is_ignored => return Some(field),
            Some(field) if field.is_diesel => format!("`{name}` is not one column of the table"),
            Some(_) => format!("`{name}` is marked `ignore`, so it is not a column"),
            None => {
                let columns = self.all_columns().map(|field| &*field.name);
                let help = help(&name.text, "fields", columns);
                format!("`{}` has no field `{name}`{help}", self.name)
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
                errors.add(
                    name,
                    format!("`{}` has no field `{name}`\n{help}", self.name),
                );
                None
            }
            column => self.column(column.name()?, errors),
        }
    }

    /// Every field that is a column.
    pub fn all_columns(&self) -> impl Iterator<Item = &Field<'a>> {
        self.fields.iter().filter(|field| !field.is_ignored)
    }

    pub fn fields(&self) -> &[Field<'a>] {
        &self.fields
    }

    pub fn key(&self) -> Vec<&Field<'a>> {
        self.fields
            .iter()
            .filter(|field| field.is_primary_key)
            .collect()
    }
}
