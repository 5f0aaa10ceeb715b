//! Sending plain SQL, and requests to the triggers.

use orm_triggers_sql::{Channel, TableName, setting};
use sea_orm::{ConnectionTrait, DbBackend, DbErr, QueryResult, Statement, Value};

use crate::TriggerError;
use crate::error::error;

pub(crate) fn require_postgres(db: &impl ConnectionTrait) -> Result<(), DbErr> {
    match db.get_database_backend() {
        DbBackend::Postgres => Ok(()),
        other => Err(error(
            TriggerError::NotPostgres,
            format_args!("this is a connection to {other:?}; the triggers need PostgreSQL"),
        )),
    }
}

pub(crate) fn statement(
    sql: impl Into<String>,
    values: impl IntoIterator<Item = Value>,
) -> Statement {
    Statement::from_sql_and_values(DbBackend::Postgres, sql, values)
}

/// The values of a statement whose text is being put together.
#[derive(Default)]
pub(crate) struct Parameters(Vec<Value>);

impl Parameters {
    /// The placeholder of each value.
    pub fn bind_all(&mut self, rows: &[Vec<Value>]) -> Vec<Vec<String>> {
        let mut bind = |value: &Value| {
            self.0.push(value.clone());
            format!("${}", self.0.len())
        };
        rows.iter()
            .map(|row| row.iter().map(&mut bind).collect())
            .collect()
    }

    pub fn statement(self, sql: String) -> Statement {
        statement(sql, self.0)
    }
}

/// The row of a query that always has one.
pub(crate) async fn only_row(
    db: &impl ConnectionTrait,
    query: Statement,
) -> Result<QueryResult, DbErr> {
    let row = db.query_one_raw(query).await?;
    row.ok_or_else(|| DbErr::Custom("a query returned no row".to_owned()))
}

/// What a trigger said to a request.
pub(crate) struct Answer {
    pub value: i64,
    is_paused: bool,
}

impl Answer {
    /// Fails during a pause, for a write that relies on the triggers.
    pub fn require_upkeep(&self, table: &TableName) -> Result<(), DbErr> {
        if !self.is_paused {
            return Ok(());
        }
        let fix = "call `repair` and `resume` first";
        let detail = format_args!("rows of {table} cannot be placed during a pause; {fix}");
        Err(error(TriggerError::Paused, detail))
    }
}

/// Reads the answer to the last request on `channel`, in the same transaction.
pub(crate) async fn answer(
    transaction: &impl ConnectionTrait,
    channel: &Channel,
    table: &TableName,
) -> Result<Answer, DbErr> {
    let query = format!("SELECT {}, {}", channel.answer(), setting::is_paused());
    let row = only_row(transaction, statement(query, [])).await?;
    let value = row.try_get_by_index::<Option<i64>>(0)?.ok_or_else(|| {
        let fix = "run the migration that installs them, or call `TriggerSet::sync`";
        error(
            TriggerError::NotInstalled,
            format_args!("the triggers of {table} are missing or disabled; {fix}"),
        )
    })?;
    Ok(Answer {
        value,
        is_paused: row.try_get_by_index(1)?,
    })
}
