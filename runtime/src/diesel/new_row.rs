//! Any of Diesel's insertables as the values of a new row.
//!
//! Diesel cannot replace or leave out a value of an insert, so this takes the insert's text apart.

use std::sync::Arc;

use diesel::pg::Pg;
use diesel::query_builder::QueryFragment;
use diesel::result::Error;
use diesel::{Insertable, QueryResult};

use super::adapter::Adapter;
use super::connection::Connection;
use super::model::{Loadable, Model};
use super::schema::render;
use super::statement::Shared;
use super::value::{Bound, Value};
use crate::engine::call::Call;
use crate::engine::session::Transact;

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

/// The columns that a new row gives values, which statements on `adapter` may then use.
pub(super) fn assignments<'a, C: Connection<K>, K, M>(
    values: Shared<'a>,
    adapter: &mut Adapter<'a, C, K, M>,
) -> QueryResult<Vec<(String, Value)>> {
    let text = render(&*values)?;
    adapter.carried = Some(values);
    let (outline, lists) = lists(&text);
    let (columns, values) = match (outline.trim(), &lists[..]) {
        ("DEFAULT VALUES", []) => return Ok(Vec::new()),
        ("() VALUES ()", [columns, values]) if columns.len() == values.len() => (columns, values),
        _ => {
            let problem = "expected the values of one row, not of none, several or a query";
            return Err(Error::QueryBuilderError(problem.into()));
        }
    };
    let given = columns.iter().zip(values);
    let given = given.filter(|(_, value)| **value != "DEFAULT");
    let given = given.map(|(column, &value)| {
        let name = column.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
        let value = Value {
            bound: Bound::Carried(value.to_owned()),
            text: Some(value.into()),
        };
        (name.unwrap_or(column).replace("\"\"", "\""), value)
    });
    Ok(given.collect())
}

/// Sends a request to insert, with these values.
pub(super) async fn insert<'a, C: Connection<K>, K, M: Loadable>(
    mut call: Call<Bound>,
    values: Shared<'a>,
    adapter: &mut Adapter<'a, C, K, M>,
) -> QueryResult<M> {
    let values = assignments(values, adapter)?;
    let mut plain = values.clone();
    plain.retain(|(_, value)| !value.to_string().contains('('));
    let is_plain = plain.len() == values.len();
    call.values = Some(values);
    if is_plain {
        return call.one(adapter).await;
    }
    // A subquery or a function is to see the list or tree as it is under the lock.
    adapter.begin().await?;
    let inserted = async {
        call.reserve(adapter, plain).await?;
        call.one(adapter).await
    };
    let inserted = inserted.await;
    adapter.finish(inserted).await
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
