//! The tables of a kanban board.

pub mod card;
pub mod card_label;
pub mod label;
pub mod list;

use orm_triggers::TriggerSet;

/// Every entity that derives `Triggers`.
pub fn triggers() -> TriggerSet {
    TriggerSet::new()
        .entity(list::Entity)
        .entity(card::Entity)
        .entity(label::Entity)
}
