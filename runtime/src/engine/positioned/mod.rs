//! The helpers of `#[positioned]`.

pub(crate) mod lists;
pub(crate) mod types;

use orm_triggers_sql::helpers::{Relation, Request, Routine, Task};
use orm_triggers_sql::positioned::{Skip, Spec};

use super::call::Call;
use super::session::{Caller, Outcome, Reader};
use super::sql::{Parameters, Selection, Value};
use super::table::{Column, Table, read};
use crate::TriggerError;

/// One `#[positioned]` attribute, among those of its table.
pub(crate) struct List {
    pub table: Table,
    pub own: Spec,
    pub all: Vec<Spec>,
}

#[doc(hidden)]
pub fn skip_if(column: Column) -> Skip {
    match column.is_boolean {
        true => Skip::True(column.name),
        false => Skip::NotNull(column.name),
    }
}

/// Where a row is to go.
pub(crate) enum Move<B> {
    To(i64),
    By(i64),
    /// With no position, to where a new row would go.
    ToGroup(Vec<Value<B>>, Option<i64>),
    /// Relative to the row with this key.
    Beside(Relation, Vec<Value<B>>),
}

/// The writes.
impl List {
    pub fn moving<B: Clone + Send + Sync>(&self, row: Vec<Value<B>>, to: Move<B>) -> Call<B> {
        let request = Request::new(Task::Move);
        let call = match to {
            Move::To(position) => self.call(request.at(position)),
            Move::By(distance) => self.call(request.to(Relation::Distance).at(distance)),
            Move::ToGroup(group, position) => Call {
                group,
                ..self.call(request.to(Relation::Group).at(position))
            },
            Move::Beside(relation, target) => Call {
                target,
                ..self.call(request.to(relation))
            },
        };
        Call { row, ..call }
    }

    /// Its values are yet to be added.
    pub fn inserting<B: Clone + Send + Sync>(&self, position: Option<i64>) -> Call<B> {
        self.call(Request::new(Task::Insert).at(position))
    }

    pub fn locking<B: Clone + Send + Sync>(&self, group: Vec<Value<B>>) -> Call<B> {
        Call::on_group(self.routine(), Task::Lock, group)
    }

    pub async fn reorder<C: Caller>(
        &self,
        caller: &mut C,
        keys: Vec<Vec<Value<C::Bound>>>,
    ) -> Outcome<C, Vec<C::Model>> {
        if keys.is_empty() {
            return Ok(Vec::new());
        }
        // As arrays, any number of keys are one parameter for each column.
        let mut keys: Vec<_> = keys.into_iter().map(Vec::into_iter).collect();
        let arrays = self.table.key.iter().filter_map(|column| {
            C::array(column, keys.iter_mut().filter_map(Iterator::next).collect())
        });
        let call = Call {
            keys: arrays.collect(),
            ..self.call(Request::new(Task::Reorder))
        };
        call.all(caller).await
    }

    pub fn routine(&self) -> Routine {
        Routine::of_list(&self.table.name, &self.table.key, &self.own, &self.all)
    }

    fn call<B: Clone + Send + Sync>(&self, request: Request) -> Call<B> {
        Call::new(self.routine(), request)
    }
}

/// The reads.
impl List {
    pub fn key<B: Clone>(&self, value: impl Fn(&str) -> Option<Value<B>>) -> Vec<Value<B>> {
        read(&self.table.key, value)
    }

    /// The rows of one list, in order.
    pub fn members<B: Clone>(&self, group: &[Value<B>]) -> Selection<B> {
        let mut parameters = Parameters::new();
        let group = self.table.having(&self.own.group, group, &mut parameters);
        let position = self.table.column(&self.own.column);
        let condition = format!("{group} AND {position} IS NOT NULL");
        Selection::new(parameters.sql(&condition), &self.own.column)
    }

    /// The list that the row is in when the query runs.
    pub fn self_and_siblings<B: Clone>(&self, key: &[Value<B>]) -> Selection<B> {
        self.around(key, None)
    }

    /// The next row, or the one before.
    pub async fn neighbour<R: Reader>(
        &self,
        reader: &mut R,
        key: Vec<Value<R::Bound>>,
        is_next: bool,
    ) -> Outcome<R, Option<R::Model>> {
        let nearest = match is_next {
            true => self.around(&key, Some(">")).first(),
            false => self.around(&key, Some("<")).last(),
        };
        if let Some(neighbour) = reader.select(nearest).await?.pop() {
            return Ok(Some(neighbour));
        }
        // Tell the end of a list from a row that is gone or in no list.
        let model = self.table.fetch(reader, &key).await?;
        if R::value(&model, &self.own.column).is_some_and(|it| it.integer().is_some()) {
            return Ok(None);
        }
        let problem = self.own.not_in_list();
        Err((self.table).row_error::<R>(&key, TriggerError::NotInList, problem))
    }

    /// The row's place, counted from `start`.
    pub async fn index<R: Reader>(
        &self,
        reader: &mut R,
        key: Vec<Value<R::Bound>>,
    ) -> Outcome<R, i64> {
        let (table, mut parameters) = (&self.table, Parameters::new());
        let (name, position) = (table.name.quoted(), table.column(&self.own.column));
        let this = table.is(&key, &mut parameters);
        let index = match self.own.sparse {
            true => format!(
                "CASE WHEN {position} IS NOT NULL THEN (SELECT count(*) + {} FROM {name} WHERE {position} < {} AND {}) END",
                self.own.start,
                table.stored(&self.own.column, &this),
                table.shares(&self.own.group, &this)
            ),
            false => position,
        };
        let query = format!("SELECT ({index})::text FROM {name} WHERE {this}");
        let row = reader.texts(parameters.sql(&query)).await?.pop();
        let index = row
            .ok_or_else(|| table.row_gone::<R>(&key))?
            .pop()
            .flatten();
        let not_in_list =
            || table.row_error::<R>(&key, TriggerError::NotInList, self.own.not_in_list());
        index.and_then(|it| it.parse().ok()).ok_or_else(not_in_list)
    }

    /// Its siblings, or those whose position compares so with its own.
    fn around<B: Clone>(&self, key: &[Value<B>], comparison: Option<&str>) -> Selection<B> {
        let (table, mut parameters) = (&self.table, Parameters::new());
        let (position, this) = (
            table.column(&self.own.column),
            table.is(key, &mut parameters),
        );
        let test = comparison.map_or("IS NOT NULL".to_owned(), |comparison| {
            format!("{comparison} {}", table.stored(&self.own.column, &this))
        });
        let condition = format!(
            "{position} {test} AND {}",
            table.shares(&self.own.group, &this)
        );
        Selection::new(parameters.sql(&condition), &self.own.column)
    }
}
