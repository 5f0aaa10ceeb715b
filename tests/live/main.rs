//! Everything that needs PostgreSQL or the compiler, in one binary so that it links once.

#[macro_use]
mod support;

mod auto_fill;
mod cascade_touch;
mod diesel_models;
mod event_trigger;
mod explain;
mod fitness;
mod guard;
mod helpers;
mod history;
mod migration;
mod nested_set;
mod optimistic_lock;
mod partitioned;
mod positioned;
mod production;
mod remote;
mod settings;
mod soft_delete;
mod sparse;
mod state_machine;
mod trigger;
mod types;
mod writable_view;
