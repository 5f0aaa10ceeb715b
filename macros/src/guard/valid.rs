//! The rules for guards, and the name that each goes by.

use super::attr::{Guard, Rule};
use crate::errors::Errors;
use crate::name::Name;
use crate::operation::{Operation, condition_fits};

/// The name of each. Those that would share one without having asked for it are numbered.
pub fn check(guards: &[Guard], errors: &mut Errors) -> Vec<String> {
    let mut names = Vec::new();
    for guard in guards {
        condition_has_its_rows(guard, errors);
        columns_are_named_one_way(guard, errors);

        let first = name(guard, "");
        if let Some(given) = guard.name.as_ref().filter(|_| names.contains(&first)) {
            errors.add(
                given,
                format!("another guard is called `{}`", given.value()),
            );
        }
        let numbered = (2..).map(|number| name(guard, &format!(" #{number}")));
        let free = [first]
            .into_iter()
            .chain(numbered)
            .find(|it| !names.contains(it));
        names.extend(free);
    }
    names
}

fn condition_has_its_rows(guard: &Guard, errors: &mut Errors) {
    if let (Some(when), Rule::Protect(operations)) = (&guard.when, &guard.rule) {
        // A guard reads the rows that TRUNCATE is about to remove.
        let as_delete = |&it| {
            if it == Operation::Truncate {
                Operation::Delete
            } else {
                it
            }
        };
        condition_fits(
            when,
            &Vec::from_iter(operations.iter().map(as_delete)),
            errors,
        );
    }
}

fn columns_are_named_one_way(guard: &Guard, errors: &mut Errors) {
    if let Rule::ReadOnly { columns, except } = &guard.rule
        && let ([_, ..], [excepted, ..]) = (&columns[..], &except[..])
    {
        let help = "help: `columns` already leaves all other fields free";
        errors.add(
            excepted,
            format!("`columns` and `except` exclude each other\n{help}"),
        );
    }
}

fn name(guard: &Guard, number: &str) -> String {
    let list = |names: &[Name]| Vec::from_iter(names.iter().map(|it| &*it.text)).join(", ");
    let (kind, subject) = match &guard.rule {
        Rule::Protect(on) => (
            "protect",
            Vec::from_iter(on.iter().map(|it| it.name())).join(", "),
        ),
        Rule::ReadOnly { columns, .. } if !columns.is_empty() => ("read_only", list(columns)),
        Rule::ReadOnly { except, .. } if except.is_empty() => ("read_only", "row".to_owned()),
        Rule::ReadOnly { except, .. } => ("read_only", format!("except {}", list(except))),
    };
    let subject = guard.name.as_ref().map_or(subject, |name| name.value());
    format!("{kind}({subject}{number})")
}
