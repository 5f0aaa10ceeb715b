//! Statements that may fail without harm to the caller's transaction.
//!
//! A savepoint does that only if someone rolls back to it. Where a dropped helper cannot, each
//! statement runs in a block that catches its failure.

use orm_triggers_sql::helpers::{Block, Reads, Reply, literals};
use orm_triggers_sql::literal;

use super::call::{Done, done, unreadable};
use super::session::{Outcome, Transact};
use super::sql::{Parameters, Part, Sql, with_text};

pub(super) fn is_needed<S: Transact>(session: &mut S) -> Outcome<S, bool> {
    Ok(!S::UNDOES_SAVEPOINTS && session.is_in_callers_transaction()?)
}

/// Returns the number of rows affected.
pub(super) async fn execute<S: Transact>(
    session: &mut S,
    statement: Sql<S::Bound>,
) -> Outcome<S, u64> {
    match is_needed(session)? {
        true => Ok(run(session, statement, None).await?.count),
        false => session.execute(statement).await,
    }
}

/// The first row of a query whose columns are all text; empty if it has none.
pub(super) async fn row<S: Transact>(
    session: &mut S,
    query: Sql<S::Bound>,
) -> Outcome<S, Vec<Option<String>>> {
    let rows = match is_needed(session)? {
        true => run(session, query, Some(Reads::Rows)).await?.texts,
        false => session.texts(query).await?,
    };
    Ok(rows.into_iter().next().unwrap_or_default())
}

/// The first value of that, unless it is NULL.
pub(super) async fn text<S: Transact>(
    session: &mut S,
    query: Sql<S::Bound>,
) -> Outcome<S, Option<String>> {
    Ok(row(session, query).await?.into_iter().next().flatten())
}

pub(super) async fn run<S: Transact>(
    session: &mut S,
    statement: Sql<S::Bound>,
    reads: Option<Reads>,
) -> Outcome<S, Done> {
    let block = Block::shield(&inlined(session, statement).await?, reads);
    session.run_script(&block.statement).await?;
    let reply = with_text("SELECT current_setting($1)", block.setting());
    let reply = session.text(reply).await?.unwrap_or_default();
    done(session, Reply::parse(&reply).map_err(unreadable::<S>)?).await
}

/// A block takes no parameters, so the server spells each as a constant.
async fn inlined<S: Transact>(session: &mut S, statement: Sql<S::Bound>) -> Outcome<S, String> {
    let mut parameters = Parameters::new();
    let values = statement.0.iter().filter_map(|part| match part {
        Part::Value(value) => Some(parameters.bound(value.clone())),
        _ => None,
    });
    let values: Vec<_> = values.collect();
    let mut constants = Vec::<String>::new();
    if !values.is_empty() {
        let json = session.text(parameters.sql(&literals(&values))).await?;
        constants = serde_json::from_str(&json.unwrap_or_default()).map_err(unreadable::<S>)?;
    }
    let mut constants = constants.into_iter();
    let parts = statement.0.into_iter().map(|part| match part {
        Part::Code(code) => code,
        Part::Value(_) => constants.next().unwrap_or_default(),
        Part::Number(number) => format!("('{number}'::bigint)"),
        Part::Text(text) => format!("({}::text)", literal(&text)),
    });
    Ok(parts.collect())
}
