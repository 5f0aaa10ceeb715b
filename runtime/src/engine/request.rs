//! Requests to the triggers, and the settings that they read.

use orm_triggers_sql::history::CONTEXT;
use orm_triggers_sql::{Channel, TableName, setting};

use super::session::{Outcome, Session};
use super::sql::{Sql, with_text};
use crate::TriggerError;

/// What a trigger said to a request.
pub(super) struct Answer {
    pub value: i64,
    is_paused: bool,
}

impl Answer {
    /// Reads the answer to the last request on `channel`, in the same transaction.
    pub async fn read<S: Session>(
        session: &mut S,
        channel: &Channel,
        table: &TableName,
    ) -> Outcome<S, Self> {
        let query = format!(
            "SELECT {}::text, {}::text",
            channel.answer(),
            setting::is_paused()
        );
        let row = session.texts(query.into()).await?.concat();
        match &row[..] {
            [Some(value), is_paused] => Ok(Self {
                value: value.parse().unwrap_or_default(),
                is_paused: is_paused.as_deref() == Some("true"),
            }),
            _ => {
                let fix = "run the migration that installs them, or call `sync`";
                let detail = format!("the triggers of {table} are missing or disabled; {fix}");
                Err(S::error(TriggerError::NotInstalled, detail))
            }
        }
    }

    /// The value, for a write that relies on the triggers. It fails during a pause.
    pub fn for_writing<S: Session>(&self, table: &TableName) -> Outcome<S, i64> {
        if !self.is_paused {
            return Ok(self.value);
        }
        let fix = "call `repair` and `resume` first";
        let detail = format!("rows of {table} cannot be placed during a pause; {fix}");
        Err(S::error(TriggerError::Paused, detail))
    }
}

pub(crate) fn set_paused<B>(is_paused: bool) -> Sql<B> {
    let value = if is_paused { "on" } else { "off" };
    format!("SET LOCAL {} = {value}", setting::PAUSED).into()
}

pub(crate) fn set_context<B: Clone>(context: serde_json::Value) -> Sql<B> {
    let json = match context {
        serde_json::Value::Null => String::new(),
        context => context.to_string(),
    };
    with_text(&format!("SELECT set_config('{CONTEXT}', $1, true)"), json)
}
