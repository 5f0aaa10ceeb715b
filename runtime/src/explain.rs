//! What fires on a table.

use orm_triggers_sql::catalog::Explanation;
use sea_orm::{ConnectionTrait, DbErr};

use crate::connection::plain;

/// Every trigger on a table or view, ours or not, in firing order: what `triggers explain` prints.
///
/// `table` is a name on the search path, or `schema.name`.
pub async fn explain(db: &impl ConnectionTrait, table: &str) -> Result<Explanation, DbErr> {
    crate::engine::explain::explain(&mut plain::<(), _>(db), table).await
}
