//! `#[cascade_touch]`, on tables that have `#[auto_fill]` too.

mod concurrency;
mod install;
mod random;
mod relations;
mod statements;
