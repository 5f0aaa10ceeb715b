//! The helpers of `#[positioned]`.

pub(crate) mod definition;
mod lists;
mod lock;
mod moves;
mod neighbours;
mod row;
mod traits;
pub(crate) mod types;

pub use lists::Lists;
pub use traits::{PositionedActiveModel, PositionedEntity, PositionedModel};
