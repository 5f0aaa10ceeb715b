//! The annotated struct, as far as attributes refer to it.

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{
    Data, DataStruct, DeriveInput, Expr, ExprLit, Fields, Ident, Lit, Meta, Path, Token, Type,
};

use crate::diesel;
use crate::errors::{Errors, help};
use crate::options::{Column, Name};
use crate::other_entity;

pub struct Model<'a> {
    pub name: &'a Ident,
    /// For Diesel, the module of its table.
    pub table: Option<Path>,
    fields: Vec<Field<'a>>,
}

pub struct Field<'a> {
    /// Without `r#`.
    pub name: String,
    pub ident: &'a Ident,
    pub ty: &'a Type,
    /// Its value of SeaORM's `Column` enum, or its column in Diesel's `table!`.
    column: TokenStream,
    /// The last part of that.
    column_name: String,
    pub is_diesel: bool,
    pub is_primary_key: bool,
    pub is_ignored: bool,
    pub is_embedded: bool,
    /// The SQL name, if SeaORM ignores the field although it has a custom `column_type`. That is how its
    /// generator writes a column whose type it does not know.
    pub unread_column: Option<String>,
}

impl<'a> Model<'a> {
    pub fn parse(input: &'a DeriveInput) -> syn::Result<Self> {
        let table = diesel::attr::table(input)
            .filter(|_| !input.attrs.iter().any(|it| it.path().is_ident("sea_orm")));
        let fields = match (&input.data, &table) {
            (
                Data::Struct(DataStruct {
                    fields: Fields::Named(fields),
                    ..
                }),
                Some(table),
            ) => {
                let key = diesel::attr::key(input);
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
        other_entity::diesel_column(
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
        match (&self.unread_column, self.is_diesel) {
            (Some(name), _) => quote!(::std::string::String::from(#name)),
            (None, true) => quote!(#described.name),
            (None, false) => quote!(::orm_triggers::__private::column_name(#column)),
        }
    }

    /// An expression for all that the ORM says about its column.
    pub fn described(&self) -> TokenStream {
        let column = &self.column;
        match (&self.unread_column, self.is_diesel) {
            (Some(name), _) => quote!(::orm_triggers::__private::describe_unread(#name)),
            (None, true) => quote!(::orm_triggers::__private::diesel::describe::<#column>()),
            (None, false) => quote!(::orm_triggers::__private::describe::<Entity>(#column)),
        }
    }

    /// Holds its type against the bound of a hidden function. Bounds decide, so that aliases work.
    pub fn type_check(&self, function: TokenStream) -> TokenStream {
        let ty = self.ty;
        quote_spanned!(ty.span()=> const _: () = ::orm_triggers::__private::#function::<#ty>();)
    }

    fn for_diesel(field: &'a syn::Field, table: &Path, key: &[Ident]) -> Option<Self> {
        let (ident, column) = (field.ident.as_ref()?, diesel::attr::column(field)?);
        Some(Self {
            name: ident.unraw().to_string(),
            ident,
            ty: &field.ty,
            column: quote!(#table::#column),
            column_name: column.unraw().to_string(),
            is_diesel: true,
            is_primary_key: key.iter().any(|it| it.unraw() == column.unraw()),
            is_ignored: diesel::attr::is_no_column(field),
            is_embedded: diesel::attr::is_embedded(field),
            unread_column: None,
        })
    }

    /// Mistakes in `#[sea_orm(...)]` are for SeaORM to report.
    fn for_sea_orm(field: &'a syn::Field) -> Option<Self> {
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
            is_primary_key: option("primary_key").is_some(),
            is_ignored: option("ignore").is_some(),
            is_embedded: false,
            unread_column: is_unread.then(sql_name),
            name,
        })
    }
}
