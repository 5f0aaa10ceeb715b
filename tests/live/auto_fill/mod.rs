//! `#[auto_fill]`. The tests of `cascade_touch` have fills too.

mod foreign_keys;
mod ignored;
mod statements;
