//! The attribute as written.

use syn::Attribute;

use super::value::{Scope, Value};
use crate::errors::Errors;
use crate::name::Column;
use crate::options::Options;

const KEYS: [&str; 5] = ["column", "value", "force", "watch", "ignore"];

pub struct AutoFill {
    pub column: Column,
    pub value: Value,
    pub force: bool,
    pub scope: Scope,
}

pub fn parse(attribute: &Attribute, errors: &mut Errors) -> AutoFill {
    let mut options = Options::parse(attribute, &KEYS, errors);
    AutoFill {
        column: options.column("column", "updated_at"),
        value: Value::parse(&mut options),
        force: options.flag("force"),
        scope: Scope::parse(&mut options),
    }
}
