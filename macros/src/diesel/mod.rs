//! What is particular to a Diesel model.

pub mod attr;
mod expand;

pub use expand::{history, model, touch};
