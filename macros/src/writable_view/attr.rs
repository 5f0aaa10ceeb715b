//! The attribute as written.

use syn::{Attribute, Meta, Path};

use crate::errors::Errors;
use crate::name::Name;
use crate::options::Options;

const KEYS: [&str; 5] = ["base", "lookup", "rename", "computed", "security"];
const LOOKUP_KEYS: [&str; 4] = ["column", "entity", "by", "foreign_key"];
const RENAME_KEYS: [&str; 2] = ["column", "to"];

pub struct WritableView {
    pub at: Path,
    pub base: Option<Path>,
    pub lookups: Vec<Lookup>,
    /// The view's field, and the base's.
    pub renames: Vec<(Name, Name)>,
    pub computed: Vec<Name>,
    pub is_definer: bool,
    /// A mistake hides which fields are the base's.
    pub is_partial: bool,
}

pub struct Lookup {
    pub column: Name,
    pub entity: Path,
    pub by: Name,
    pub foreign_key: Vec<Name>,
}

impl WritableView {
    /// The fields that are not simply the base's of the same name.
    pub fn special_fields(&self) -> impl Iterator<Item = &Name> {
        let looked_up = self.lookups.iter().map(|lookup| &lookup.column);
        let renamed = self.renames.iter().map(|(own, _)| own);
        looked_up.chain(renamed).chain(&self.computed)
    }
}

pub fn parse(attribute: &Attribute, errors: &mut Errors) -> WritableView {
    let mut options = Options::parse(attribute, &KEYS, errors);
    options.require("base", "\"super::order_line::Entity\"");
    let (lookups, renames) = (options.written("lookup"), options.written("rename"));
    let computed = options.fields("computed");
    let mut view = WritableView {
        at: attribute.path().clone(),
        base: options.entity("base"),
        is_definer: options.is_definer().unwrap_or(true),
        is_partial: options.is_partial || options.has("computed") && computed.is_none(),
        computed: computed.unwrap_or_default(),
        lookups: lookups.iter().filter_map(|it| lookup(it, errors)).collect(),
        renames: renames.iter().filter_map(|it| rename(it, errors)).collect(),
    };
    view.is_partial |= view.lookups.len() < lookups.len() || view.renames.len() < renames.len();
    view
}

fn lookup(meta: &Meta, errors: &mut Errors) -> Option<Lookup> {
    let mut options = Options::nested(meta, &LOOKUP_KEYS, errors);
    options.require("column", "\"item\"");
    options.require("entity", "\"super::item::Entity\"");
    options.require("foreign_key", "\"item_id\"");
    let (column, entity) = (options.field("column"), options.entity("entity"));
    let (by, foreign_key) = (options.field("by"), options.fields("foreign_key"));
    let is_by_default = !options.has("by") && !options.is_partial;
    Some(Lookup {
        by: by.or_else(|| column.clone().filter(|_| is_by_default))?,
        column: column?,
        entity: entity?,
        foreign_key: foreign_key?,
    })
}

fn rename(meta: &Meta, errors: &mut Errors) -> Option<(Name, Name)> {
    let mut options = Options::nested(meta, &RENAME_KEYS, errors);
    options.require("column", "\"amount\"");
    options.require("to", "\"quantity\"");
    options.field("column").zip(options.field("to"))
}
