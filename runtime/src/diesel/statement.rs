//! The engine's SQL as Diesel's.

use std::sync::Arc;

use diesel::expression::{ValidGrouping, is_aggregate};
use diesel::pg::Pg;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::result::Error;
use diesel::sql_types::{BigInt, Bool, Text, Untyped};
use diesel::{AppearsOnTable, Expression, QueryResult, SelectableExpression};
use orm_triggers_sql::identifier;

use super::model::Loadable;
use super::schema::{render, table_name};
use super::value::Bound;
use crate::engine::sql::{Part, Sql};

pub(super) type Boxed<'a> = Box<dyn QueryFragment<Pg> + Send + 'a>;
pub(super) type Shared<'a> = Arc<dyn QueryFragment<Pg> + Send + Sync + 'a>;

/// A condition, or an order.
pub struct Fragment(pub(super) Sql<Bound>);

impl QueryFragment<Pg> for Fragment {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        for part in &self.0.0 {
            match part {
                Part::Code(code) | Part::Value(Bound::Carried(code)) => out.push_sql(code),
                Part::Value(Bound::Field(field)) => field.walk_ast(out.reborrow())?,
                Part::Number(number) => out.push_bind_param::<BigInt, _>(number)?,
                Part::Text(text) => out.push_bind_param::<Text, _>(text)?,
            }
        }
        Ok(())
    }
}

impl Expression for Fragment {
    type SqlType = Bool;
}

impl<QS> AppearsOnTable<QS> for Fragment {}

impl<QS> SelectableExpression<QS> for Fragment {}

impl<GB> ValidGrouping<GB> for Fragment {
    type IsAggregate = is_aggregate::Never;
}

impl QueryId for Fragment {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

/// A whole statement, from runs of the engine's SQL and of Diesel's.
#[derive(Default)]
pub struct Statement<'a> {
    /// What [`Bound::Carried`] values take their parameters from.
    carried: Option<Shared<'a>>,
    runs: Vec<Boxed<'a>>,
    /// It has parameters, so its text is likely to come again.
    is_general: bool,
}

impl<'a> Statement<'a> {
    pub(super) fn carrying(carried: Option<Shared<'a>>) -> Self {
        Self {
            carried,
            ..Self::default()
        }
    }

    pub(super) fn sql(mut self, sql: impl Into<Sql<Bound>>) -> Self {
        let sql = sql.into();
        self.is_general |= sql.0.len() > 1;
        self.then(Box::new(Fragment(sql)))
    }

    /// `SELECT` and the model's columns, from rows that have only the name of its table.
    pub(super) fn unqualified_selection<M: Loadable>(self) -> QueryResult<Self> {
        let table = table_name::<M::Table>();
        if table.schema.is_none() {
            return Ok(self.sql("SELECT ").then(M::__selection()));
        }
        // Its parameters are numbered after those that come before it.
        let before = render(&self)?.len();
        let statement = self.then(Box::new(OnlyParameters(M::__selection())));
        let text = render(&statement)?;
        let selection = text.get(before..).unwrap_or_default().trim();
        let selection = selection.trim_start_matches("/*").trim_end_matches("*/");
        let qualified = render(&M::Table::default())? + ".";
        let selection = selection.replace(&qualified, &(identifier(&table.name) + "."));
        Ok(statement.sql(format!("SELECT {selection}")))
    }

    pub(super) fn then(mut self, run: Boxed<'a>) -> Self {
        self.runs.push(run);
        self
    }
}

impl QueryFragment<Pg> for Statement<'_> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        if !self.is_general {
            out.unsafe_to_cache_prepared();
        }
        if let Some(carried) = &self.carried {
            only_parameters(&**carried, out.reborrow())?;
        }
        self.runs
            .iter()
            .try_for_each(|run| run.walk_ast(out.reborrow()))
    }
}

impl Query for Statement<'_> {
    type SqlType = Untyped;
}

impl QueryId for Statement<'_> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

struct OnlyParameters<'a>(Boxed<'a>);

impl QueryFragment<Pg> for OnlyParameters<'_> {
    fn walk_ast<'b>(&'b self, out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        only_parameters(&*self.0, out)
    }
}

/// Binds a fragment's parameters as `$1` and on, for an edited copy of its text to use. Diesel
/// binds only what it also writes, so the original goes into a comment.
pub(super) fn only_parameters<'b, F>(
    fragment: &'b F,
    mut out: AstPass<'_, 'b, Pg>,
) -> QueryResult<()>
where
    F: QueryFragment<Pg> + ?Sized,
{
    let text = render(fragment)?;
    if text.contains("/*") || text.contains("*/") {
        let problem =
            "orm-triggers cannot take raw SQL with `/*` or `*/` here; bind that text as a value";
        return Err(Error::QueryBuilderError(problem.into()));
    }
    out.push_sql("/* ");
    fragment.walk_ast(out.reborrow())?;
    out.push_sql(" */ ");
    Ok(())
}
