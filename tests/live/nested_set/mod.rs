//! `#[nested_set]` on live PostgreSQL.

#[macro_use]
pub mod support;

mod composition;
mod concurrency;
mod helpers;
mod install;
mod model;
pub mod options;
mod random;
mod scale;
mod schemas;
mod sparse;
mod statements;
