//! The vocabulary of `templates/guard`.

use askama::Template;

use super::{Rule, Spec};
use crate::attributes::FiringOrder;
use crate::attributes::change::{self, Change, Timing};
use crate::model::expression::Context;
use crate::model::firing::{Level, Operation, Security};
use crate::text::quote::literal;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::rows::{self, Reads, Rows};
use crate::vocabulary::table::Table;
use crate::{Attribute, Expression, Scope, TableSpec, TriggerError, UnitId};

#[derive(Template)]
#[template(path = "guard/install.sql", escape = "none")]
pub(super) struct Install<'a> {
    spec: &'a Spec,
    scopes: &'a Scopes<'a>,
    attribute: String,
    names: Names,
    table: Table,
    key: Columns,
    key_names: &'a [String],
    pub columns: Columns,
    /// What `#[read_only]` takes for a change.
    change: Option<Change<'a>>,
    /// What a shift must not change, if the guard sees shifts.
    beyond_shift: Option<Change<'a>>,
    is_shift: String,
}

/// The columns that a guard compares, worked out with the table's lists and tree.
pub(super) struct Scopes<'a> {
    guarded: Option<Scope>,
    beyond_shift: Option<Scope>,
    /// Positions and keys that follow a column in `except`, each with the columns that it follows.
    followers: Vec<(Vec<&'a String>, Vec<&'a String>)>,
}

impl<'a> Scopes<'a> {
    pub fn new(spec: &'a Spec, table: &'a TableSpec) -> Self {
        let (mut guarded, mut followers) = (spec.scope().cloned(), Vec::new());
        if let (Some(Scope::Ignore(except)), Some(Scope::Ignore(free))) =
            (spec.scope(), &mut guarded)
        {
            for attribute in &table.attributes {
                let (derived, all): (Vec<_>, Vec<_>) = match attribute {
                    Attribute::Positioned(list) => (vec![&list.column], list.columns().collect()),
                    Attribute::NestedSet(tree) => {
                        (tree.derived_columns().collect(), tree.columns().collect())
                    }
                    _ => continue,
                };
                let (leaders, _): (Vec<_>, Vec<_>) =
                    all.into_iter().partition(|it| except.contains(it));
                let led: Vec<_> = derived
                    .into_iter()
                    .filter(|it| !except.contains(it))
                    .collect();
                if !leaders.is_empty() && !led.is_empty() {
                    free.extend(led.iter().copied().cloned());
                    followers.push((led, leaders));
                }
            }
        }
        let derived: Vec<_> = table.derived_columns().into_iter().cloned().collect();
        let sees_shifts = match spec.scope() {
            Some(Scope::Watch(watched)) => derived.iter().any(|it| watched.contains(it)),
            _ => !derived.is_empty() && spec.row_operations().contains(&Operation::Update),
        };
        Self {
            guarded,
            beyond_shift: sees_shifts.then_some(Scope::Ignore(derived)),
            followers,
        }
    }
}

/// One trigger, with its branch of the function.
struct Part {
    operation: Operation,
    /// It fires for what may be a shift, and lets that pass if it is one and nothing more.
    is_for_shifts: bool,
    referencing: String,
    /// What the trigger's condition requires.
    clause: Vec<String>,
    /// The user's condition, if that might be added.
    when: Option<String>,
    /// Gives the key of a row that is refused, if there is one.
    search: String,
}

impl Part {
    /// ` WHEN (...)` for these conditions, or nothing.
    fn clause_of<'a>(conditions: impl IntoIterator<Item = &'a String>) -> String {
        let conditions = Vec::from_iter(conditions.into_iter().cloned());
        match conditions.is_empty() {
            true => String::new(),
            false => format!(" WHEN ({})", all(conditions)),
        }
    }

    fn plain_clause(&self) -> String {
        Self::clause_of(&self.clause)
    }

    fn trial_clause(&self) -> String {
        Self::clause_of(&self.when)
    }

    fn full_clause(&self) -> String {
        Self::clause_of(self.when.iter().chain(&self.clause))
    }

    fn role(&self) -> &'static str {
        if self.is_for_shifts {
            "shift"
        } else {
            self.operation.name()
        }
    }
}

impl<'a> Install<'a> {
    pub fn new(spec: &'a Spec, table: &'a TableSpec, scopes: &'a Scopes, id: &UnitId) -> Self {
        let names = Names::new(id);
        let change = |scope: &'a Option<Scope>| {
            Some(Change::new(table, &names, scope.as_ref()?, Timing::After))
        };
        let compared = [&scopes.guarded, &scopes.beyond_shift]
            .into_iter()
            .flatten();
        Self {
            spec,
            scopes,
            attribute: literal(&id.attribute),
            table: table.own_table(),
            key: Columns::new("key", &table.key),
            key_names: &table.key,
            columns: Columns::new(
                "column",
                (table.key.iter())
                    .chain(spec.when.iter().flat_map(Expression::columns))
                    .chain(compared.flat_map(Scope::columns)),
            ),
            change: change(&scopes.guarded),
            beyond_shift: change(&scopes.beyond_shift),
            is_shift: table.is_proven_shift(),
            names,
        }
    }

    fn trigger(&self, role: &str) -> String {
        (self.names).numbered_trigger(FiringOrder::Guard, self.spec.place, role)
    }

    fn error(&self) -> TriggerError {
        match self.spec.rule {
            Rule::Protect(_) => TriggerError::Protected,
            Rule::ReadOnly(_) => TriggerError::ReadOnly,
        }
    }

    fn message(&self) -> String {
        (self.spec.message.as_deref()).map_or("NULL".to_owned(), literal)
    }

    /// The functions that the comparisons call, if they call any. Both would render the same.
    fn helper(&self) -> String {
        let changes = self.change.iter().chain(&self.beyond_shift);
        let mut texts = changes.map(Change::to_string);
        texts.find(|text| !text.is_empty()).unwrap_or_default()
    }

    fn parts(&self) -> Vec<Part> {
        let plain = self.spec.row_operations().into_iter().map(|it| (it, false));
        let shifts = (self.beyond_shift.iter()).map(|_| (Operation::Update, true));
        let part = |(operation, is_for_shifts)| {
            let mut part = match self.spec.level {
                Level::Row => self.row_part(operation, is_for_shifts),
                Level::Statement => self.statement_part(operation, is_for_shifts),
            };
            if operation == Operation::Update && self.beyond_shift.is_some() {
                let negation = if is_for_shifts { "" } else { "NOT " };
                (part.clause).push(format!("{negation}{}", shift::is_possible()));
            }
            part
        };
        shifts.chain(plain).map(part).collect()
    }

    /// The clause only spares the function some calls. It runs as the writer, so it reads no table.
    fn row_part(&self, operation: Operation, is_for_shifts: bool) -> Part {
        let when = self.spec.when.as_ref();
        let when = when.filter(|when| !when.may_read_tables() && !when.asks_for_shift());
        let changed = self.spec.scope().map(|scope| match scope {
            Scope::Watch(watched) => Columns::new("column", watched).differ_in_clause(),
            Scope::Ignore(_) => "OLD *<> NEW".to_owned(),
        });
        let row = if operation.has_old() { "OLD" } else { "NEW" };
        let condition = self.condition(Context::ROW, is_for_shifts);
        Part {
            operation,
            is_for_shifts,
            referencing: String::new(),
            clause: Vec::from_iter(changed),
            when: when.map(|it| it.bracketed(Context::ROW)),
            search: format!(
                "IF {condition} THEN\n    refused := {};\nEND IF;",
                self.key.described_in(row)
            ),
        }
    }

    fn statement_part(&self, operation: Operation, is_for_shifts: bool) -> Part {
        let when = self.spec.when.as_ref();
        let compares = self.change.is_some() || is_for_shifts;
        let is_whole = is_for_shifts
            || matches!(self.spec.scope(), Some(Scope::Ignore(_)))
            || when.is_some_and(Expression::reads_a_whole_row);
        let read = (when.into_iter().flat_map(Expression::columns))
            .chain(self.spec.scope().into_iter().flat_map(Scope::columns));
        let rows = Rows {
            table: &self.table,
            operation,
            condition: self.condition(rows::STATEMENT, is_for_shifts),
            reads: Reads {
                old: compares || when.is_some_and(Expression::reads_old_row),
                new: compares || when.is_some_and(Expression::reads_new_row),
            },
            carried: (!is_whole).then(|| Columns::new("value", self.key_names.iter().chain(read))),
        };
        let (matching, row) = rows.matching();
        Part {
            operation,
            is_for_shifts,
            referencing: rows.referencing(Reads::default()),
            clause: Vec::new(),
            when: None,
            search: format!(
                "SELECT {} INTO refused\nFROM {matching}\nLIMIT 1;",
                self.key.described_in(row)
            ),
        }
    }

    fn condition(&self, context: Context, is_for_shifts: bool) -> String {
        let Context { old, new, .. } = context;
        // The comparisons take rows of the table's type.
        let [old_row, new_row] = match self.spec.level {
            Level::Row => [old, new].map(str::to_owned),
            Level::Statement => rows::typed_pair(),
        };
        let changed = self.change.as_ref().map(|change| {
            if let Some(Scope::Watch(_)) = self.spec.scope() {
                return change.between(old, new);
            }
            let alone = self.scopes.followers.iter().map(|(led, leaders)| {
                let [led, leaders] =
                    [led, leaders].map(|it| change::differ(it.iter().copied(), old, new));
                format!(" OR {led} AND NOT {leaders}")
            });
            format!(
                "({}{})",
                change.between(&old_row, &new_row),
                alone.collect::<String>()
            )
        });
        // As a subquery it is asked once, and not for each row.
        let is_shift = &match self.spec.level {
            Level::Row => self.is_shift.clone(),
            Level::Statement => format!("(SELECT {})", self.is_shift),
        };
        let beyond = (self.beyond_shift.iter().filter(|_| is_for_shifts))
            .map(|change| format!("(NOT {is_shift} OR {})", change.between(&old_row, &new_row)));
        let context = Context {
            is_shift,
            ..context
        };
        let when = self.spec.when.iter().map(|when| when.bracketed(context));
        all(when.chain(changed).chain(beyond))
    }

    fn condition_for_truncate(&self) -> String {
        all(self
            .spec
            .when
            .iter()
            .map(|when| when.bracketed(rows::STATEMENT)))
    }
}

fn all(conditions: impl IntoIterator<Item = String>) -> String {
    let conditions: Vec<_> = conditions.into_iter().collect();
    match conditions.is_empty() {
        true => "true".to_owned(),
        false => conditions.join("\n    AND "),
    }
}
