//! How a routine or a helper reaches a unit's functions without the right to call them: it leaves a request in
//! a setting and writes no rows, and the statement trigger answers in another setting.

use crate::UnitId;
use crate::attributes::helpers::exactly;
use crate::text::quote::Ident;
use crate::vocabulary::names::Names;

/// The kind of write that carries a request. The caller needs that right on the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    /// `UPDATE`
    Update,
    /// `DELETE`
    Delete,
}

/// The way to one unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channel {
    table: String,
    column: Ident,
    request: String,
    answer: String,
    repair_verb: Verb,
}

impl Channel {
    /// `column` is one that the unit maintains, for the empty write to name.
    pub(crate) fn new(unit: &UnitId, column: &str) -> Self {
        let names = Names::new(unit);
        Self {
            table: unit.table.quoted(),
            column: Ident::new(column),
            request: names.setting("request"),
            answer: names.setting("answer"),
            repair_verb: Verb::Update,
        }
    }

    /// For a unit that maintains no column.
    pub(crate) fn by_delete(unit: &UnitId) -> Self {
        Self {
            repair_verb: Verb::Delete,
            ..Self::new(unit, "")
        }
    }

    /// The write that carries [`REPAIR_REQUEST`](crate::setting::REPAIR_REQUEST).
    pub fn repair_verb(&self) -> Verb {
        self.repair_verb
    }

    /// The start of a query that writes no rows; its select list holds the requests.
    pub fn carrier(&self, verb: Verb) -> String {
        let Self { table, column, .. } = self;
        let write = match verb {
            Verb::Update => format!("UPDATE {table} SET {column} = NULL"),
            Verb::Delete => format!("DELETE FROM {table}"),
        };
        format!("WITH nothing AS ({write} WHERE false) SELECT")
    }

    /// A select item that leaves the text expression `request`, and clears the last answer.
    pub fn ask(&self, request: &str) -> String {
        format!(
            "set_config('{}', {request}, true) || set_config('{}', '', true)",
            self.request, self.answer
        )
    }

    /// An expression for the answer, a number; NULL if no trigger gave one.
    pub fn answer(&self) -> String {
        format!(
            "nullif(current_setting('{}', true), '')::bigint",
            self.answer
        )
    }
}

/// A text expression that asks for locks on `groups`, each given as expressions for its values.
/// The answer is the last position, or key, in the first of them.
pub(crate) fn lock_request(groups: &[Vec<String>]) -> String {
    let objects: Vec<_> = groups.iter().map(|values| object(values)).collect();
    format!("to_json(ARRAY[{}]::json[])::text", objects.join(", "))
}

/// One group as JSON. The values are computed under the session's settings, and written under
/// ones in which their text reads back as those values.
fn object(values: &[String]) -> String {
    if values.is_empty() {
        return "json_build_object('group_1', true)".to_owned();
    }
    let (mut given, mut pairs) = (Vec::new(), Vec::new());
    for (value, number) in values.iter().zip(1..) {
        let slot = format!("group_{number}");
        given.push(format!("coalesce({value}, NULL) AS {slot}"));
        // An hstore turns into an object, but cannot be read from one.
        pairs.push(format!(
            "'{slot}', CASE WHEN json_typeof(to_json({slot})) = 'object' \
             AND pg_typeof({slot}) NOT IN ('json'::regtype, 'jsonb'::regtype) \
             THEN to_json({slot}::text) ELSE to_json({slot}) END"
        ));
    }
    let object = format!("json_build_object({})", pairs.join(", "));
    format!("({})", exactly(&given, &object))
}
