//! The derive macro of [`orm-triggers`](https://docs.rs/orm-triggers), which re-exports and
//! documents it.
//!
//! Every attribute goes through the same stages: `attr` parses it, `valid` checks it against the
//! struct, and `expand` emits plain data. Mistakes are gathered, so one compile shows them all.

#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod auto_fill;
mod cascade_touch;
mod derive;
mod diesel;
mod errors;
mod expansion;
mod functions;
mod group;
mod guard;
mod history;
mod model;
mod name;
mod nested_set;
mod operation;
mod optimistic_lock;
mod options;
mod other_entity;
mod partitioned;
mod positioned;
mod renamed;
mod soft_delete;
mod sql_text;
mod state_machine;
mod trace;
mod trigger;
mod writable_view;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

const FEATURES: &[derive::Feature] = &[
    positioned::derive,
    nested_set::derive,
    auto_fill::derive,
    optimistic_lock::derive,
    soft_delete::derive,
    cascade_touch::derive,
    history::derive,
    trigger::derive,
    guard::derive,
    state_machine::derive,
    writable_view::derive,
    partitioned::derive,
    trace::derive,
];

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
        state_machine,
        soft_delete,
        optimistic_lock,
        writable_view,
        partitioned,
        trace,
        triggers,
        sea_orm,
        diesel
    )
)]
pub fn derive_triggers(input: TokenStream) -> TokenStream {
    let output = derive::derive(&parse_macro_input!(input as DeriveInput), FEATURES);
    renamed::follow(output).into()
}
