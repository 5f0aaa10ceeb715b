//! `#[writable_view]`

mod scopes;
mod statements;
