//! Resolves names to fields, and applies the rules that need no types.

use super::attr::Positioned;
use crate::errors::Errors;
use crate::group;
use crate::model::{Field, Model};

/// An attribute with those of its fields that exist.
pub struct List<'a> {
    pub attribute: &'a Positioned,
    pub column: Option<&'a Field<'a>>,
    pub group: Vec<&'a Field<'a>>,
    pub skip_if: Option<&'a Field<'a>>,
}

pub fn check<'a>(all: &'a [Positioned], model: &'a Model, errors: &mut Errors) -> Vec<List<'a>> {
    let mut lists = Vec::new();
    for attribute in all {
        let mut list = List {
            attribute,
            column: model.option_column(&attribute.column, errors),
            group: model.columns(&attribute.group, errors),
            skip_if: (attribute.skip_if.as_ref()).and_then(|name| model.column(name, errors)),
        };
        position_is_not_in_the_key(attribute, model, errors);
        position_serves_one_list(&mut list, &lists, errors);
        no_position_decides_membership(attribute, all, errors);
        group_names_each_field_once(attribute, errors);
        there_is_a_group_to_be_null(attribute, errors);
        group::is_small("group", &attribute.group, errors);
        lists.push(list);
    }
    lists
}

fn position_is_not_in_the_key(attribute: &Positioned, model: &Model, errors: &mut Errors) {
    if let Some(name) = attribute.column.name() {
        let reason = "which would change whenever a neighbour moves";
        let message =
            format!("`{name}` cannot be the position: it is in the primary key, {reason}");
        model.refuse_key(name, message, errors);
    }
}

fn position_serves_one_list(list: &mut List, earlier: &[List], errors: &mut Errors) {
    let mut taken = earlier.iter().filter_map(|list| list.column);
    if let Some(name) = list.attribute.column.name()
        && taken.any(|field| field.name == name.text)
    {
        let help = "help: give each `#[positioned]` its own `column = \"...\"`";
        errors.add(
            name,
            format!("`{name}` already holds the position in another list\n{help}"),
        );
        list.column = None;
    }
}

fn no_position_decides_membership(attribute: &Positioned, all: &[Positioned], errors: &mut Errors) {
    for name in attribute.group.iter().chain(&attribute.skip_if) {
        let mut positions = all.iter().filter_map(|list| list.column.name());
        if positions.any(|position| position.text == name.text) {
            errors.add(
                name,
                format!("`{name}` holds a position, so it cannot decide which list a row is in"),
            );
        }
    }
}

fn group_names_each_field_once(attribute: &Positioned, errors: &mut Errors) {
    for (index, name) in attribute.group.iter().chain(&attribute.skip_if).enumerate() {
        if attribute
            .group
            .iter()
            .take(index)
            .any(|earlier| earlier.text == name.text)
        {
            errors.add(name, format!("`{name}` is already in `group`"));
        }
    }
}

fn there_is_a_group_to_be_null(attribute: &Positioned, errors: &mut Errors) {
    if let Some(option) = attribute
        .skip_null
        .as_ref()
        .filter(|_| !attribute.may_have_group)
    {
        let help = "help: name the optional field, as in `group = \"list_id\"`";
        errors.add(option, format!("`skip_null` needs a `group`\n{help}"));
    }
}
