//! `#[writable_view]`

mod hidden;
mod scopes;
mod statements;
