//! Everything that needs PostgreSQL or the compiler, in one binary so that it links once.

#[macro_use]
mod support;

mod custom;
mod diesel_models;
mod fitness;
mod history;
mod migration;
mod nested_set;
mod positioned;
mod production;
mod settings;
mod stamps;
mod types;
