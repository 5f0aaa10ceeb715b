//! `#[trigger]`

mod conditions;
mod cookbook;
mod scanner;
mod statements;
