//! The attribute as written.

use syn::Attribute;

use crate::errors::Errors;
use crate::options::{Column, Options};
use crate::stamp::{Scope, Value};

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
