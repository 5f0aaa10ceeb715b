//! Entities and a Diesel schema from the examples, for the cases to refer to.

#![allow(missing_docs)]

#[path = "../../examples/order_book/src/item.rs"]
pub mod item;
#[path = "../../examples/order_book/src/line.rs"]
pub mod line;
#[path = "../../examples/diesel_board/src/schema.rs"]
pub mod schema;
