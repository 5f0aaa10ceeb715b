//! The vocabulary of `templates/trigger`.

use askama::Template;

use super::{Level, Operation, Spec, Timing};
use crate::columns::Columns;
use crate::expression::Context;
use crate::names::{FiringOrder, Names};
use crate::quote::literal;
use crate::rows::{self, Reads, Rows};
use crate::table::Table;
use crate::{Expression, Piece, TableSpec, TriggerError, UnitId};

#[derive(Template)]
#[template(path = "trigger/install.sql", escape = "none")]
pub(super) struct Install<'a> {
    spec: &'a Spec,
    attribute: String,
    names: Names,
    table: Table,
    pub columns: Columns,
    of: Columns,
}

/// One function with its trigger.
struct Part {
    role: &'static str,
    events: String,
    referencing: String,
    /// The `WHEN` clause.
    clause: Option<String>,
    /// What the function tests first.
    test: Option<String>,
    declare: Option<String>,
    body: String,
    /// A trigger with transition tables can have no column list, so another one stands in.
    has_lookout: bool,
}

impl<'a> Install<'a> {
    pub fn new(spec: &'a Spec, table: &TableSpec, id: &UnitId) -> Self {
        let read = texts(spec).flat_map(Expression::columns);
        Self {
            spec,
            attribute: literal(&id.attribute),
            names: Names::new(id),
            table: Table::of_entity(table),
            columns: Columns::new("column", read.chain(&spec.of)),
            of: Columns::new("column", &spec.of),
        }
    }

    /// PostgreSQL cannot replace a constraint trigger, nor a partition's row trigger by one for statements.
    pub fn terms(&self) -> Vec<String> {
        if !self.spec.deferred {
            let level = format!("FOR EACH {}", self.spec.level.keyword());
            return vec!["CREATE TRIGGER".to_owned(), level];
        }
        let part = self.plain_part();
        let clause = part.clause.map(|clause| format!(" WHEN {clause}"));
        vec![
            format!("{}\" AFTER {} ON", self.trigger(part.role), part.events),
            format!(
                "DEFERRED FOR EACH ROW{} EXECUTE",
                clause.unwrap_or_default()
            ),
        ]
    }

    fn trigger(&self, role: &str) -> String {
        (self.names).numbered_trigger(FiringOrder::Custom, self.spec.place, role)
    }

    fn parts(&self) -> Vec<Part> {
        match self.reads_rows() {
            true => (self.spec.operations.iter())
                .map(|&operation| self.part_with_rows(operation))
                .collect(),
            false => vec![self.plain_part()],
        }
    }

    /// It needs transition tables.
    fn reads_rows(&self) -> bool {
        let Reads { old, new } = self.placeholders();
        let has_condition = self.spec.when.as_ref().is_some_and(Expression::reads_a_row);
        self.spec.level == Level::Statement && (old || new || has_condition)
    }

    fn is_on_a_view(&self) -> bool {
        self.spec.timing == Timing::InsteadOf
    }

    /// PostgreSQL passes a view's writes to a statement trigger, but never their rows.
    fn may_be_on_a_view(&self) -> bool {
        let truncates = self.spec.operations.contains(&Operation::Truncate);
        self.spec.level == Level::Statement && !self.reads_rows() && !truncates
    }

    /// Lets the write go ahead.
    fn result(&self) -> &'static str {
        let deletes = self.spec.operations.contains(&Operation::Delete);
        match (
            self.spec.level,
            self.spec.timing,
            self.spec.operations.len(),
        ) {
            (Level::Statement, ..) | (_, Timing::After, _) => "NULL",
            _ if !deletes => "NEW",
            (.., 1) => "OLD",
            _ => "CASE TG_OP WHEN 'DELETE' THEN OLD ELSE NEW END",
        }
    }

    fn plain_part(&self) -> Part {
        let spec = self.spec;
        let event = |operation: &Operation| match operation {
            Operation::Update if self.of.len() > 0 => format!("UPDATE OF {}", self.of.list()),
            _ => operation.keyword(),
        };
        let events: Vec<_> = spec.operations.iter().map(event).collect();
        let fits_clause = spec.when.as_ref().is_some_and(|when| !when.has_subquery());
        let when =
            |keep: bool, context| Some(spec.when.as_ref().filter(|_| keep)?.bracketed(context));
        Part {
            role: "fire",
            events: events.join(" OR "),
            referencing: String::new(),
            clause: when(fits_clause, Context::CLAUSE),
            test: when(!fits_clause, Context::ROW),
            declare: spec.declare.as_ref().map(|it| it.render(Context::ROW)),
            body: spec.body.render(Context::ROW),
            has_lookout: false,
        }
    }

    fn part_with_rows(&self, operation: Operation) -> Part {
        let (spec, when) = (self.spec, self.spec.when.as_ref());
        let is_narrow = self.columns.len() > 0 && !texts(spec).any(reads_unnamed_columns);
        let rows = Rows {
            table: &self.table,
            operation,
            condition: when.map_or("true".to_owned(), |when| when.bracketed(rows::STATEMENT)),
            reads: Reads {
                old: when.is_some_and(Expression::reads_old_row),
                new: when.is_some_and(Expression::reads_new_row),
            },
            carried: is_narrow.then(|| {
                Columns::new(
                    "value",
                    texts(spec).flat_map(Expression::columns).chain(&spec.of),
                )
            }),
        };
        let (before, after, changed) = (rows.before(), rows.after(), rows.changed());
        let context = Context {
            rows: [&before, &after, &changed],
            ..rows::STATEMENT
        };
        let test = when.map(|when| match when.reads_a_row() {
            true => format!("EXISTS (SELECT FROM {})", rows.matching().0),
            false => rows.condition.clone(),
        });
        let has_lookout = operation == Operation::Update && self.of.len() > 0;
        let (named, is_named) = (
            self.names.local_setting("named"),
            self.names.read_local_setting("named"),
        );
        Part {
            role: operation.name(),
            events: operation.keyword(),
            referencing: rows.referencing(self.placeholders()),
            clause: has_lookout.then(|| {
                format!("(CASE WHEN {is_named} = 'on' THEN set_config({named}, '', true) = '' ELSE false END)")
            }),
            test,
            declare: spec.declare.as_ref().map(|it| it.render(context)),
            body: spec.body.render(context),
            has_lookout,
        }
    }

    fn placeholders(&self) -> Reads {
        let has = |piece| texts(self.spec).any(|text| text.0.contains(&piece));
        Reads {
            old: has(Piece::OldRows) || has(Piece::ChangedRows),
            new: has(Piece::NewRows) || has(Piece::ChangedRows),
        }
    }
}

fn texts(spec: &Spec) -> impl Iterator<Item = &Expression> {
    spec.when.iter().chain(&spec.declare).chain([&spec.body])
}

/// By a whole row or, perhaps, by `SELECT *`.
fn reads_unnamed_columns(text: &Expression) -> bool {
    let has_star =
        |piece: &Piece| matches!(piece, Piece::Code(code) if code.replace("(*)", "").contains('*'));
    text.reads_a_whole_row() || text.0.iter().any(has_star)
}
