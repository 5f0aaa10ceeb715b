//! The helpers of `#[positioned]` for Diesel.

mod lists;
mod traits;

pub use self::lists::Lists;
pub use self::traits::{PositionedRow, PositionedRowSiblings};
