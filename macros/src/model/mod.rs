//! The annotated struct, as far as attributes refer to it.

pub mod diesel;
mod field;
pub mod remote;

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
    /// The entity that the struct stands for, if it is not that one's `Model`. It then lists only some
    /// fields, and does not say which are the key.
    pub entity: Option<Path>,
    fields: Vec<Field<'a>>,
}

impl<'a> Model<'a> {
    /// `None` after a mistake that leaves nothing to check the attributes against.
    pub fn parse(input: &'a DeriveInput, errors: &mut Errors) -> Option<Self> {
        let has = |name| input.attrs.iter().any(|it| it.path().is_ident(name));
        let table = diesel::table(input).filter(|_| !has("sea_orm"));
        let entity = match remote::markers(input).next() {
            Some(marker) if table.is_some() => {
                let help = "help: a Diesel model may list only some of its table's columns, so it needs none";
                let problem = "`#[triggers]` is for SeaORM's generated entities";
                errors.add(marker.path(), format!("{problem}\n{help}"));
                None
            }
            Some(_) => Some(remote::entity(input, errors)?),
            None => None,
        };
        let named = match &input.data {
            Data::Struct(DataStruct {
                fields: Fields::Named(fields),
                ..
            }) if table.is_some() || entity.is_some() || input.ident == "Model" => &fields.named,
            _ => {
                let message = "`Triggers` is derived on the `Model` struct of a SeaORM entity, \
                               or on a struct with `#[triggers(entity = \"...\")]` or `#[diesel(table_name = ...)]`";
                errors.add(&input.ident, message);
                return None;
            }
        };
        let key = diesel::key(input);
        let fields = named.iter().filter_map(|field| match &table {
            Some(table) => Field::for_diesel(field, table, &key),
            None => Field::for_sea_orm(field, entity.as_ref()),
        });
        Some(Self {
            name: &input.ident,
            fields: fields.collect(),
            table,
            entity,
        })
    }

    /// The type that has the helpers.
    pub fn owner(&self) -> TokenStream {
        match (&self.table, &self.entity) {
            (Some(_), _) => self.name.to_token_stream(),
            (None, Some(entity)) => entity.to_token_stream(),
            (None, None) => quote!(Entity),
        }
    }

    /// It is a mistake if the field of this name is in the primary key.
    pub fn refuse_key(&self, name: &Name, message: String, errors: &mut Errors) {
        match (self.field(&name.text), &self.entity) {
            (Some(field), Some(entity)) => {
                errors.add_if(remote::is_in_key(entity, field), name, message);
            }
            (Some(field), None) if field.is_primary_key => errors.add(name, message),
            _ => {}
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
                let mut help = help(&name.text, "fields", columns);
                if self.entity.is_some() {
                    help += "\nhelp: list each field of the entity that an attribute names";
                }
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
