//! All attributes on the same tables, under load and in the settings that real systems have.

pub mod dump;
mod entities;
mod ledger;
mod outside;
mod pooler;
mod replica;
mod roles;
pub mod schema;
mod soak;
mod statements;
mod upgrade;
mod workload;
