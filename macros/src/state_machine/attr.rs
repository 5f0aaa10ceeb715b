//! The attribute as written.

use syn::{Attribute, LitStr};

use crate::errors::Errors;
use crate::name::Column;
use crate::options::Options;
use crate::sql_text::SqlText;

const KEYS: [&str; 7] = [
    "column",
    "initial",
    "transitions",
    "when",
    "message",
    "name",
    "skippable",
];

const EXAMPLE: &str = r#""draft -> review; review -> draft, live""#;

/// Stands for any state.
const ANY: &str = "*";

pub struct StateMachine {
    pub column: Column,
    /// None if any will do.
    pub initial: Vec<State>,
    pub steps: Vec<Steps>,
    /// A mistake hides some of the states.
    pub is_partial: bool,
    pub when: Option<SqlText>,
    pub message: Option<LitStr>,
    pub name: Option<LitStr>,
    pub skippable: bool,
}

/// `a, b -> c, d`
pub struct Steps {
    /// None for any state.
    pub from: Vec<State>,
    pub to: Vec<State>,
}

pub struct State {
    pub text: String,
    /// The string that it is in.
    pub at: LitStr,
}

impl State {
    pub fn is_null(&self) -> bool {
        self.text == "NULL"
    }
}

impl StateMachine {
    /// As often as they are written.
    pub fn states(&self) -> impl Iterator<Item = &State> {
        let stepped = self
            .steps
            .iter()
            .flat_map(|it| it.from.iter().chain(&it.to));
        self.initial.iter().chain(stepped)
    }
}

pub fn parse(attribute: &Attribute, errors: &mut Errors) -> StateMachine {
    let mut options = Options::parse(attribute, &KEYS, errors);
    options.require("transitions", EXAMPLE);
    let initial = options.text("initial", "states in a string, as in `initial = \"draft\"`");
    let transitions = options.text(
        "transitions",
        &format!("steps in a string, as in `transitions = {EXAMPLE}`"),
    );
    let mut machine = StateMachine {
        column: options.column("column", "status"),
        initial: Vec::new(),
        steps: Vec::new(),
        is_partial: transitions.is_none(),
        when: options.condition(),
        message: options.string("message", "a string, as in `message = \"it is final\"`"),
        name: options.string("name", "a string, as in `name = \"review\"`"),
        skippable: options.flag("skippable"),
    };
    let initial = initial.map(|it| states(&it.value(), &it)).transpose();
    machine.initial = errors.keep(initial).flatten().unwrap_or_default();
    if let Some(transitions) = transitions {
        match errors.keep(steps(&transitions)) {
            Some(steps) => machine.steps = steps,
            None => machine.is_partial = true,
        }
    }
    machine
}

fn steps(at: &LitStr) -> syn::Result<Vec<Steps>> {
    let text = at.value();
    let rules = text.trim().trim_end_matches(';').split(';').map(str::trim);
    let parse = |rule: &str| match rule.split_once("->") {
        Some((from, to)) if !to.contains("->") => Ok(Steps {
            from: match from.trim() {
                ANY => Vec::new(),
                from => states(from, at)?,
            },
            to: states(to, at)?,
        }),
        _ => {
            let help = format!("help: put `;` between steps, as in {EXAMPLE}");
            let message = format!("`{rule}` is not one step, such as `a -> b`\n{help}");
            Err(syn::Error::new_spanned(at, message))
        }
    };
    rules.map(parse).collect()
}

fn states(list: &str, at: &LitStr) -> syn::Result<Vec<State>> {
    let mistake = |message: &str| Err(syn::Error::new_spanned(at, message));
    let parse = |text: &str| match text.trim() {
        "" => mistake("a state is missing beside a `,` or a `->`"),
        ANY => {
            mistake("`*` stands for any state only alone, and before `->`\nhelp: name the states")
        }
        text => Ok(State {
            text: text.to_owned(),
            at: at.clone(),
        }),
    };
    list.split(',').map(parse).collect()
}
