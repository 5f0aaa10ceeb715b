//! The attributes as written.

use syn::{Attribute, LitStr};

use crate::errors::Errors;
use crate::name::Name;
use crate::operation::Operation;
use crate::options::Options;
use crate::sql_text::SqlText;

const PROTECT: [&str; 6] = ["on", "when", "message", "name", "level", "skippable"];
const READ_ONLY: [&str; 7] = [
    "columns",
    "except",
    "when",
    "message",
    "name",
    "level",
    "skippable",
];

pub struct Guard {
    pub rule: Rule,
    pub when: Option<SqlText>,
    pub message: Option<LitStr>,
    pub name: Option<LitStr>,
    pub is_for_statements: bool,
    pub skippable: bool,
}

pub enum Rule {
    Protect(Vec<Operation>),
    ReadOnly {
        columns: Vec<Name>,
        except: Vec<Name>,
    },
}

/// `None` for any other attribute.
pub fn parse(attribute: &Attribute, errors: &mut Errors) -> Option<Guard> {
    let protects = attribute.path().is_ident("protect");
    if !protects && !attribute.path().is_ident("read_only") {
        return None;
    }
    let mut options = Options::parse(
        attribute,
        if protects { &PROTECT } else { &READ_ONLY },
        errors,
    );
    if protects {
        options.require("on", "\"update, delete\"");
    }
    let on = options.operations("on").unwrap_or_default();
    let [columns, except] =
        ["columns", "except"].map(|key| options.fields(key).unwrap_or_default());
    Some(Guard {
        when: options.condition(),
        message: options.string("message", "a string, as in `message = \"it has shipped\"`"),
        name: options.string("name", "a string, as in `name = \"shipped\"`"),
        // With `except`, a row trigger cannot leave the comparison to its cheap WHEN clause.
        is_for_statements: options.is_for_statements().unwrap_or(!except.is_empty()),
        skippable: options.flag("skippable"),
        rule: match protects {
            true => Rule::Protect(Operation::parse(&on, &Operation::ALL, errors)),
            false => Rule::ReadOnly { columns, except },
        },
    })
}
