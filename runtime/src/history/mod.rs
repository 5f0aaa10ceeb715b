//! Reading and using what `#[history]` records. Start at [`HistoryEntity`].

pub(crate) mod blank;
pub(crate) mod definition;
mod revert;
mod select;
mod time;
mod traits;
mod version;

use orm_triggers_sql::history::CONTEXT;
use sea_orm::{ConnectionTrait, DatabaseTransaction, DbErr};

pub use self::select::Versions;
pub use self::traits::{HistoryEntity, HistoryModel};
pub use self::version::{Difference, Operation, Version};
use crate::connection::{require_postgres, statement};

/// Has every later change of this transaction recorded with `context`, such as who made it and why.
///
/// It ends with the transaction, or with the savepoint if that is rolled back. JSON's `null` clears
/// it. In SQL it is `SET LOCAL orm_triggers.context = '{"user": 7}'`.
pub async fn set_context(
    transaction: &DatabaseTransaction,
    context: impl Into<serde_json::Value>,
) -> Result<(), DbErr> {
    require_postgres(transaction)?;
    let json = match context.into() {
        serde_json::Value::Null => String::new(),
        context => context.to_string(),
    };
    let set = format!("SELECT set_config('{CONTEXT}', $1, true)");
    transaction
        .execute_raw(statement(set, [json.into()]))
        .await
        .map(drop)
}
