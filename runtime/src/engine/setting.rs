//! The settings that the triggers read.

use orm_triggers_sql::history::CONTEXT;
use orm_triggers_sql::setting;

use super::sql::{Sql, with_text};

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
