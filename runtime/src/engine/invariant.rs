//! Checks and repairs the data of any feature that has an invariant.

use std::fmt::{self, Display};

use orm_triggers_sql::Invariant;
use orm_triggers_sql::setting::REPAIR_REQUEST;

use super::request::Answer;
use super::session::{Outcome, Transact};
use super::sql::Parameters;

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
        session.begin().await?;
        let rows = async {
            session
                .execute("SET LOCAL row_security = off".into())
                .await?;
            session.texts(invariant.check.as_str().into()).await
        };
        let rows = rows.await;
        let ended = session.end(false).await;
        for row in rows.and_then(|rows| ended.map(|()| rows))? {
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

pub(crate) async fn repair<S: Transact>(
    session: &mut S,
    invariants: &[Invariant],
) -> Outcome<S, u64> {
    let mut written = 0;
    for Invariant { unit, channel, .. } in invariants {
        let mut parameters = Parameters::new();
        let request = channel.ask(&parameters.text(REPAIR_REQUEST));
        let request = format!("{} {request}", channel.carrier(channel.repair_verb()));
        session.begin().await?;
        let answer = async {
            session.execute(parameters.sql(&request)).await?;
            Answer::read(session, channel, &unit.table).await
        };
        let answer = answer.await;
        written += session.finish(answer).await?.value.unsigned_abs();
    }
    Ok(written)
}
