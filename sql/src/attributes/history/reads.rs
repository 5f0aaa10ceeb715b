//! The SQL that the helpers send. An ORM's adapter only binds, sends and decodes.

use super::{Spec, TableSpec};
use crate::Attribute;
use crate::text::quote::Ident;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;

/// The setting whose JSON goes into `history_context`.
pub const CONTEXT: &str = "orm_triggers.context";

/// The queries on one history table.
#[derive(Clone, Copy, Debug)]
pub struct Queries<'a> {
    pub(super) spec: &'a Spec,
    pub(super) table: &'a TableSpec,
}

/// What the database says about a column of the table, for one version.
#[derive(Clone, Debug, serde::Deserialize)]
pub struct Fact {
    name: String,
    is_generated: bool,
    /// `GENERATED ALWAYS AS IDENTITY`, which only an insert can set.
    is_numbered: bool,
    is_required: bool,
    has_default: bool,
    is_in_history: bool,
    is_null_in_version: bool,
    /// Whether the row's key only equals the version's, as 1.0 does 1.00. `None` if there is no row.
    is_key_respelled: Option<bool>,
}

/// The statements that make a row what it was in a version. Their parameters are those of the
/// `given` query.
#[derive(Clone, Debug)]
pub struct Revert {
    /// Writes one row if the row exists.
    pub update: String,
    /// Brings it back otherwise; or the columns that would need a value for that.
    pub insert: Result<String, Vec<String>>,
}

impl<'a> Queries<'a> {
    /// `spec` is the history of `table`.
    pub fn new(spec: &'a Spec, table: &'a TableSpec) -> Self {
        Self { spec, table }
    }

    /// One JSON text for [`facts`](Self::facts), or no row if the version does not exist.
    pub fn survey(&self, version: i64) -> String {
        let table = &self.table.table;
        let key = Columns::new("key", &self.table.key);
        format!(
            "SELECT (
                SELECT json_agg(json_build_object(
                    'name', a.attname, 'is_generated', a.attgenerated <> '',
                    'is_numbered', a.attidentity = 'a',
                    'is_key_respelled', (SELECT {respelled} FROM {rows} t WHERE ({own}) = ({recorded})),
                    'is_required', a.attnotnull OR y.typnotnull,
                    'has_default', a.atthasdef OR a.attidentity <> '' OR y.typdefault IS NOT NULL,
                    'is_in_history', EXISTS (
                        SELECT FROM pg_attribute m WHERE m.attrelid = {mirror} AND m.attname = a.attname),
                    'is_null_in_version', (a.attname::text = ANY ({nulls})) IS TRUE))::text
                FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
                WHERE a.attrelid = {table} AND a.attnum > 0 AND NOT a.attisdropped)
            FROM {history} h WHERE h.history_id = {version}",
            nulls = self.null_columns(version),
            respelled = key.differ_from_mirror("t", "h"),
            rows = table.quoted(),
            own = key.of("t"),
            recorded = key.of("h"),
            table = table.regclass(),
            mirror = self.spec.table_of(table).regclass(),
            history = self.history(),
        )
    }

    /// An array with the name of each column that is NULL in the version. The outer query stands in
    /// for a column that the installed history does not have yet.
    fn null_columns(&self, version: i64) -> String {
        let columns = self
            .spec
            .names(&|_| true)
            .into_iter()
            .map(|it| Ident::new(it));
        let (tests, stand_ins): (Vec<_>, Vec<_>) = columns
            .map(|it| {
                let test = format!("CASE WHEN {it} IS NULL THEN {} END", it.literal());
                (test, format!("NULL AS {it}"))
            })
            .unzip();
        format!(
            "(SELECT (SELECT ARRAY[{}] FROM {} v WHERE v.history_id = {version}) FROM (SELECT {}) absent)::text[]",
            tests.join(", "),
            self.history(),
            stand_ins.join(", "),
        )
    }

    /// Reads the result of [`survey`](Self::survey).
    pub fn facts(json: &str) -> Result<Vec<Fact>, serde_json::Error> {
        serde_json::from_str(json)
    }

    /// `given` is a query for one row, whose columns `overrides` take the place of the version's.
    pub fn revert(
        &self,
        version: i64,
        facts: &[Fact],
        given: &str,
        overrides: &[String],
    ) -> Revert {
        let (mut updated, mut inserted, mut lacking) = (Vec::new(), Vec::new(), Vec::new());
        for fact in facts.iter().filter(|fact| !fact.is_generated) {
            let column = Ident::new(&fact.name);
            let is = |name: &String| Ident::new(name) == column;
            let is_key = self.table.key.iter().any(is);
            let keeper = self.keeper(&is);
            let stored = self.spec.columns.iter().find(|it| is(&it.name));
            let is_stored = stored.is_some_and(|stored| {
                let takes_null = stored.is_optional && !fact.is_required;
                fact.is_in_history && (takes_null || !fact.is_null_in_version)
            });
            let source = match overrides.iter().any(is) && !is_key {
                true => Some("g"),
                false => (is_stored && keeper != Keeper::Refills).then_some("h"),
            };
            match source {
                Some(row) => {
                    let pair = (column.clone(), column.of(row));
                    let stays = keeper == Keeper::Counts || stored.is_some_and(|it| it.is_ignored);
                    let is_updated = match (is_key, row) {
                        (true, _) => fact.is_key_respelled == Some(true) && !fact.is_numbered,
                        // PostgreSQL refuses to update an identity even if there is no row.
                        (_, "g") => !fact.is_numbered || fact.is_key_respelled.is_some(),
                        _ => !stays && !fact.is_numbered,
                    };
                    if is_updated {
                        updated.push(pair.clone());
                    }
                    inserted.push(pair);
                }
                None if keeper == Keeper::Refills => inserted.push((column, "NULL".to_owned())),
                None if fact.is_required && !fact.has_default && keeper != Keeper::Places => {
                    lacking.push(fact.name.clone());
                }
                None => {}
            }
        }

        let (table, key) = (
            self.table.table.quoted(),
            Columns::new("key", &self.table.key),
        );
        let from = format!("{} h, ({given}) g", self.history());
        let this = format!("h.history_id = {version}{}", self.and_places());
        let same = format!("{this} AND ({}) = ({})", key.of("t"), key.of("h"));
        let assign = |(column, value): &(Ident, String)| format!("{column} = {value}");
        let assignments: Vec<_> = updated.iter().map(assign).collect();
        let (columns, values): (Vec<_>, Vec<_>) = (inserted.into_iter())
            .map(|(column, value)| (column.to_string(), value))
            .unzip();
        let (columns, values) = (columns.join(", "), values.join(", "));
        Revert {
            update: match assignments.join(", ").as_str() {
                "" => format!("SELECT FROM {table} t, {from} WHERE {same}"),
                list => format!("UPDATE {table} t SET {list} FROM {from} WHERE {same}"),
            },
            insert: match lacking.is_empty() {
                true => Ok(format!(
                    "INSERT INTO {table} ({columns}) OVERRIDING SYSTEM VALUE \
                     SELECT {values} FROM {from} WHERE {this}"
                )),
                false => Err(lacking),
            },
        }
    }

    /// More of a write's condition, with which it places its row also under `force`.
    pub fn and_places(&self) -> String {
        let forced = self.table.forced_units().into_iter();
        let test = |id| format!(" AND {} IS NOT NULL", Names::new(&id).placement().begin());
        forced.map(test).collect()
    }

    fn keeper(&self, is: &impl Fn(&String) -> bool) -> Keeper {
        let keeper = |attribute: &Attribute| match attribute {
            Attribute::Positioned(list) if is(&list.column) => Some(Keeper::Places),
            Attribute::NestedSet(tree) if tree.derived_columns().any(is) => Some(Keeper::Refills),
            Attribute::AutoFill(fill) if is(&fill.stamp.column) => match fill.fills_inserts() {
                true => Some(Keeper::Refills),
                false => Some(Keeper::Counts),
            },
            Attribute::OptimisticLock(lock) if is(&lock.column) => Some(Keeper::Counts),
            _ => None,
        };
        let mut attributes = self.table.attributes.iter();
        attributes.find_map(keeper).unwrap_or(Keeper::Writer)
    }

    pub(super) fn history(&self) -> String {
        self.spec.table_of(&self.table.table).quoted()
    }
}

/// Who gives a column its value when a row is reverted.
#[derive(Clone, Copy, PartialEq)]
enum Keeper {
    /// The version.
    Writer,
    /// The version if it has one, and else the list.
    Places,
    /// A trigger. Old tree keys would name some other place today: see [`Queries::placing`].
    Refills,
    /// A trigger, from the value before. A row that comes back goes on from the version's.
    Counts,
}
