//! Reading and using what `#[history]` records. Start at [`HistoryEntity`].

mod as_of;
pub(crate) mod blank;
mod traits;
mod version;
mod versions;

use sea_orm::{DatabaseTransaction, DbErr};

pub use self::traits::{HistoryEntity, HistoryModel};
pub use self::version::Difference;
pub use self::versions::Versions;
use crate::engine::history::History;
pub use crate::engine::history::version::{Operation, Version};
use crate::engine::session::Session;
use crate::engine::setting;
use crate::sea_orm::connection::plain;
use crate::sea_orm::schema::table;

/// Has every later change of this transaction recorded with `context`, such as who made it and why.
///
/// It ends with the transaction, or with the savepoint if that is rolled back. JSON's `null` clears
/// it. In SQL it is `SET LOCAL orm_triggers.context = '{"user": 7}'`.
pub async fn set_context(
    transaction: &DatabaseTransaction,
    context: impl Into<serde_json::Value>,
) -> Result<(), DbErr> {
    let set = setting::set_context(context.into());
    plain::<(), _>(transaction).execute(set).await.map(drop)
}

fn history<E: HistoryEntity>() -> History {
    History {
        table: table::<E>(),
        definition: E::__history(),
    }
}
