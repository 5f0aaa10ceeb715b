//! `#[state_machine]`: the states that a row may start in, and the steps between them.

use std::collections::BTreeMap;

use crate::syntax::{Options, Result};
use crate::text::join::Joined;
use crate::text::quote::{Ident, literal};

/// A value of the column, as text. `None` is NULL.
pub type State = Option<String>;

/// The rule of one `#[state_machine]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    /// The column that holds the state.
    pub column: String,
    /// The states of a new row; none if any will do.
    pub initial: Vec<State>,
    /// What may follow what. To stay is always allowed.
    pub steps: Vec<Steps>,
}

/// From each of some states to each of some others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Steps {
    /// None for any state at all.
    pub from: Vec<State>,
    /// At least one.
    pub to: Vec<State>,
}

impl Steps {
    /// Whether a row in this state may take them.
    fn lead_from(&self, state: &State) -> bool {
        self.from.is_empty() || self.from.contains(state)
    }
}

impl Machine {
    /// Each value that it names, once.
    pub(super) fn values(&self) -> Vec<&String> {
        let stepped = self
            .steps
            .iter()
            .flat_map(|it| it.from.iter().chain(&it.to));
        distinct(self.initial.iter().chain(stepped).flatten())
    }

    /// A condition: `new` may not be written, over `old` if there is one.
    pub(super) fn forbids(&self, old: Option<&str>, new: &str) -> String {
        let new = self.state(new);
        let Some(old) = old.map(|row| self.state(row)) else {
            return format!("{} IS NOT TRUE", is_among(&new, &self.initial));
        };
        // PostgreSQL parses a trigger's condition anew for each statement, and one constant is the least to parse.
        let (mut map, mut others) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for Steps { from, to } in &self.steps {
            if from.is_empty() {
                others.push(is_among(&new, to));
            } else if from.contains(&None) || to.contains(&None) {
                others.push(format!(
                    "{} AND {}",
                    is_among(&old, from),
                    is_among(&new, to)
                ));
            } else {
                for from in from.iter().flatten() {
                    map.entry(from).or_default().extend(to.iter().flatten());
                }
            }
        }
        let map = literal(&serde_json::json!(map).to_string());
        let allowed = [format!("({map}::jsonb -> {old}) ? {new}")];
        let allowed = allowed.into_iter().chain(others).joined(" OR ");
        format!("({old} IS DISTINCT FROM {new} AND ({allowed}) IS NOT TRUE)")
    }

    /// An expression that says what was tried, and what is allowed.
    pub(super) fn explanation(&self, old: Option<&str>, new: &str) -> String {
        let (column, new) = (Ident::new(&self.column).literal(), self.state(new));
        let Some(old) = old.map(|row| self.state(row)) else {
            let allowed = listed(&self.initial);
            return format!(
                "format('%s cannot start as %L; allowed: %s', {column}, {new}, {allowed})"
            );
        };
        let next = |state: Option<&State>| {
            let leads = |it: &&Steps| state.map_or(it.from.is_empty(), |state| it.lead_from(state));
            let next = self.steps.iter().filter(leads).flat_map(|it| &it.to);
            listed(next.filter(|&it| Some(it) != state))
        };
        let named = self
            .steps
            .iter()
            .flat_map(|it| it.from.iter().chain(&it.to));
        let cases = distinct(named).into_iter().map(|state| {
            let is_it = is_among(&old, std::slice::from_ref(state));
            format!("WHEN {is_it} THEN {}", next(Some(state)))
        });
        format!(
            "format('%s cannot go from %L to %L; allowed: %s', {column}, {old}, {new},\n    CASE {} ELSE {} END)",
            cases.joined("\n    "),
            next(None)
        )
    }

    /// As text, an enum's label may be used in the transaction that adds it.
    fn state(&self, row: &str) -> String {
        format!("{}::text", Ident::new(&self.column).of(row))
    }

    pub(super) fn add_to(&self, options: Options) -> Options {
        let steps = self
            .steps
            .iter()
            .map(|Steps { from, to }| Options::new("step").states("from", from).states("to", to));
        (options.text("column", &self.column))
            .states("initial", &self.initial)
            .groups(steps)
    }

    pub(super) fn take(options: &mut Options) -> Result<Self> {
        let mut steps = Vec::new();
        while let Some(step) = options.take_group("step")? {
            steps.push(step.read(|step| match step.take_states("to")? {
                none if none.is_empty() => Err(step.lacks("to")),
                to => step.take_states("from").map(|from| Steps { from, to }),
            })?);
        }
        if steps.is_empty() {
            return Err(options.lacks("step"));
        }
        Ok(Self {
            column: options.require_text("column")?,
            initial: options.take_states("initial")?,
            steps,
        })
    }
}

impl Options {
    fn states(self, name: &str, states: &[State]) -> Self {
        (self.list(name, states.iter().flatten()))
            .flag(&format!("{name}_null"), states.contains(&None))
    }

    fn take_states(&mut self, name: &str) -> Result<Vec<State>> {
        let null = self.take_flag(&format!("{name}_null"))?.then_some(None);
        let values = self.take_list(name)?.into_iter().map(Some);
        Ok(values.chain(null).collect())
    }
}

fn is_among(state: &str, states: &[State]) -> String {
    let values = states.iter().flatten().map(|it| literal(it)).joined(", ");
    let is_value = (!values.is_empty()).then(|| format!("{state} IN ({values})"));
    let is_null = states.contains(&None).then(|| format!("{state} IS NULL"));
    format!("({})", is_value.into_iter().chain(is_null).joined(" OR "))
}

/// A constant that reads `'a', 'b'`.
fn listed<'a>(states: impl IntoIterator<Item = &'a State>) -> String {
    let spelled = |state: &State| {
        state
            .as_ref()
            .map_or("NULL".to_owned(), |it| format!("'{it}'"))
    };
    match distinct(states.into_iter())[..] {
        [] => literal("none"),
        ref states => literal(&states.iter().map(|it| spelled(it)).joined(", ")),
    }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}
