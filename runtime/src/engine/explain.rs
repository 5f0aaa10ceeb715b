//! What fires on a table.

use orm_triggers_sql::catalog::Explanation;

use super::session::{Outcome, Session};
use super::sql::with_text;
use crate::TriggerError;

pub(crate) async fn explain<S: Session>(session: &mut S, table: &str) -> Outcome<S, Explanation> {
    let found = session
        .text(with_text(&Explanation::query(), table))
        .await?;
    let found = found.ok_or_else(|| {
        let fix = "check the name, or write it as schema.name";
        S::error(
            TriggerError::MissingTable,
            format!("there is no table or view {table}; {fix}"),
        )
    })?;
    Explanation::parse(&found)
        .map_err(|cause| S::error(TriggerError::UnknownFormat, cause.to_string()))
}
