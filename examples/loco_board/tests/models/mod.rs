//! `cargo loco generate model` fails without this file, to which it adds a line.
