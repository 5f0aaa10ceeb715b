//! What PostgreSQL forbids, and what could only fail or mislead when the trigger fires.

use super::attr::{Event, Timing, Trigger};
use crate::errors::Errors;
use crate::operation::{Operation, condition_fits};
use crate::sql_text::{Placeholder, SqlText, Version};

const FOR_STATEMENTS: &str = "help: add `level = \"statement\"`";

pub fn check(triggers: &[Trigger], errors: &mut Errors) {
    names_differ(triggers, errors);
    for trigger in triggers {
        let Some(event) = &trigger.event else {
            continue;
        };
        truncate_is_for_statements(event, errors);
        instead_of_takes_every_row(trigger, event, errors);
        deferred_is_after_each_row(trigger, event, errors);
        of_has_an_update(trigger, event, errors);
        condition_has_its_rows(trigger, event, errors);
        let sources = || {
            trigger
                .declare
                .iter()
                .chain(&trigger.body)
                .map(|it| &it.text)
        };
        for text in sources() {
            placeholders_have_their_rows(text, event, errors);
            fields_have_their_rows(text, event, sources().any(SqlText::has_rows), errors);
        }
    }
}

fn names_differ(triggers: &[Trigger], errors: &mut Errors) {
    let names: Vec<_> = triggers.iter().flat_map(|it| &it.name).collect();
    for (index, name) in names.iter().enumerate() {
        if name.value().trim().is_empty() {
            errors.add(name, "a trigger's name cannot be empty");
        } else if names[..index].iter().any(|it| it.value() == name.value()) {
            errors.add(
                name,
                format!("another trigger is called `{}`", name.value()),
            );
        }
    }
}

fn truncate_is_for_statements(event: &Event, errors: &mut Errors) {
    if !event.operations.contains(&Operation::Truncate) {
    } else if event.timing == Timing::InsteadOf {
        errors.add(
            &event.at,
            "`instead_of` is for views, which cannot be truncated",
        );
    } else if !event.is_for_statements {
        let reason = "`truncate` removes rows without looking at them, so it fires no row trigger";
        errors.add(&event.at, format!("{reason}\n{FOR_STATEMENTS}"));
    }
}

fn instead_of_takes_every_row(trigger: &Trigger, event: &Event, errors: &mut Errors) {
    if event.timing != Timing::InsteadOf {
        return;
    }
    let reason = "it stands in for the write of each row";
    if event.is_for_statements {
        errors.add(
            &event.at,
            format!("`instead_of` cannot be at statement level: {reason}"),
        );
    }
    if let Some(when) = &trigger.when {
        errors.add(
            &when.at,
            format!("`instead_of` cannot have `when`: {reason}\nhelp: use IF in the body"),
        );
    }
    if let Some(column) = trigger.of.first() {
        errors.add(column, format!("`instead_of` cannot have `of`: {reason}"));
    }
    if trigger.skippable {
        errors.add(
            &trigger.at,
            "`instead_of` cannot be `skippable`: the write would be lost",
        );
    }
}

fn deferred_is_after_each_row(trigger: &Trigger, event: &Event, errors: &mut Errors) {
    if trigger.deferred && event.timing != Timing::After {
        let reason = "it runs at the commit, when the write is done";
        errors.add(
            &event.at,
            format!("a `deferred` trigger must be `after`: {reason}"),
        );
    } else if trigger.deferred && event.is_for_statements {
        errors.add(
            &trigger.at,
            "PostgreSQL defers only row triggers\nhelp: remove `level` or `deferred`",
        );
    }
}

fn of_has_an_update(trigger: &Trigger, event: &Event, errors: &mut Errors) {
    if let Some(column) = trigger.of.first()
        && !event.operations.contains(&Operation::Update)
    {
        errors.add(
            column,
            "`of` names the columns of an update, which this trigger is not for",
        );
    }
}

fn condition_has_its_rows(trigger: &Trigger, event: &Event, errors: &mut Errors) {
    match &trigger.when {
        Some(when)
            if event.is_for_statements && event.timing == Timing::Before && when.reads_a_row() =>
        {
            errors.add(&when.at, NO_ROWS_YET);
        }
        Some(when) => condition_fits(when, &event.operations, errors),
        None => {}
    }
}

const NO_ROWS_YET: &str =
    "before a statement, its rows are not known\nhelp: use `after`, or `level = \"row\"`";

fn placeholders_have_their_rows(text: &SqlText, event: &Event, errors: &mut Errors) {
    let has = |version| event.operations.iter().any(|it| it.has(version));
    let message = match () {
        _ if !text.has_rows() => return,
        _ if !event.is_for_statements => {
            &format!("a row trigger has one row, in `old` and `new`\n{FOR_STATEMENTS}")
        }
        _ if event.timing == Timing::Before => NO_ROWS_YET,
        _ if event.operations.contains(&Operation::Truncate) => {
            "PostgreSQL does not keep the rows that `truncate` removes\n\
             help: read the table in a trigger with `before = \"truncate\"`"
        }
        _ if text.has(Placeholder::OldRows) && !has(Version::Old) => {
            "an insert has no `{old_rows}`"
        }
        _ if text.has(Placeholder::NewRows) && !has(Version::New) => "a delete has no `{new_rows}`",
        _ => return,
    };
    errors.add(&text.at, message);
}

fn fields_have_their_rows(text: &SqlText, event: &Event, has_rows: bool, errors: &mut Errors) {
    for (version, row, rows) in [
        (Version::Old, "old", Placeholder::OldRows),
        (Version::New, "new", Placeholder::NewRows),
    ] {
        let is_selected = text.has(rows) || text.has(Placeholder::ChangedRows);
        if !text.reads(version) {
        } else if !event.operations.iter().any(|it| it.has(version)) {
            errors.add(&text.at, format!("`{}` has no `{row}` row", event.at));
        } else if event.is_for_statements && event.timing == Timing::Before && !has_rows {
            errors.add(&text.at, NO_ROWS_YET);
        } else if event.is_for_statements && !is_selected {
            let help = format!("help: select it `FROM {{{row}_rows}}` or `FROM {{changed_rows}}`");
            errors.add(
                &text.at,
                format!("a statement has no single `{row}` row\n{help}"),
            );
        }
    }
}
