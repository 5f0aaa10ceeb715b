//! Columns as a helper's routine meets them: as text in its request, and as slots of its variables.

use super::columns::Columns;
use crate::text::join::Joined;
use crate::text::quote::Ident;

impl Columns {
    /// `own.key_1 := request #>> '{row,0}'; ...`
    pub fn parse(&self, row: &str, member: &str) -> String {
        let parts = self.with_slots().enumerate();
        parts
            .map(|(index, (_, slot))| {
                format!("{row}.{slot} := request #>> '{{{member},{index}}}';")
            })
            .joined("\n")
    }

    /// `own.group_1 := given ->> 'a'; ...`
    pub fn parse_given(&self, row: &str) -> String {
        self.with_slots()
            .map(|(column, slot)| format!("{row}.{slot} := given ->> {};", column.literal()))
            .joined("\n")
    }

    /// `k ->> 0, k ->> 1`
    pub fn elements(&self, array: &str) -> String {
        (0..self.len())
            .map(|index| format!("{array} ->> {index}"))
            .joined(", ")
    }

    /// `to.key_1 := from.key_1; ...`
    pub fn copy(&self, from: &str, to: &str) -> String {
        self.with_slots()
            .map(|(_, slot)| format!("{to}.{slot} := {from}.{slot};"))
            .joined("\n")
    }

    /// The slots of `row` as a request for a lock names a group. Only a `jsonb` is not read from
    /// its text there.
    pub fn as_json(&self, row: &str) -> String {
        let pairs = self.with_slots().zip(1..).map(|((_, slot), number)| {
            format!(
                "'group_{number}', CASE WHEN pg_typeof(coalesce({row}.{slot}, NULL)) = 'jsonb'::regtype\n\
                 THEN to_jsonb({row}.{slot}) ELSE to_jsonb({row}.{slot}::text) END"
            )
        });
        match self.len() {
            0 => r#"'{"group_1": true}'::jsonb"#.to_owned(),
            _ => format!("jsonb_build_object({})", pairs.joined(", ")),
        }
    }

    /// `jsonb_build_object('a', own.group_1::text, ...)`
    pub fn as_texts(&self, row: &str) -> String {
        let pair =
            |(column, slot): (&Ident, _)| format!("{}, {row}.{slot}::text", column.literal());
        format!(
            "jsonb_build_object({})",
            self.with_slots().map(pair).joined(", ")
        )
    }

    /// `row` has the values in the slots of `slots`, NULL included, in a form that an index serves.
    pub fn alike(&self, row: &str, slots: &str) -> String {
        let tests = self.with_slots().map(|(column, slot)| {
            let (this, that) = (column.of(row), format!("{slots}.{slot}"));
            format!("({this} = {that} OR {this} IS NULL AND {that} IS NULL)")
        });
        match self.len() {
            0 => "true".to_owned(),
            _ => tests.joined(" AND "),
        }
    }

    /// An expression that reads `7, 'b'` for the slots of `row`.
    pub fn spelled(&self, row: &str) -> String {
        let values = self.with_slots().map(|(_, slot)| {
            format!(
                "CASE jsonb_typeof(to_jsonb({row}.{slot})) WHEN 'number' THEN {row}.{slot}::text\n\
                 ELSE quote_nullable({row}.{slot}::text) END"
            )
        });
        format!("concat_ws(', ', {})", values.joined(", "))
    }
}
