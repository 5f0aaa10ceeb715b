//! The statements that carry a request to its routine, and bring back the reply.

use std::fmt::Display;
use std::sync::atomic::{AtomicU8, Ordering};

use askama::Template;

use super::{Failure, Helpers, Reads, Reports, STATUS};
use crate::text::join::Joined;
use crate::text::quote::{identifier, literal, stored_name};
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::{
    Attribute, Sql, StampKind, TableName, TableSpec, UnitId, nested_set, positioned, soft_delete,
};

/// The setting that holds a reply until it is read.
const REPLY: &str = "ot1.reply";

/// PostgreSQL's own types, but for arrays and those that start with `pg_`. Without a schema, such a
/// name means that type, and not the rows of a table.
const BUILT_IN_TYPES: &str = "aclitem any anyarray anycompatible anycompatiblearray \
    anycompatiblemultirange anycompatiblenonarray anycompatiblerange anyelement anyenum anymultirange \
    anynonarray anyrange bit bool box bpchar bytea char cid cidr circle cstring date datemultirange daterange \
    event_trigger fdw_handler float4 float8 gtsvector index_am_handler inet int2 int2vector int4 \
    int4multirange int4range int8 int8multirange int8range internal interval json jsonb jsonpath \
    language_handler line lseg macaddr macaddr8 money name numeric nummultirange numrange oid oidvector path \
    point polygon record refcursor regclass regcollation regconfig regdictionary regnamespace regoper \
    regoperator regproc regprocedure regrole regtype table_am_handler text tid time timestamp timestamptz \
    timetz trigger tsm_handler tsmultirange tsquery tsrange tstzmultirange tstzrange tsvector txid_snapshot \
    unknown uuid varbit varchar void xid xid8 xml";

#[derive(Template)]
#[template(path = "helpers/statements.sql", escape = "none")]
enum Statements<'a> {
    Exactly(&'a [String], &'a str),
    Call(&'a TableName, &'a Names, &'a dyn Display),
    Unpack(&'a TableName, &'a dyn Display),
    Block(&'a dyn Display, &'a str, &'a str),
    Shield,
    Raise(&'a Failure),
}

/// The values of a request, each as an expression.
#[derive(Debug, Default)]
pub struct Given {
    /// The key of the row.
    pub row: Vec<String>,
    /// The key of the row that the place names.
    pub target: Vec<String>,
    /// A list or a tree.
    pub group: Vec<String>,
    /// A new order: an array for each column of the key.
    pub keys: Vec<String>,
    /// The columns of a new row, by name.
    pub values: Option<Vec<(String, String)>>,
}

/// Gives expressions a name each, so that they are evaluated once, and under the session's settings.
#[derive(Default)]
struct Aliases(Vec<String>);

impl Aliases {
    fn add(&mut self, expression: &str) -> String {
        let alias = format!("value_{}", self.0.len() + 1);
        self.0.push(format!("{expression} AS {alias}"));
        alias
    }
}

impl Given {
    /// A query for the request: these values, added to the JSON text `rest`.
    fn request(&self, rest: &str) -> String {
        let (mut aliases, mut members) = (Aliases::default(), Vec::new());
        let rows = [
            ("row", &self.row),
            ("target", &self.target),
            ("group", &self.group),
        ];
        for (member, values) in rows.into_iter().filter(|(_, it)| !it.is_empty()) {
            let texts = values.iter().map(|it| aliases.add(it) + "::text");
            members.push(format!("'{member}', ARRAY[{}]", texts.joined(", ")));
        }
        if !self.keys.is_empty() {
            let arrays: Vec<_> = self.keys.iter().map(|it| aliases.add(it)).collect();
            let texts = arrays.iter().map(|it| format!("k.{it}::text")).joined(", ");
            let arrays = arrays.join(", ");
            members.push(format!(
                "'keys', (SELECT jsonb_agg(ARRAY[{texts}] ORDER BY k.place) \
                 FROM unnest({arrays}) WITH ORDINALITY k ({arrays}, place))"
            ));
        }
        if let Some(values) = &self.values {
            let names = values.iter().map(|(name, _)| literal(stored_name(name)));
            let names = format!("ARRAY[{}]::text[]", names.joined(", "));
            let values: Vec<_> = values.iter().map(|(_, it)| aliases.add(it)).collect();
            let texts = values.iter().map(|it| format!("{it}::text")).joined(", ");
            let types = (values.iter().map(|it| format!("pg_typeof({it})::oid"))).joined(", ");
            members.push(format!(
                "'values', jsonb_object({names}, ARRAY[{texts}]::text[]), \
                 'types', jsonb_object({names}, ARRAY[{types}]::text[])"
            ));
        }
        let (rest, members) = (aliases.add(rest), members.join(", "));
        let request = format!("{rest}::jsonb || jsonb_build_object({members})");
        exactly(&aliases.0, &request)
    }
}

/// A query for `expression` over the select items `given`, under settings in which a value's text
/// reads back as that value. The session has its own back before the query ends.
pub(crate) fn exactly(given: &[String], expression: &str) -> String {
    Statements::Exactly(given, expression).to_string()
}

/// A query for a JSON array with a constant for each of these expressions, of its value and type.
pub fn literals(values: &[String]) -> String {
    let mut aliases = Aliases::default();
    let constants = values.iter().map(|value| {
        let alias = aliases.add(value);
        format!("format('(%L::%s)', {alias}, format_type(pg_typeof({alias}), -1))")
    });
    let array = format!("to_json(ARRAY[{}])::text", constants.joined(", "));
    exactly(&aliases.0, &array)
}

/// Like [`Routine::call`], for an [`Unfit`](super::Reply::Unfit) reply. Its `texts` go in between.
pub fn unfit_rows(table: &TableName, columns: &str) -> (String, String) {
    (
        format!("FROM (SELECT {columns}, NULL::text AS {STATUS} FROM jsonb_array_elements("),
        format!("::jsonb) r (texts)) {}", identifier(&table.name)),
    )
}

/// The routine of one list, tree or soft delete.
#[derive(Clone, Debug)]
pub struct Routine {
    table: TableSpec,
    unit: UnitId,
}

impl Routine {
    /// `own` is one of `all` the lists of its table.
    pub fn of_list(
        table: &TableName,
        key: &[String],
        own: &positioned::Spec,
        all: &[positioned::Spec],
    ) -> Self {
        let lists = all.iter().cloned().map(Attribute::Positioned);
        Self {
            table: TableSpec::declared(table, key, lists),
            unit: own.id(table),
        }
    }

    /// A table has one.
    pub fn of_tree(table: &TableName, key: &[String], tree: &nested_set::Spec) -> Self {
        Self {
            table: TableSpec::declared(table, key, [Attribute::NestedSet(tree.clone())]),
            unit: tree.id(table),
        }
    }

    /// A table has one of these too.
    pub fn of_soft_delete(table: &TableName, key: &[String], spec: &soft_delete::Spec) -> Self {
        Self {
            table: TableSpec::declared(table, key, [Attribute::SoftDelete(spec.clone())]),
            unit: spec.id(table),
        }
    }

    /// The routine whose [`Remove`](super::Task::Remove) leaves nothing of a row of this table.
    #[must_use]
    pub fn for_good(self) -> Self {
        let mark = self.table.attributes.iter().find_map(|it| match it {
            Attribute::Positioned(list) => list.soft_delete.clone(),
            Attribute::NestedSet(tree) => tree.soft_delete.clone(),
            _ => None,
        });
        let Some(column) = mark else {
            return self;
        };
        // A removal has no use for the rest.
        let spec = soft_delete::Spec {
            column,
            kind: StampKind::Instant,
            follows: None,
        };
        Self::of_soft_delete(self.table(), &self.table.key, &spec)
    }

    /// As its entity names it.
    pub fn table(&self) -> &TableName {
        &self.table.table
    }

    /// Whether a new row's value in this column decides which locks it needs.
    pub fn decides_locks(&self, column: &String) -> bool {
        self.table.attributes.iter().any(|it| match it {
            Attribute::Positioned(list) => list.group.contains(column),
            Attribute::NestedSet(tree) => tree.tree.contains(column) || tree.parent == *column,
            _ => false,
        })
    }

    /// A query for the table's schema, if its rows' type cannot be named without.
    pub fn schema_query(&self) -> Option<String> {
        let TableName { schema, name } = self.table();
        let stem = name.trim_start_matches('_');
        let is_hidden = stem.starts_with("pg_") || BUILT_IN_TYPES.split(' ').any(|it| it == stem);
        (schema.is_none() && is_hidden).then(|| {
            format!(
                "SELECT n.nspname::text FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace \
                 WHERE c.oid = {}",
                self.table().regclass()
            )
        })
    }

    /// Calls it, as the end of a query for the table's columns and [`STATUS`]. `request` is an
    /// expression for the text of a [`Request`](super::Request), and `row_type` the table.
    pub fn call(&self, row_type: &TableName, request: &str, given: &Given) -> String {
        let (names, request) = (Names::new(&self.unit), given.request(request));
        let call = Statements::Call(self.table(), &names, &request);
        Statements::Unpack(row_type, &call).to_string()
    }

    /// The same code for an [`Unserved`](super::Reply::Unserved) request.
    pub fn block(&self, schema: &str, request: &str) -> Block {
        let body = self.table.attributes.iter().find_map(|it| match it {
            Attribute::Positioned(list) if list.name() == self.unit.attribute => {
                Some(list.routine(&self.table))
            }
            Attribute::NestedSet(tree) => Some(tree.routine(&self.table)),
            Attribute::SoftDelete(spec) => Some(spec.routine(&self.table)),
            _ => None,
        });
        Block::new(
            &Sql::new(body.unwrap_or_default()).in_schema(schema),
            request,
        )
    }
}

/// A `DO` block that leaves a reply for a later statement of its transaction.
#[derive(Clone, Debug)]
pub struct Block {
    /// It has no parameters.
    pub statement: String,
    setting: String,
}

impl Block {
    fn new(body: &dyn Display, request: &str) -> Self {
        // Helpers that are awaited together on one transaction must not read each other's reply.
        static TURN: AtomicU8 = AtomicU8::new(0);
        let setting = format!("{REPLY}_{}", TURN.fetch_add(1, Ordering::Relaxed));
        Self {
            statement: Statements::Block(body, request, &setting).to_string(),
            setting,
        }
    }

    /// Runs a statement that has no parameters. Without `reads`, it only counts the rows.
    pub fn shield(statement: &str, reads: Option<Reads>) -> Self {
        let request =
            serde_json::json!({"statement": statement, "reads": reads, "reports": Reports::All});
        Self::new(&Statements::Shield, &request.to_string())
    }

    /// The setting that holds the reply.
    pub fn setting(&self) -> &str {
        &self.setting
    }

    /// Like [`Routine::call`]. `setting` is an expression for [`setting`](Self::setting).
    pub fn rows(row_type: &TableName, setting: &str) -> String {
        let reply = format!(
            "SELECT CASE WHEN set_config({setting}, '', true) = '' THEN left_behind::jsonb END AS reply \
             FROM (SELECT current_setting({setting}) AS left_behind OFFSET 0) r"
        );
        Statements::Unpack(row_type, &reply).to_string()
    }
}

impl Failure {
    /// A statement that fails with this.
    pub fn raised(&self) -> String {
        Statements::Raise(self).to_string()
    }
}
