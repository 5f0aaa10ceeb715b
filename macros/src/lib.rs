//! The derive macro of [`orm-triggers`](https://docs.rs/orm-triggers), which re-exports and
//! documents it.
//!
//! Every attribute goes through the same stages: `attr` parses it, `valid` checks it against the
//! struct, and `expand` emits plain data. Mistakes are gathered, so one compile shows them all.

#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod auto_fill;
mod cascade_touch;
mod diesel;
mod errors;
mod expand;
mod group;
mod guard;
mod history;
mod model;
mod nested_set;
mod operation;
mod options;
mod other_entity;
mod partitioned;
mod positioned;
mod renamed;
mod sql_text;
mod stamp;
mod trace;
mod trigger;
mod writable_view;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

#[expect(missing_docs, reason = "documented where it is re-exported")]
#[proc_macro_derive(
    Triggers,
    attributes(
        positioned,
        nested_set,
        auto_fill,
        cascade_touch,
        history,
        trigger,
        protect,
        read_only,
        writable_view,
        partitioned,
        trace,
        sea_orm,
        diesel
    )
)]
pub fn derive_triggers(input: TokenStream) -> TokenStream {
    let output = expand::derive(&parse_macro_input!(input as DeriveInput));
    renamed::follow(output).into()
}
