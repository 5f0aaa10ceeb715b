//! The vocabulary of `templates/trigger`.

use askama::Template;

use super::{Level, Operation, Spec, Timing};
use crate::attributes::FiringOrder;
use crate::model::expression::Context;
use crate::text::join::Joined;
use crate::text::quote::literal;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::rows::{self, Reads, Rows};
use crate::vocabulary::table::Table;
use crate::{Expression, Piece, TableSpec, UnitId};

/// The variable for `{is_shift}`. Any short name could be one of the user's.
const IS_SHIFT: &str = "orm_triggers_is_shift";

#[derive(Template)]
#[template(path = "trigger/install.sql", escape = "none")]
pub(super) struct Install<'a> {
    spec: &'a Spec,
    attribute: String,
    names: Names,
    table: Table,
    pub columns: Columns,
    of: Columns,
    /// The proof of a shift, if the table has any and a text asks.
    is_shift: Option<String>,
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
            table: table.own_table(),
            columns: Columns::new("column", read.chain(&spec.of)),
            of: Columns::new("column", &spec.of),
            is_shift: (texts(spec).any(Expression::asks_for_shift)
                && !table.shifting_units().is_empty())
            .then(|| table.is_proven_shift()),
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
        (self.names).numbered_trigger(FiringOrder::Trigger, self.spec.place, role)
    }

    /// For the function, which sets [`IS_SHIFT`] first.
    fn in_function(&self, context: Context<'a>) -> Context<'a> {
        match self.is_shift {
            Some(_) => Context {
                is_shift: IS_SHIFT,
                ..context
            },
            None => context,
        }
    }

    /// `{is_shift}` for a `WHEN` clause, which may not call for the proof. So the hint must come with
    /// a role that could replace the trigger anyway, in whose statement no writer can set it again.
    fn is_shift_in_clause(&self) -> String {
        let (is_hinted, table) = (shift::is_hinted_in_clause(), self.table.label());
        format!(
            "(CASE WHEN {is_hinted} THEN has_table_privilege({table}, 'TRIGGER') ELSE false END)"
        )
    }

    fn clause_asks_for_shift(&self) -> bool {
        let asks = |when: &Expression| when.asks_for_shift() && !when.has_subquery();
        self.is_shift.is_some() && !self.reads_rows() && self.spec.when.as_ref().is_some_and(asks)
    }

    fn gated_events(&self) -> String {
        self.spec
            .operations
            .iter()
            .map(|it| it.keyword())
            .joined(" OR ")
    }

    /// The proof, if a function needs it.
    fn proof_in_function(&self) -> Option<&String> {
        let when = (self.spec.when.iter()).filter(|_| !self.clause_asks_for_shift());
        let mut texts = when.chain(&self.spec.declare).chain([&self.spec.body]);
        (self.is_shift.as_ref()).filter(|_| texts.any(Expression::asks_for_shift))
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
        let (is_shift, mut in_clause) = (self.is_shift_in_clause(), Context::ROW);
        if self.is_shift.is_some() {
            in_clause.is_shift = &is_shift;
        }
        let context = self.in_function(Context::ROW);
        Part {
            role: "fire",
            events: events.join(" OR "),
            referencing: String::new(),
            clause: when(fits_clause, in_clause),
            test: when(!fits_clause, context),
            declare: spec.declare.as_ref().map(|it| it.render(context)),
            body: spec.body.render(context),
            has_lookout: false,
        }
    }

    fn part_with_rows(&self, operation: Operation) -> Part {
        let (spec, when) = (self.spec, self.spec.when.as_ref());
        let is_narrow = self.columns.len() > 0 && !texts(spec).any(reads_unnamed_columns);
        let context = self.in_function(rows::STATEMENT);
        let rows = Rows {
            table: &self.table,
            operation,
            condition: when.map_or("true".to_owned(), |when| when.bracketed(context)),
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
            ..context
        };
        let test = when.map(|when| match when.reads_a_row() {
            true => format!("EXISTS (SELECT FROM {})", rows.matching().0),
            false => rows.condition.clone(),
        });
        let has_lookout = operation == Operation::Update && self.of.len() > 0;
        let named = self.names.hint("named");
        let (named, clear) = (named.get_inline(), named.clear());
        Part {
            role: operation.name(),
            events: operation.keyword(),
            referencing: rows.referencing(self.placeholders()),
            clause: has_lookout
                .then(|| format!("(CASE WHEN {named} = 'on' THEN {clear} = '' ELSE false END)")),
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
