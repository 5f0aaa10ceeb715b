//! Checks and repairs the data of any feature that has an invariant.

use std::fmt::{self, Display};

use orm_triggers_sql::Invariant;
use orm_triggers_sql::helpers::Reads;
use orm_triggers_sql::setting::REPAIR_REQUEST;

use super::call::not_installed;
use super::session::{Outcome, Transact};
use super::shield;

/// A group of rows that breaks an attribute's invariant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The table, with its schema if the entity names one.
    pub table: String,
    /// The attribute, such as `positioned(position)`.
    pub attribute: String,
    /// The group, such as `list_id = 3`.
    pub group: String,
    /// What is wrong with it.
    pub problem: String,
}

impl Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{} on {}, {}: {}",
            self.attribute, self.table, self.group, self.problem
        )
    }
}

pub(crate) async fn check<S: Transact>(
    session: &mut S,
    invariants: &[Invariant],
) -> Outcome<S, Vec<Violation>> {
    let mut violations = Vec::new();
    for invariant in invariants {
        for row in read_all_rows(session, invariant).await? {
            let mut texts = row.into_iter().map(Option::unwrap_or_default);
            violations.push(Violation {
                table: invariant.unit.table.to_string(),
                attribute: invariant.unit.attribute.clone(),
                group: texts.next().unwrap_or_default(),
                problem: texts.next().unwrap_or_default(),
            });
        }
    }
    Ok(violations)
}

/// Fails if row-level security hides some.
async fn read_all_rows<S: Transact>(
    session: &mut S,
    invariant: &Invariant,
) -> Outcome<S, Vec<Vec<Option<String>>>> {
    let query = invariant.check.as_str();
    // Without row security, even a policy that shows all rows is an error.
    let is_hidden = shield::text(session, invariant.is_hidden.as_str().into()).await?;
    let is_hidden = is_hidden.as_deref() == Some("true");
    if shield::is_needed(session)? {
        let reads = if is_hidden {
            Reads::AllRows
        } else {
            Reads::Rows
        };
        let read = shield::run(session, query.into(), Some(reads));
        return Ok(read.await?.texts);
    }
    session.begin().await?;
    let rows = async {
        if is_hidden {
            session.run_script("SET LOCAL row_security = off").await?;
        }
        session.texts(query.into()).await
    };
    let rows = rows.await;
    let ended = session.end(false).await;
    rows.and_then(|rows| ended.map(|()| rows))
}

pub(crate) async fn repair<S: Transact>(
    session: &mut S,
    invariants: &[Invariant],
) -> Outcome<S, u64> {
    let mut written = 0;
    for Invariant { unit, channel, .. } in invariants {
        let request = channel.ask(&format!("'{REPAIR_REQUEST}'"));
        let request = format!("{} {request}", channel.carrier(channel.repair_verb()));
        session.begin().await?;
        let answer = async {
            shield::execute(session, request.into()).await?;
            let answer = format!("SELECT {}::text", channel.answer());
            let answer = session.text(answer.into()).await?;
            let count = answer.and_then(|it| it.parse::<u64>().ok());
            count.ok_or_else(|| not_installed::<S>(&unit.table))
        };
        let answer = answer.await;
        written += session.finish(answer).await?;
    }
    Ok(written)
}
