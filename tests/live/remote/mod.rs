//! `#[triggers(entity = "...")]`: the attributes in a file of their own.

mod twins;
