//! Checks and repairs the data of any feature that has an invariant.

use std::fmt::{self, Display};

use orm_triggers_sql::Invariant;
use orm_triggers_sql::setting::REPAIR_REQUEST;
use sea_orm::{ConnectionTrait, DbErr, QueryResult, TransactionSession, TransactionTrait};

use crate::connection::{answer, require_postgres, statement};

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

pub(crate) async fn check<C>(db: &C, invariant: &Invariant) -> Result<Vec<Violation>, DbErr>
where
    C: ConnectionTrait + TransactionTrait,
{
    require_postgres(db)?;
    let transaction = db.begin().await?;
    transaction
        .execute_unprepared("SET LOCAL row_security = off")
        .await?;
    let rows = transaction
        .query_all_raw(statement(&invariant.check, []))
        .await?;
    transaction.rollback().await?;

    let violation = |row: QueryResult| {
        Ok(Violation {
            table: invariant.unit.table.to_string(),
            attribute: invariant.unit.attribute.clone(),
            group: row.try_get("", "group")?,
            problem: row.try_get("", "problem")?,
        })
    };
    rows.into_iter().map(violation).collect()
}

pub(crate) async fn repair<C>(db: &C, invariant: &Invariant) -> Result<u64, DbErr>
where
    C: ConnectionTrait + TransactionTrait,
{
    require_postgres(db)?;
    let channel = &invariant.channel;
    let request = format!(
        "{} {}",
        channel.carrier(channel.repair_verb()),
        channel.ask("$1")
    );
    let transaction = db.begin().await?;
    transaction
        .execute_raw(statement(request, [REPAIR_REQUEST.into()]))
        .await?;
    let written = answer(&transaction, channel, &invariant.unit.table)
        .await?
        .value;
    transaction.commit().await?;
    Ok(written.unsigned_abs())
}
