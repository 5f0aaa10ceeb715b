//! Event triggers: functions that run on DDL anywhere in the database.

mod declaration;

use askama::Template;

use crate::model::firing::Security;
use crate::text::quote::{lines_literal, literal};
use crate::unit::{Definition, Draft};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::table::Related;
use crate::{Attribute, TableName, TableSpec, Unit};

const LOG_COLUMNS: [&str; 6] = [
    "occurred_at",
    "role",
    "command_tag",
    "object_type",
    "schema_name",
    "object_identity",
];

/// When an [`EventTrigger`] fires.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DdlEvent {
    /// Before a DDL command.
    CommandStart,
    /// After one. The body may call `pg_event_trigger_ddl_commands()`.
    CommandEnd,
    /// After one that dropped objects. The body may call `pg_event_trigger_dropped_objects()`.
    SqlDrop,
    /// Before `ALTER TABLE` or `ALTER TYPE` rewrites a table.
    TableRewrite,
}

impl DdlEvent {
    fn name(self) -> &'static str {
        match self {
            Self::CommandStart => "ddl_command_start",
            Self::CommandEnd => "ddl_command_end",
            Self::SqlDrop => "sql_drop",
            Self::TableRewrite => "table_rewrite",
        }
    }
}

/// A trigger on DDL, for a `TriggerSet`. Installing one takes a superuser.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct EventTrigger {
    name: String,
    schema: Option<String>,
    tags: Vec<String>,
    /// `None` for the DDL log.
    custom: Option<(DdlEvent, String)>,
    security: Security,
}

impl EventTrigger {
    /// Runs `body`, a PL/pgSQL block or statements, with the rights of whoever ran the command.
    ///
    /// If a table, column, type or schema that it uses does not exist, as after `migrate fresh`, it
    /// warns and lets the command pass. Any other error cancels the command.
    pub fn new(name: impl Into<String>, event: DdlEvent, body: impl Into<String>) -> Self {
        Self {
            custom: Some((event, body.into())),
            ..Self::ddl_log(name)
        }
    }

    /// Records each DDL command, drops included, in the table of this name. It creates that table,
    /// which stays when the trigger is removed.
    pub fn ddl_log(table: impl Into<String>) -> Self {
        Self {
            name: table.into(),
            schema: None,
            tags: Vec::new(),
            custom: None,
            security: Security::Invoker,
        }
    }

    /// Only for commands with one of these tags, such as `DROP TABLE`.
    pub fn tags<T: Into<String>>(mut self, tags: impl IntoIterator<Item = T>) -> Self {
        self.tags.extend(tags.into_iter().map(Into::into));
        self
    }

    /// Where its function, or the log, is kept. The default is the current schema.
    pub fn schema(mut self, schema: impl Into<String>) -> Self {
        self.schema = Some(schema.into());
        self
    }

    /// Runs the body with the rights of the superuser who installs it.
    pub fn security_definer(mut self) -> Self {
        self.security = Security::Definer;
        self
    }

    /// As the one attribute of a table that stands for the database.
    #[doc(hidden)]
    pub fn spec(&self) -> TableSpec {
        TableSpec {
            entity: "an event trigger",
            table: TableName::database(self.schema.as_deref()),
            key: Vec::new(),
            attributes: vec![Attribute::EventTrigger(self.clone())],
        }
    }

    fn kind(&self) -> &'static str {
        match self.custom {
            Some(_) => "event_trigger",
            None => "ddl_log",
        }
    }

    pub(crate) fn name(&self) -> String {
        format!("{}({})", self.kind(), self.name)
    }

    pub(crate) fn unit(&self, _: &TableSpec, draft: &Draft) -> Unit {
        let id = &draft.id;
        let table = TableName::new(id.table.schema.as_deref(), &self.name);
        let log = Related::new(&table, &table, &LOG_COLUMNS.map(str::to_owned));
        let install = Install {
            trigger: self,
            attribute: literal(&id.attribute),
            names: Names::new(id),
            log: &log,
        };
        let related = [&log];
        draft.define(Definition {
            related: if self.custom.is_some() { &[] } else { &related },
            // It cannot be replaced, and dropping it locks no table.
            terms: None,
            ..Definition::plain(&install, &Columns::new("column", []))
        })
    }
}

#[derive(Template)]
#[template(path = "event_trigger/install.sql", escape = "none")]
struct Install<'a> {
    trigger: &'a EventTrigger,
    attribute: String,
    names: Names,
    log: &'a Related,
}

#[derive(Template)]
#[template(path = "event_trigger/source.sql", escape = "none")]
struct Source<'a> {
    body: &'a str,
    attribute: &'a str,
}

impl Install<'_> {
    fn events(&self) -> Vec<DdlEvent> {
        match self.trigger.custom {
            Some((event, _)) => vec![event],
            None => vec![DdlEvent::CommandEnd, DdlEvent::SqlDrop],
        }
    }

    fn filter(&self) -> String {
        let tags: Vec<_> = self.trigger.tags.iter().map(|tag| literal(tag)).collect();
        match tags.is_empty() {
            true => String::new(),
            false => format!(" WHEN TAG IN ({})", tags.join(", ")),
        }
    }

    /// No macro has read this body, so the whole function is one escaped constant.
    fn source(&self, body: &str) -> String {
        let body = body.trim().replace("\r\n", "\n");
        let last_line = body.lines().last().unwrap_or_default();
        let end = if body.ends_with(';') || body.is_empty() || last_line.contains("--") {
            ""
        } else {
            ";"
        };
        let source = Source {
            body: &format!("{body}{end}"),
            attribute: &self.attribute,
        };
        lines_literal(&source.to_string())
    }
}
