//! Any of Diesel's insertables as the engine's draft.
//!
//! Diesel cannot replace or leave out a value of an insert, so this takes the insert's text apart.

use std::sync::Arc;

use diesel::pg::Pg;
use diesel::query_builder::QueryFragment;
use diesel::result::Error;
use diesel::{Insertable, QueryResult};
use orm_triggers_sql::identifier;

use super::connection::{Adapter, Connection};
use super::model::{Loadable, Model, table};
use super::schema::render;
use super::statement::Shared;
use super::value::{Bound, Value};
use crate::engine::session::{Draft, Given};
use crate::engine::sql::Parameters;

/// The values of one row for the table of `M`: whatever `insert_into(table).values(...)` takes, such
/// as a struct that derives `Insertable`, or `(column.eq(value), ...)`.
pub trait NewRow<M> {
    #[doc(hidden)]
    fn __values<'a>(self) -> Shared<'a>
    where
        Self: 'a;
}

impl<M: Model<Table: 'static>, V> NewRow<M> for V
where
    V: Insertable<M::Table, Values: QueryFragment<Pg> + Send + Sync>,
{
    fn __values<'a>(self) -> Shared<'a>
    where
        Self: 'a,
    {
        Arc::new(self.values())
    }
}

/// The columns of a new row, each with what it gets.
pub(super) struct Assignments(Vec<(String, Given<Bound>)>);

impl Assignments {
    /// Statements on `adapter` may then use the values.
    pub fn of<'a, C, K, M>(
        values: Shared<'a>,
        adapter: &mut Adapter<'a, C, K, M>,
    ) -> QueryResult<Self> {
        let text = render(&*values)?;
        adapter.carried = Some(values);
        let (outline, lists) = lists(&text);
        let (columns, values) = match (outline.trim(), &lists[..]) {
            ("DEFAULT VALUES", []) => return Ok(Self(Vec::new())),
            ("() VALUES ()", [columns, values]) if columns.len() == values.len() => {
                (columns.clone(), values.clone())
            }
            _ => {
                let problem = "expected the values of one row, not of none, several or a query";
                return Err(Error::QueryBuilderError(problem.into()));
            }
        };
        let given = columns
            .into_iter()
            .zip(values)
            .filter(|(_, value)| *value != "DEFAULT");
        let given = given.map(|(column, value)| {
            let name = column.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
            let value = Value {
                bound: Bound::Carried(value.to_owned()),
                text: Some(value.into()),
            };
            (
                name.unwrap_or(column).replace("\"\"", "\""),
                Given::Value(value),
            )
        });
        Ok(Self(given.collect()))
    }

    pub fn into_values(self) -> Vec<(String, Value)> {
        let values = self
            .0
            .into_iter()
            .filter_map(|(column, given)| match given {
                Given::Value(value) => Some((column, value)),
                _ => None,
            });
        values.collect()
    }
}

impl<'a, C: Connection<K>, K, M: Loadable> Draft<Adapter<'a, C, K, M>> for Assignments {
    const IS_OPAQUE: bool = true;

    fn get(&self, _: &str) -> Option<Value> {
        None
    }

    fn written(&self, column: &str) -> Option<Value> {
        self.0.iter().find_map(|(name, given)| match given {
            Given::Value(value) if name == column => Some(value.clone()),
            _ => None,
        })
    }

    fn set(&mut self, column: &str, mut given: Given<Bound>) -> QueryResult<()> {
        if let Given::Number(number) = &mut given {
            let described = M::__columns().into_iter().find(|it| it.name == column);
            *number = match described.as_ref().map(|it| &*it.declared_type) {
                Some("smallint") => (*number).min(i16::MAX.into()),
                Some("integer") => (*number).min(i32::MAX.into()),
                _ => *number,
            };
        }
        self.0.retain(|(name, _)| name != column);
        self.0.push((column.to_owned(), given));
        Ok(())
    }

    async fn insert(self, adapter: &mut Adapter<'a, C, K, M>) -> QueryResult<M> {
        let mut parameters = Parameters::new();
        let assignment = |(column, given): &(String, _)| {
            let value = match given {
                Given::Value(value) => parameters.value(value),
                Given::Number(number) => parameters.number(*number),
                Given::Null => "NULL".to_owned(),
                Given::Default => "DEFAULT".to_owned(),
            };
            (identifier(column), value)
        };
        let (columns, values): (Vec<_>, Vec<_>) = self.0.iter().map(assignment).unzip();
        let (table, columns, values) = (
            table::<M>().name.quoted(),
            columns.join(", "),
            values.join(", "),
        );
        let insert = format!("INSERT INTO {table} ({columns}) VALUES ({values}) RETURNING ");
        adapter
            .returning(parameters.sql(&insert))
            .await?
            .pop()
            .ok_or(Error::NotFound)
    }
}

/// Some SQL with each outermost `(a, b)` emptied, and the items of those.
fn lists(text: &str) -> (String, Vec<Vec<&str>>) {
    let (mut outline, mut lists, mut items) = (String::new(), Vec::new(), Vec::new());
    let (mut depth, mut start, mut quote) = (0, 0, None);
    for (place, c) in text.char_indices() {
        let was_outside = depth == 0;
        match c {
            _ if quote.is_some() => quote = quote.filter(|&open| open != c),
            '\'' | '"' => quote = Some(c),
            ',' | ')' if depth == 1 => {
                items.push(text[start..place].trim());
                start = place + 1;
                if c == ')' {
                    lists.push(std::mem::take(&mut items));
                    depth = 0;
                }
            }
            '(' if depth == 0 => (depth, start) = (1, place + 1),
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            _ => {}
        }
        if was_outside || depth == 0 {
            outline.push(c);
        }
    }
    (outline, lists)
}
