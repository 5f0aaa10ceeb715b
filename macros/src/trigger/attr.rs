//! The attribute as written.

use syn::{Attribute, LitStr, Path};

use super::source::Source;
use crate::errors::Errors;
use crate::name::Name;
use crate::operation::Operation;
use crate::options::Options;
use crate::sql_text::SqlText;

const KEYS: [&str; 12] = [
    "name",
    "before",
    "after",
    "instead_of",
    "of",
    "level",
    "when",
    "declare",
    "body",
    "deferred",
    "security",
    "skippable",
];

const TIMINGS: [(&str, Timing); 3] = [
    ("before", Timing::Before),
    ("after", Timing::After),
    ("instead_of", Timing::InsteadOf),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    Before,
    After,
    InsteadOf,
}

pub struct Trigger {
    pub at: Path,
    pub name: Option<LitStr>,
    /// `None` if a mistake hides it, or which writes or level are meant.
    pub event: Option<Event>,
    pub of: Vec<Name>,
    pub when: Option<SqlText>,
    pub declare: Option<Source>,
    pub body: Option<Source>,
    pub deferred: bool,
    pub is_definer: bool,
    pub skippable: bool,
}

pub struct Event {
    pub at: Name,
    pub timing: Timing,
    pub operations: Vec<Operation>,
    pub is_for_statements: bool,
}

pub fn parse(attribute: &Attribute, errors: &mut Errors) -> Trigger {
    let mut options = Options::parse(attribute, &KEYS, errors);
    options.require("name", "\"log_price\"");
    options.require("body", "\"new.name := trim(new.name);\"");
    let timings: Vec<_> = (TIMINGS.into_iter().filter(|(key, _)| options.has(key))).collect();
    let events: Vec<_> = (timings.iter())
        .filter_map(|&(key, timing)| Some((timing, options.operations(key)?)))
        .collect();
    let level = options.is_for_statements();
    let is_partial = options.is_partial;
    let is_level_known = level.is_some() || !options.has("level") && !is_partial;
    let [declare, body] = ["declare", "body"].map(|key| options.written(key).pop());
    let mut trigger = Trigger {
        at: attribute.path().clone(),
        name: options.string("name", "a string, as in `name = \"log_price\"`"),
        event: None,
        of: options.fields("of").unwrap_or_default(),
        when: options.condition().map(SqlText::keeping_current_user),
        deferred: options.flag("deferred"),
        is_definer: options.is_definer().unwrap_or(false),
        skippable: options.flag("skippable"),
        declare: declare.and_then(|option| Source::read(&option, "`declare`", errors)),
        body: body.and_then(|option| Source::read(&option, "the body", errors)),
    };

    if timings.len() > 1 || timings.is_empty() && !is_partial {
        let message = "`trigger` needs one of `before`, `after` and `instead_of`, as in `after = \"insert, update\"`";
        errors.add(attribute.path(), message);
    } else if let [(timing, names)] = &events[..] {
        let operations = Operation::parse(names, &Operation::ALL, errors);
        let is_known = |name: &Name| operations.iter().any(|it| it.name() == name.text);
        let is_clear = is_level_known && names.iter().all(is_known);
        trigger.event = names.first().filter(|_| is_clear).map(|at| Event {
            at: at.clone(),
            timing: *timing,
            operations,
            is_for_statements: level.unwrap_or(false),
        });
    }
    trigger
}
