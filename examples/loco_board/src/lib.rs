//! A board of lists and cards on Loco. `./story` takes it through Loco's tools.

pub mod app;
mod controllers;
pub mod models;
