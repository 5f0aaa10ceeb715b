//! The helpers of `#[history]` for Diesel.

mod as_of;
mod traits;
mod version;
mod versions;

use orm_triggers_sql::Attribute;

pub use self::as_of::AsOf;
pub use self::traits::HistoryRow;
pub use self::version::{Difference, RowVersion};
pub use self::versions::Versions;
use super::model::table;
use super::schema::paths;
use crate::engine::history::History;

fn history<M: HistoryRow>() -> History {
    History {
        table: table::<M>(),
        definition: M::__history(),
    }
}

/// The attribute, unless a `select_expression` reads a column that the history would lack.
#[doc(hidden)]
pub fn history_attribute<M: HistoryRow>() -> Attribute {
    let History { table, definition } = history::<M>();
    let is_field = |name: &String| definition.columns.iter().any(|it| it.name == *name);
    let own = paths(&M::Table::default()).concat();
    let mut read = paths(&M::__selection()).into_iter().filter_map(|mut path| {
        let column = path.pop()?;
        (path == own).then_some(column)
    });
    match read.find(|column| !is_field(column)) {
        None => Attribute::History(definition.spec()),
        Some(column) => Attribute::Unresolved(format!(
            "history of {}: a `select_expression` reads {column}, which is no field and so would \
             not be recorded; add a plain field for it",
            table.name
        )),
    }
}
