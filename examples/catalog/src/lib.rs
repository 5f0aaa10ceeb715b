//! The tables of a product catalog.

pub mod category;
