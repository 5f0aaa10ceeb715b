//! An order book. Amounts are in cents.

pub mod item;
pub mod line;
pub mod order;
pub mod sheet;

use orm_triggers::TriggerSet;

/// Creates the tables and the view.
pub const SCHEMA: &str = include_str!("schema.sql");

/// Every entity that derives `Triggers`.
pub fn triggers() -> TriggerSet {
    TriggerSet::new()
        .entity(item::Entity)
        .entity(order::Entity)
        .entity(line::Entity)
        .entity(sheet::Entity)
}
