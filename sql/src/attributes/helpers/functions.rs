//! The option `functions`: a routine under names that any client can call.

use askama::Template;

use super::{Request, Task};
use crate::TableName;
use crate::attributes::nested_set::Root;
use crate::attributes::upkeep::Upkeep;
use crate::syntax::{Options, Result};
use crate::text::join::Joined;
use crate::text::quote::{Ident, MAX_NAME_BYTES, identifier, literal};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::prelude::*;

/// How the names of those functions start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FunctionNames {
    /// With the table's name.
    Table,
    /// With this.
    Prefix(String),
}

impl Options {
    pub(crate) fn functions(self, names: &Option<FunctionNames>) -> Self {
        match names {
            Some(FunctionNames::Prefix(prefix)) => self.text("functions", prefix),
            _ => self.flag("functions", names.is_some()),
        }
    }

    pub(crate) fn take_functions(&mut self) -> Result<Option<FunctionNames>> {
        if self.has_flag("functions") {
            return Ok(self.take_flag("functions")?.then_some(FunctionNames::Table));
        }
        Ok(self.take_text("functions")?.map(FunctionNames::Prefix))
    }
}

/// One or more parameters of a function, which fill a member of the request.
#[derive(Clone, Copy)]
pub(crate) enum Argument<'a> {
    /// The member, the start of each parameter's name, and a column for each.
    Values(&'static str, &'static str, &'a Columns),
    /// A value of this column, and how it marks a root.
    Parent(&'a Ident, Root),
    /// An array for each column of the key.
    Keys(&'a Columns),
    Number(&'static str),
    OptionalNumber(&'static str),
}

pub(crate) struct Function<'a> {
    suffix: &'static str,
    request: Request,
    arguments: Vec<Argument<'a>>,
}

impl<'a> Function<'a> {
    pub fn new(suffix: &'static str, request: Request, arguments: &[Argument<'a>]) -> Self {
        Self {
            suffix,
            request,
            arguments: arguments.to_vec(),
        }
    }

    fn role(&self) -> String {
        format!("{PUBLIC_ROLE}{}", self.suffix)
    }

    fn returns_rows(&self) -> bool {
        self.request.action != Task::Lock
    }

    /// An expression for each, which reads the variable `types`.
    fn parameters(&self) -> Vec<String> {
        let mut taken = Vec::new();
        let mut parameter = |name: String, rest: String| {
            let mut name = Ident::new(&name);
            if taken.contains(&name) {
                name = Ident::new(&format!("argument_{}", taken.len() + 1));
            }
            taken.push(name.clone());
            format!("{} || {rest}", literal(&(name.plainly_quoted() + " ")))
        };
        let type_of = |column: &Ident| format!("(types ->> {})", column.literal());
        let mut parameters = Vec::new();
        for argument in &self.arguments {
            match *argument {
                Argument::Values(_, start, columns) => parameters.extend(
                    (columns.iter())
                        .map(|it| parameter(format!("{start}{}", it.as_str()), type_of(it))),
                ),
                Argument::Parent(column, _) => {
                    parameters.push(parameter(column.as_str().to_owned(), type_of(column)));
                }
                Argument::Keys(columns) => parameters.extend(
                    (columns.iter())
                        .map(|it| parameter(it.as_str().to_owned(), type_of(it) + " || '[]'")),
                ),
                Argument::Number(name) => {
                    parameters.push(parameter(name.into(), "'bigint'".into()))
                }
                Argument::OptionalNumber(name) => {
                    parameters.push(parameter(name.into(), "'bigint DEFAULT NULL'".into()));
                }
            }
        }
        parameters
    }

    /// An expression for the request, of the parameters `$1` and on.
    fn request(&self, unit: &Upkeep) -> String {
        let text = |value: &String| format!("{}({value})", unit.qualified(TEXT_ROLE));
        let mut numbers = (1..).map(|number| format!("${number}"));
        let mut members = Vec::new();
        for argument in &self.arguments {
            let count = match argument {
                Argument::Values(_, _, columns) | Argument::Keys(columns) => columns.len(),
                _ => 1,
            };
            let own: Vec<_> = numbers.by_ref().take(count).collect();
            let (list, texts) = (own.join(", "), own.iter().map(text).joined(", "));
            members.push(match *argument {
                Argument::Values(member, ..) => format!("'{member}', jsonb_build_array({texts})"),
                Argument::Parent(_, root) => {
                    let is_root = match root {
                        Root::Null => format!("{list} IS NULL"),
                        Root::Zero => format!("coalesce({list}, 0) = 0"),
                    };
                    format!(
                        "'target', jsonb_build_array({texts}),\n\
                         'to', CASE WHEN {is_root} THEN 'root' ELSE 'under' END"
                    )
                }
                Argument::Keys(key) => {
                    let slots = key.with_slots().map(|(_, slot)| text(&format!("k.{slot}")));
                    format!(
                        "'keys', (SELECT coalesce(jsonb_agg(ARRAY[{}] ORDER BY k.place), '[]')\n\
                         FROM unnest({list}) WITH ORDINALITY k ({}, place))",
                        slots.joined(", "),
                        key.slots()
                    )
                }
                Argument::Number(_) | Argument::OptionalNumber(_) => format!("'number', {list}"),
            });
        }
        let fixed = literal(&serde_json::json!(self.request).to_string());
        format!("{fixed} || jsonb_build_object(\n{})", members.join(",\n"))
    }
}

/// The functions of one list or tree.
pub(crate) struct Published<'a> {
    prefix: String,
    all: Vec<Function<'a>>,
}

impl<'a> Published<'a> {
    pub fn new(names: &FunctionNames, table: &TableName, all: Vec<Function<'a>>) -> Self {
        let prefix = match names {
            FunctionNames::Table => table.name.clone(),
            FunctionNames::Prefix(prefix) => prefix.clone(),
        };
        Self { prefix, all }
    }

    fn plain_name(&self, function: &Function) -> String {
        format!("{}_{}", self.prefix, function.suffix)
    }

    fn name(&self, function: &Function) -> String {
        identifier(&self.plain_name(function))
    }

    fn names(&self) -> String {
        let names: Vec<_> = self.all.iter().map(|it| self.plain_name(it)).collect();
        Columns::new("name", &names).names()
    }

    fn overlong(&self) -> Option<String> {
        let mut names = self.all.iter().map(|it| self.plain_name(it));
        names.find(|name| name.len() > MAX_NAME_BYTES)
    }
}

#[derive(Template)]
#[template(path = "helpers/functions.sql", escape = "none")]
pub(crate) enum Functions<'a> {
    Create(&'a Upkeep, &'a Published<'a>),
    Problem(&'a Upkeep, &'a Published<'a>),
}
