//! Any attribute as its options, and the options that several attributes share.

use super::options::{Choices, Options, Result};
use super::parser::Parser;
use super::phrase::Phrase;
use crate::trigger::{Level, Operation, Security};
use crate::{
    Attribute, EventTrigger, Lock, Scope, ScriptError, Stamp, StampKind, auto_fill, cascade_touch,
    guard, history, nested_set, positioned, trigger, writable_view,
};

/// Each column of a group doubles some of the SQL.
const LARGEST_GROUP: usize = 6;

pub(crate) const LOCKS: &Choices<Lock> = &[("group", Lock::Group), ("table", Lock::Table)];
pub(crate) const LEVELS: &Choices<Level> = &[("row", Level::Row), ("statement", Level::Statement)];
pub(crate) const INVOKER_FIRST: &Choices<Security> = &[
    ("invoker", Security::Invoker),
    ("definer", Security::Definer),
];
pub(crate) const OPERATIONS: &Choices<Operation> = &[
    ("insert", Operation::Insert),
    ("update", Operation::Update),
    ("delete", Operation::Delete),
    ("truncate", Operation::Truncate),
];
const STAMP_KINDS: &Choices<StampKind> = &[
    ("timestamptz", StampKind::Instant),
    ("timestamp", StampKind::Utc),
    ("date", StampKind::Date),
    ("other", StampKind::Other),
];

impl Attribute {
    /// On one line.
    pub(crate) fn declaration(&self) -> String {
        Phrase::new("").attribute(&self.options()).on_one_line()
    }

    pub(crate) fn from_declaration(text: &str) -> Result<Self> {
        Self::from_options(Parser::new(text).attribute()?)
    }

    pub(super) fn options(&self) -> Options {
        match self {
            Self::Positioned(spec) => spec.options(),
            Self::NestedSet(spec) => spec.options(),
            Self::AutoFill(spec) => spec.options(),
            Self::CascadeTouch(spec) => spec.options(),
            Self::History(spec) => spec.options(),
            Self::Trigger(spec) => spec.options(),
            Self::Guard(spec) => spec.options(),
            Self::WritableView(spec) => spec.options(),
            Self::EventTrigger(trigger) => trigger.options(),
            Self::Partitioned => Options::new("partitioned"),
            Self::Trace => Options::new("trace"),
            Self::Unresolved(_) => Options::new("unresolved"),
        }
    }

    pub(super) fn from_options(options: Options) -> Result<Self> {
        options.read(|options| match &*options.name {
            "positioned" => positioned::Spec::take(options).map(Self::Positioned),
            "nested_set" => nested_set::Spec::take(options).map(Self::NestedSet),
            "auto_fill" => auto_fill::Spec::take(options).map(Self::AutoFill),
            "cascade_touch" => cascade_touch::Spec::take(options).map(Self::CascadeTouch),
            "history" => history::Spec::take(options).map(Self::History),
            "trigger" => trigger::Spec::take(options).map(Self::Trigger),
            "protect" | "read_only" => guard::Spec::take(options).map(Self::Guard),
            "writable_view" => writable_view::Spec::take(options).map(Self::WritableView),
            "event_trigger" | "ddl_log" => EventTrigger::take(options).map(Self::EventTrigger),
            "partitioned" => Ok(Self::Partitioned),
            "trace" => Ok(Self::Trace),
            name => Err(ScriptError::Unknown(format!("the attribute `{name}`"))),
        })
    }
}

impl Options {
    pub fn operations(self, name: &str, operations: &[Operation]) -> Self {
        self.list(name, operations.iter().map(|it| it.name()))
    }

    pub fn stamp(self, stamp: &Stamp) -> Self {
        self.text("column", &stamp.column)
            .choice("type", STAMP_KINDS, stamp.kind)
            .sql("value", &stamp.value)
    }

    pub fn take_stamp(&mut self) -> Result<Stamp> {
        Ok(Stamp {
            column: self.require_text("column")?,
            kind: self.take_choice("type", STAMP_KINDS)?,
            value: self.take_sql("value")?,
        })
    }

    /// The names are those for the columns that count, and for those that do not.
    pub fn scope(self, [only, except]: [&str; 2], scope: &Scope) -> Self {
        match scope {
            Scope::Watch(columns) => self.list(only, columns),
            Scope::Ignore(columns) => self.list(except, columns),
        }
    }

    pub fn take_scope(&mut self, [only, except]: [&str; 2]) -> Result<Scope> {
        Ok(match self.take_list(only)? {
            none if none.is_empty() => Scope::Ignore(self.take_list(except)?),
            columns => Scope::Watch(columns),
        })
    }

    /// The columns that name a list or a tree.
    pub fn take_grouping(&mut self, name: &str) -> Result<Vec<String>> {
        let columns = Some(self.take_list(name)?).filter(|it| it.len() <= LARGEST_GROUP);
        columns.ok_or_else(|| self.unknown_value(name))
    }

    /// Among the table's guards or triggers, from 1.
    pub fn place(self, place: usize) -> Self {
        self.number("place", i64::try_from(place).ok().filter(|&it| it != 1))
    }

    pub fn take_place(&mut self) -> Result<usize> {
        Ok(self.take_number("place")?.unwrap_or(1))
    }
}
