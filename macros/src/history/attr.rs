//! The attribute as written.

use syn::{Attribute, LitStr, Path};

use crate::errors::Errors;
use crate::name::Name;
use crate::options::Options;

const KEYS: [&str; 5] = ["table", "exclude", "ignore", "shifts", "skippable"];

pub struct History {
    pub at: Path,
    pub table: Option<LitStr>,
    pub exclude: Vec<Name>,
    pub ignore: Vec<Name>,
    pub shifts: bool,
    pub skippable: bool,
}

pub fn parse(attribute: &Attribute, errors: &mut Errors) -> History {
    let mut options = Options::parse(attribute, &KEYS, errors);
    History {
        at: attribute.path().clone(),
        table: options.string("table", "a name in a string, as in `table = \"card_log\"`"),
        exclude: options.fields("exclude").unwrap_or_default(),
        ignore: options.fields("ignore").unwrap_or_default(),
        shifts: options.flag("shifts"),
        skippable: options.flag("skippable"),
    }
}
