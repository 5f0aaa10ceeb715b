//! `#[triggers(entity = "...")]`: the attributes in a file of their own.

#[allow(unused_imports, reason = "the generator writes a prelude")]
mod entities;
mod regenerated;
mod twins;
