mod composition;
mod concurrency;
mod helpers;
mod nested_set;
mod random;
mod roles;
mod schema_changes;
mod statements;
pub mod support;
