//! What fires on a table.

use orm_triggers_sql::catalog::Explanation;
use sea_orm::{ConnectionTrait, DbErr};

use crate::TriggerError;
use crate::connection::{require_postgres, statement};
use crate::error::error;

/// Every trigger on a table or view, ours or not, in firing order: what `triggers explain` prints.
///
/// `table` is a name on the search path, or `schema.name`.
pub async fn explain(db: &impl ConnectionTrait, table: &str) -> Result<Explanation, DbErr> {
    require_postgres(db)?;
    let query = statement(Explanation::query(), [table.into()]);
    let row = db.query_one_raw(query).await?.ok_or_else(|| {
        let fix = "check the name, or write it as schema.name";
        error(
            TriggerError::MissingTable,
            format_args!("there is no table or view {table}; {fix}"),
        )
    })?;
    Explanation::parse(&row.try_get_by_index::<String>(0)?)
        .map_err(|cause| error(TriggerError::UnknownFormat, cause))
}
