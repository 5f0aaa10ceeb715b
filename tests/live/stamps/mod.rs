//! `#[auto_fill]` and `#[cascade_touch]` on live PostgreSQL.

mod auto_fill;
mod board;
mod concurrency;
mod foreign_keys;
mod ignored;
mod install;
mod random;
mod relations;
mod touch;
