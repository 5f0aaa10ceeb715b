//! The attribute as written.

use syn::{Attribute, Path};

use crate::errors::Errors;
use crate::model::Model;
use crate::name::{Column, Name};
use crate::options::Options;

const DEFAULT_COLUMN: &str = "deleted_at";

const SEA_ORM_KEYS: &[&str] = &["column", "follows", "foreign_key"];

/// A Diesel table does not tell which column its model marks.
const DIESEL_KEYS: &[&str] = &["column", "follows", "foreign_key", "parent_column"];

pub struct SoftDelete {
    pub column: Column,
    pub follows: Option<Path>,
    pub foreign_key: Vec<Name>,
    pub parent_column: Column,
}

pub fn parse(attribute: &Attribute, model: &Model, errors: &mut Errors) -> SoftDelete {
    let keys = model.table.as_ref().map_or(SEA_ORM_KEYS, |_| DIESEL_KEYS);
    let mut options = Options::parse(attribute, keys, errors);
    if options.has("foreign_key") || options.has("parent_column") {
        options.require("follows", "\"super::list::Entity\"");
    }
    SoftDelete {
        column: options.column("column", DEFAULT_COLUMN),
        follows: options.entity("follows"),
        foreign_key: options.fields("foreign_key").unwrap_or_default(),
        parent_column: options.column("parent_column", DEFAULT_COLUMN),
    }
}
