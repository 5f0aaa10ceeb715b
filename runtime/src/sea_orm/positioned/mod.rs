//! The helpers of `#[positioned]` for SeaORM.

mod lists;
mod traits;

pub use lists::Lists;
pub use traits::{PositionedActiveModel, PositionedEntity, PositionedModel, PositionedSiblings};
