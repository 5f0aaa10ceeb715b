//! A guard's triggers: when each fires, and how it finds a row to refuse.

use super::template::Install;
use crate::attributes::change;
use crate::model::expression::Context;
use crate::model::firing::{Level, Operation};
use crate::text::quote::Ident;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::rows::{self, Reads, Rows};
use crate::vocabulary::shift;
use crate::{Expression, Scope};

/// What a trigger fires for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Write {
    Plain(Operation),
    /// An update that may be a shift. It passes if it is one and nothing more.
    Shift,
    /// An update that soft-deletes a row. It is judged as a delete.
    Mark,
}

impl Write {
    pub fn operation(self) -> Operation {
        match self {
            Self::Plain(operation) => operation,
            Self::Shift | Self::Mark => Operation::Update,
        }
    }

    pub fn role(self) -> &'static str {
        match self {
            Self::Plain(operation) => operation.name(),
            Self::Shift => "shift",
            Self::Mark => "mark",
        }
    }
}

/// One trigger, with its branch of the function.
pub(super) struct Part {
    pub write: Write,
    pub referencing: String,
    /// What the trigger's condition requires.
    pub clause: Vec<String>,
    /// The user's condition, if that might be added.
    pub when: Option<String>,
    /// Gives the key of a row that is refused, if there is one.
    pub search: String,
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

    pub fn plain_clause(&self) -> String {
        Self::clause_of(&self.clause)
    }

    pub fn trial_clause(&self) -> String {
        Self::clause_of(&self.when)
    }

    pub fn full_clause(&self) -> String {
        Self::clause_of(self.when.iter().chain(&self.clause))
    }
}

impl Install<'_> {
    pub fn parts(&self) -> Vec<Part> {
        let operations = self.spec.row_operations();
        let marks =
            (self.mark.is_some() && operations.contains(&Operation::Delete)).then_some(Write::Mark);
        let shifts = self.beyond_shift.as_ref().map(|_| Write::Shift);
        let part = |write: Write| {
            let mut part = match self.spec.level {
                Level::Row => self.row_part(write),
                Level::Statement => self.statement_part(write),
            };
            match write {
                Write::Shift => part.clause.push(shift::is_possible()),
                Write::Plain(Operation::Update) if shifts.is_some() => {
                    part.clause.push(format!("NOT {}", shift::is_possible()));
                }
                _ => {}
            }
            part
        };
        let plain = operations.into_iter().map(Write::Plain);
        marks
            .into_iter()
            .chain(shifts)
            .chain(plain)
            .map(part)
            .collect()
    }

    /// The clause only spares the function some calls. It runs as the writer, so it reads no table.
    fn row_part(&self, write: Write) -> Part {
        let when = self.spec.when.as_ref();
        let when = when.filter(|when| !when.may_read_tables() && !when.asks_for_shift());
        let changed = self.spec.scope().map(|scope| match scope {
            Scope::Watch(watched) => Columns::new("column", watched).differ_in_clause(),
            Scope::Ignore(_) => "OLD *<> NEW".to_owned(),
        });
        let row = if write.operation().has_old() {
            "OLD"
        } else {
            "NEW"
        };
        let step = self.step(write, Context::ROW);
        Part {
            write,
            referencing: String::new(),
            clause: Vec::from_iter(changed.or(self.offends(write, Context::ROW))),
            when: when.map(|it| it.bracketed(Context::ROW)),
            search: format!(
                "IF {} THEN\n    refused := {};{}\nEND IF;",
                self.condition(write, Context::ROW),
                self.key.described_in(row),
                step.map_or(String::new(), |step| format!("\n    step := {step};"))
            ),
        }
    }

    fn statement_part(&self, write: Write) -> Part {
        let (when, operation) = (self.spec.when.as_ref(), write.operation());
        let state = self.spec.machine().map(|it| &it.column);
        let compares_whole =
            write == Write::Shift || self.is_excused(write, rows::STATEMENT).is_some();
        let compares =
            compares_whole || self.change.is_some() || state.is_some() || write == Write::Mark;
        let is_whole = compares_whole
            || matches!(self.spec.scope(), Some(Scope::Ignore(_)))
            || when.is_some_and(Expression::reads_a_whole_row);
        let read = (when.into_iter().flat_map(Expression::columns))
            .chain(self.spec.scope().into_iter().flat_map(Scope::columns))
            .chain(state)
            .chain(self.mark);
        let rows = Rows {
            table: &self.table,
            operation,
            condition: self.condition(write, rows::STATEMENT),
            reads: Reads {
                old: compares && operation.has_old() || when.is_some_and(Expression::reads_old_row),
                new: compares || when.is_some_and(Expression::reads_new_row),
            },
            carried: (!is_whole).then(|| Columns::new("value", self.key_names.iter().chain(read))),
        };
        let (matching, row) = rows.matching();
        let key = self.key.described_in(row);
        let selected = match self.step(write, rows::STATEMENT) {
            Some(step) => format!("{key}, {step} INTO refused, step"),
            None => format!("{key} INTO refused"),
        };
        Part {
            write,
            referencing: rows.referencing(Reads::default()),
            clause: Vec::new(),
            when: None,
            search: format!("SELECT {selected}\nFROM {matching}\nLIMIT 1;"),
        }
    }

    /// What makes a mark or a step one for the guard to refuse.
    fn offends(&self, write: Write, Context { old, new, .. }: Context) -> Option<String> {
        if write == Write::Mark {
            let mark = Ident::new(self.mark?);
            return Some(format!("{old}.{mark} IS NULL AND {new}.{mark} IS NOT NULL"));
        }
        let old = write.operation().has_old().then_some(old);
        Some(self.spec.machine()?.forbids(old, new))
    }

    /// For a state machine, the words for what was tried.
    fn step(&self, write: Write, Context { old, new, .. }: Context) -> Option<String> {
        let old = write.operation().has_old().then_some(old);
        Some(self.spec.machine()?.explanation(old, new))
    }

    /// The update only deletes its row softly, or brings it back.
    fn is_excused(&self, write: Write, context: Context) -> Option<String> {
        if !matches!(write, Write::Shift | Write::Plain(Operation::Update)) {
            return None;
        }
        let (beyond, mark) = (self.beyond_mark.as_ref()?, Ident::new(self.mark?));
        let ([old, new], [old_row, new_row]) = ([context.old, context.new], self.typed(context));
        Some(format!(
            "(num_nulls({old}.{mark}, {new}.{mark}) = 1 AND NOT {})",
            beyond.between(&old_row, &new_row)
        ))
    }

    /// The two rows in the table's type, which the comparisons take.
    fn typed(&self, Context { old, new, .. }: Context) -> [String; 2] {
        match self.spec.level {
            Level::Row => [old, new].map(str::to_owned),
            Level::Statement => rows::typed_pair(),
        }
    }

    fn condition(&self, write: Write, context: Context) -> String {
        let Context { old, new, .. } = context;
        let [old_row, new_row] = self.typed(context);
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
        let beyond = (self.beyond_shift.iter().filter(|_| write == Write::Shift))
            .map(|change| format!("(NOT {is_shift} OR {})", change.between(&old_row, &new_row)));
        let context = Context {
            is_shift,
            ..context
        };
        let when = self.spec.when.iter().map(|when| when.bracketed(context));
        let unexcused = self
            .is_excused(write, context)
            .map(|it| format!("NOT {it}"));
        let own = (self.offends(write, context).into_iter()).chain(when);
        all(own.chain(changed).chain(beyond).chain(unexcused))
    }
}

pub(super) fn all(conditions: impl IntoIterator<Item = String>) -> String {
    let conditions: Vec<_> = conditions.into_iter().collect();
    match conditions.is_empty() {
        true => "true".to_owned(),
        false => conditions.join("\n    AND "),
    }
}
