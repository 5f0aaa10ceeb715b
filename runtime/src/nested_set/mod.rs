//! The helpers of `#[nested_set]`.

pub(crate) mod definition;
mod lock;
mod node;
mod place;
mod queries;
mod subtree;
mod traits;
pub(crate) mod types;
mod writes;

pub use place::Place;
pub use subtree::{Children, Subtree};
pub use traits::{NestedSetActiveModel, NestedSetEntity, NestedSetModel};
