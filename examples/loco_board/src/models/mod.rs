use orm_triggers::TriggerSet;

pub mod _entities;
pub mod cards;
pub mod lists;

pub fn triggers() -> TriggerSet {
    TriggerSet::new().entity(cards::Entity)
}
