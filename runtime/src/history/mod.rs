//! Reading and using what `#[history]` records. Start at [`HistoryEntity`].

pub(crate) mod blank;
mod select;
mod traits;
mod version;

use sea_orm::{DatabaseTransaction, DbErr};

pub use self::select::Versions;
pub use self::traits::{HistoryEntity, HistoryModel};
pub use self::version::Difference;
use crate::connection::plain;
use crate::engine::request;
use crate::engine::session::Session;
pub use crate::engine::version::{Operation, Version};

/// Has every later change of this transaction recorded with `context`, such as who made it and why.
///
/// It ends with the transaction, or with the savepoint if that is rolled back. JSON's `null` clears
/// it. In SQL it is `SET LOCAL orm_triggers.context = '{"user": 7}'`.
pub async fn set_context(
    transaction: &DatabaseTransaction,
    context: impl Into<serde_json::Value>,
) -> Result<(), DbErr> {
    let set = request::set_context(context.into());
    plain::<(), _>(transaction).execute(set).await.map(drop)
}
