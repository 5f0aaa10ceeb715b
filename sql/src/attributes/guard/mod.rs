//! `#[protect]`, `#[read_only]` and `#[state_machine]`: writes that are refused.

mod declaration;
mod machine;
mod parts;
mod scopes;
mod template;

pub use self::machine::{Machine, State, Steps};
use crate::model::firing::{Level, Operation};
use crate::unit::{Definition, Draft};
use crate::vocabulary::problem::virtual_column;
use crate::{Expression, Scope, TableSpec, Unit};

/// One guard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The rule as errors and `status` name it, such as `protect(delete)`.
    pub name: String,
    /// Its place among the table's guards, which is the order in which they are asked.
    pub place: usize,
    /// What it refuses.
    pub rule: Rule,
    /// For which rows.
    pub when: Option<Expression>,
    /// What to tell the writer.
    pub message: Option<String>,
    /// Whether it looks at each row as it is written, or at all of them afterwards.
    pub level: Level,
    /// Whether the pause suspends it.
    pub skippable: bool,
}

/// What a guard refuses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    /// These writes. To protect against deletes is to protect against `TRUNCATE` too.
    Protect(Vec<Operation>),
    /// A change of these columns.
    ReadOnly(Scope),
    /// A first state or a step that this does not have.
    StateMachine(Machine),
}

impl Spec {
    pub(crate) fn name(&self) -> String {
        self.name.clone()
    }

    pub(crate) fn unit(&self, table: &TableSpec, draft: &Draft) -> Unit {
        // To row triggers, a row that changes partition is deleted and inserted.
        let level = match table.is_partitioned() {
            true => Level::Statement,
            false => self.level,
        };
        let spec = &Self {
            level,
            ..self.clone()
        };
        let scopes = scopes::Scopes::new(spec, table);
        let install = template::Install::new(spec, table, &scopes, &draft.id);
        draft.define(Definition {
            problem: spec.problem(),
            ..Definition::plain(&install, &install.columns)
        })
    }

    /// Only against `TRUNCATE` does it read the table itself, where a virtual column has its value.
    fn problem(&self) -> Option<String> {
        let when = self
            .when
            .as_ref()
            .filter(|_| !self.row_operations().is_empty());
        let watched = self.scope().into_iter().flat_map(Scope::watched);
        let read = when
            .into_iter()
            .flat_map(Expression::columns)
            .chain(watched)
            .chain(self.machine().map(|it| &it.column));
        let is_virtual = virtual_column(read, when.is_some_and(Expression::reads_a_whole_row))?;
        Some(match self.machine() {
            Some(machine) => template::MachineProblem::new(machine, is_virtual).to_string(),
            None => is_virtual,
        })
    }

    /// The writes that have rows.
    fn row_operations(&self) -> Vec<Operation> {
        match &self.rule {
            Rule::Protect(operations) => (operations.iter().copied())
                .filter(|&operation| operation != Operation::Truncate)
                .collect(),
            Rule::StateMachine(machine) if !machine.initial.is_empty() => {
                vec![Operation::Insert, Operation::Update]
            }
            Rule::ReadOnly(_) | Rule::StateMachine(_) => vec![Operation::Update],
        }
    }

    fn refuses_truncate(&self) -> bool {
        let removes = |it: &Operation| matches!(it, Operation::Delete | Operation::Truncate);
        matches!(&self.rule, Rule::Protect(operations) if operations.iter().any(removes))
    }

    fn scope(&self) -> Option<&Scope> {
        match &self.rule {
            Rule::ReadOnly(scope) => Some(scope),
            _ => None,
        }
    }

    fn machine(&self) -> Option<&Machine> {
        match &self.rule {
            Rule::StateMachine(machine) => Some(machine),
            _ => None,
        }
    }
}
