//! Resolves the fields, and applies the rules that need no types.

use syn::Attribute;

use super::attr::History;
use crate::errors::Errors;
use crate::model::{Field, Model};
use crate::name::Name;

const MAX_NAME_BYTES: usize = 63;

pub struct Fields<'a> {
    pub excluded: Vec<&'a Field<'a>>,
    pub ignored: Vec<&'a Field<'a>>,
}

pub fn check<'a>(
    history: &History,
    attributes: &[Attribute],
    model: &'a Model,
    errors: &mut Errors,
) -> Fields<'a> {
    table_is_a_name(history, errors);
    key_is_recorded(history, model, errors);
    no_field_is_left_out_twice(history, errors);
    there_are_shifts_to_record(history, attributes, errors);
    no_field_is_embedded(model, errors);
    Fields {
        excluded: recorded(&history.exclude, model, errors),
        ignored: recorded(&history.ignore, model, errors),
    }
}

/// The history also has the columns that SeaORM does not read.
fn recorded<'a>(names: &[Name], model: &'a Model, errors: &mut Errors) -> Vec<&'a Field<'a>> {
    let fields = names.iter().filter_map(|name| {
        let unread = (model.field(&name.text)).filter(|it| it.unread_column.is_some());
        unread.or_else(|| model.column(name, errors))
    });
    fields.collect()
}

fn no_field_is_embedded(model: &Model, errors: &mut Errors) {
    for field in model.fields().iter().filter(|it| it.is_embedded) {
        let help = "help: list its fields here, or put `#[history]` on a model that does";
        let problem = format!(
            "`#[history]` cannot see the columns of the embedded `{}`",
            field.name
        );
        errors.add(field.ident, format!("{problem}\n{help}"));
    }
}

fn table_is_a_name(history: &History, errors: &mut Errors) {
    if let Some(table) = &history.table
        && !(1..=MAX_NAME_BYTES).contains(&table.value().len())
    {
        errors.add(
            table,
            format!("a table's name has 1 to {MAX_NAME_BYTES} bytes"),
        );
    }
}

fn key_is_recorded(history: &History, model: &Model, errors: &mut Errors) {
    for name in history.exclude.iter().chain(&history.ignore) {
        let message = format!("`{name}` is in the primary key, by which the history knows a row");
        model.refuse_key(name, message, errors);
    }
}

fn no_field_is_left_out_twice(history: &History, errors: &mut Errors) {
    for name in &history.ignore {
        if history.exclude.iter().any(|other| other.text == name.text) {
            let help = "help: `exclude` keeps a field out of the history, and `ignore` stores it";
            errors.add(
                name,
                format!("`{name}` is both excluded and ignored\n{help}"),
            );
        }
    }
}

fn there_are_shifts_to_record(history: &History, attributes: &[Attribute], errors: &mut Errors) {
    let has = |name| attributes.iter().any(|it| it.path().is_ident(name));
    if history.shifts && !has("positioned") && !has("nested_set") {
        let message = "`shifts` needs a `#[positioned]` or a `#[nested_set]`; no other row shifts";
        errors.add(&history.at, message);
    }
}
