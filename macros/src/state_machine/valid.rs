//! Resolves the field, applies the rules that need no types, and names each machine.

use std::collections::BTreeSet;

use super::attr::StateMachine;
use crate::errors::{Errors, help};
use crate::model::{Field, Model};
use crate::operation::{Operation, condition_fits};

pub struct Machine<'a> {
    pub attribute: &'a StateMachine,
    pub field: Option<&'a Field<'a>>,
    /// As errors and `status` name it.
    pub name: String,
    /// Among those of its field, from 1.
    pub number: usize,
}

pub fn check<'a>(
    all: &'a [StateMachine],
    model: &'a Model,
    errors: &mut Errors,
) -> Vec<Machine<'a>> {
    let mut machines = Vec::<Machine>::new();
    for attribute in all {
        each_state_can_be_reached(attribute, errors);
        condition_has_its_rows(attribute, errors);

        let field = model.option_column(&attribute.column, errors);
        let subject = field.map_or("", |field| &field.name);
        let is_alike = |it: &&Machine| it.field.is_some_and(|field| field.name == subject);
        let number = machines.iter().filter(is_alike).count() + 1;
        let name = match (&attribute.name, number) {
            (Some(name), _) => format!("state_machine({})", name.value()),
            (None, 1) => format!("state_machine({subject})"),
            (None, _) => format!("state_machine({subject} #{number})"),
        };
        if let Some(twin) = machines.iter().find(|it| it.name == name)
            && let Some(given) = attribute.name.as_ref().or(twin.attribute.name.as_ref())
        {
            let message = format!("another state machine is called `{}`", given.value());
            errors.add(given, message);
        }
        machines.push(Machine {
            attribute,
            field,
            name,
            number,
        });
    }
    machines
}

fn each_state_can_be_reached(machine: &StateMachine, errors: &mut Errors) {
    if machine.is_partial || machine.initial.is_empty() {
        return;
    }
    let mut reached = BTreeSet::from_iter(machine.initial.iter().map(|it| &*it.text));
    for _ in &machine.steps {
        for steps in &machine.steps {
            if steps.from.is_empty() || steps.from.iter().any(|it| reached.contains(&*it.text)) {
                reached.extend(steps.to.iter().map(|it| &*it.text));
            }
        }
    }
    let mut seen = reached.clone();
    for state in machine.states().filter(|it| seen.insert(&it.text)) {
        let help = help(&state.text, "states within reach", reached.iter().copied());
        let message = format!(
            "the state `{}` cannot be reached from `initial`",
            state.text
        );
        errors.add(&state.at, message + &help);
    }
}

fn condition_has_its_rows(machine: &StateMachine, errors: &mut Errors) {
    if let Some(when) = machine
        .when
        .as_ref()
        .filter(|_| !machine.initial.is_empty())
    {
        condition_fits(when, &[Operation::Insert], errors);
    }
}
