//! What `table!` says about tables and columns, in the engine's terms.

use std::any::type_name;

use diesel::QueryResult;
use diesel::pg::{Pg, PgQueryBuilder};
use diesel::query_builder::{QueryBuilder, QueryFragment};
use diesel::sql_types::{Nullable, Timestamp, Timestamptz};
use orm_triggers_sql::{StampKind, TableName};

use crate::engine::table::Column;

/// A table from `table!`.
pub trait Table:
    diesel::Table<PrimaryKey: QueryFragment<Pg>> + QueryFragment<Pg> + Default
{
}

impl<T: diesel::Table<PrimaryKey: QueryFragment<Pg>> + QueryFragment<Pg> + Default> Table for T {}

#[diagnostic::on_unimplemented(
    message = "a column of type `{Self}` cannot be set to `now()`",
    label = "this needs a `Timestamp` or a `Timestamptz`, nullable or not",
    note = "for any other type, give an SQL expression with `value = \"...\"`"
)]
pub trait Instant {}

#[diagnostic::do_not_recommend]
impl Instant for Timestamp {}
#[diagnostic::do_not_recommend]
impl Instant for Timestamptz {}
#[diagnostic::do_not_recommend]
impl<T: Instant> Instant for Nullable<T> {}

/// [`describe`], for a column that must hold a time.
pub fn describe_timestamp<C: diesel::Column<SqlType: Instant>>() -> Column {
    describe::<C>()
}

/// Diesel's SQL types have nothing but their Rust names to go by.
pub fn describe<C: diesel::Column>() -> Column {
    let layers = type_name::<C::SqlType>().split('<');
    let mut layers: Vec<_> =
        (layers.filter_map(|it| it.trim_end_matches('>').rsplit("::").next())).collect();
    let name = match layers.pop().unwrap_or_default() {
        "Bool" => "boolean".to_owned(),
        "Float" => "real".to_owned(),
        "Double" => "double precision".to_owned(),
        "Binary" => "bytea".to_owned(),
        name @ ("SmallInt" | "BigInt") => name.to_lowercase(),
        name => snake_case(name),
    };
    let name = match layers.last() {
        Some(&"Range") => format!("{}range", range_stem(&name)),
        Some(&"Multirange") => format!("{}multirange", range_stem(&name)),
        _ => name,
    };
    let declared_type = name + if layers.contains(&"Array") { "[]" } else { "" };
    Column {
        name: C::NAME.to_owned(),
        is_optional: layers.first() == Some(&"Nullable"),
        is_boolean: declared_type == "boolean",
        kind: match &*declared_type {
            "timestamptz" | "date" => StampKind::Instant,
            "timestamp" => StampKind::Utc,
            _ => StampKind::Other,
        },
        declared_type,
    }
}

/// The table's name, and the columns of its primary key.
pub fn keyed<T: Table>() -> (TableName, Vec<String>) {
    let key = paths(&T::default().primary_key()).into_iter();
    (
        table_name::<T>(),
        key.filter_map(|mut path| path.pop()).collect(),
    )
}

/// Its name and schema in SQL.
pub fn table_name<T: Table>() -> TableName {
    let mut path = paths(&T::default()).concat();
    let name = path.pop().unwrap_or_default();
    TableName::new(path.pop().as_deref(), &name)
}

pub(super) fn render(fragment: &(impl QueryFragment<Pg> + ?Sized)) -> QueryResult<String> {
    let mut text = PgQueryBuilder::new();
    fragment.to_sql(&mut text, &Pg).map(|()| text.finish())
}

/// Each `"a"."b"` in the SQL of a table, some columns, or a join's condition.
pub(super) fn paths(fragment: &impl QueryFragment<Pg>) -> Vec<Vec<String>> {
    let mut paths = Vec::<Vec<String>>::new();
    let text = render(fragment).unwrap_or_default();
    let mut runs = text.split('"');
    while let (Some(between), Some(name)) = (runs.next(), runs.next()) {
        match (between, paths.last_mut()) {
            ("", Some(path)) => path
                .iter_mut()
                .rev()
                .take(1)
                .for_each(|it| *it += &format!("\"{name}")),
            (".", Some(path)) => path.push(name.to_owned()),
            _ => paths.push(vec![name.to_owned()]),
        }
    }
    paths
}

/// How the names of the ranges over a type begin.
fn range_stem(element: &str) -> &str {
    match element {
        "integer" => "int4",
        "bigint" => "int8",
        "numeric" => "num",
        "timestamp" => "ts",
        "timestamptz" => "tstz",
        other => other,
    }
}

fn snake_case(name: &str) -> String {
    let mut words = String::new();
    for c in name.chars() {
        if c.is_uppercase() && !words.is_empty() {
            words.push('_');
        }
        words.extend(c.to_lowercase());
    }
    words
}
