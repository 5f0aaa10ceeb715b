mod composition;
mod concurrency;
mod helpers;
mod random;
mod roles;
mod schema_changes;
mod statements;
pub mod support;
mod trees;
