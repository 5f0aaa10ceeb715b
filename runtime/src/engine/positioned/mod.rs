//! The helpers of `#[positioned]`.

mod groups;
pub(crate) mod lists;
mod lock;
mod moves;
pub(crate) mod types;

use orm_triggers_sql::Verb;
use orm_triggers_sql::positioned::{Skip, Spec};

use self::lock::Claim;
pub(crate) use self::moves::Move;
use super::session::{Draft, Given, Outcome, Reader, Session, Writer, until_settled};
use super::sql::{Parameters, Selection, Value};
use super::table::{Column, Row, Table};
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

impl List {
    /// A row's key, groups and positions.
    pub fn row<B: Clone>(&self, value: impl Fn(&str) -> Option<Value<B>>) -> Row<B> {
        let lists = self
            .all
            .iter()
            .flat_map(|list| list.group.iter().chain([&list.column]));
        Row::read(lists.chain(&self.table.key), value)
    }

    /// The rows of one list, in order.
    pub fn members<B: Clone>(&self, group: &[Value<B>]) -> Selection<B> {
        let mut parameters = Parameters::new();
        let condition = self.is_member(&self.own, group, &mut parameters);
        Selection::new(parameters.sql(&condition), &self.own.column)
    }

    /// The list that the row is in when the query runs.
    pub fn self_and_siblings<B: Clone>(&self, row: &Row<B>) -> Selection<B> {
        self.around(row, None)
    }

    /// The next row, or the one before.
    pub async fn neighbour<R: Reader>(
        &self,
        reader: &mut R,
        row: Row<R::Bound>,
        is_next: bool,
    ) -> Outcome<R, Option<R::Model>> {
        let nearest = match is_next {
            true => self.around(&row, Some(">")).nth(0),
            false => self.around(&row, Some("<")).last(),
        };
        let neighbour = reader.select(nearest).await?.pop();
        if neighbour.is_none() {
            // Tell the end of a list from a row that is gone or in no list.
            let model = self.table.fetch(reader, &self.key(&row)).await?;
            self.position::<R>(&self.row_of::<R>(&model))?;
        }
        Ok(neighbour)
    }

    pub async fn lock<S: Session>(
        &self,
        session: &mut S,
        group: Vec<Value<S::Bound>>,
    ) -> Outcome<S, ()> {
        let claim = Claim::new(self, Verb::Update, &[Row::new(&self.own.group, group)]);
        claim.take(session).await.map(drop)
    }

    pub async fn insert_at<W: Writer>(
        &self,
        writer: &mut W,
        draft: impl Draft<W>,
        position: i64,
    ) -> Outcome<W, W::Model> {
        writer.begin().await?;
        let stored = self.insert(writer, draft, position).await;
        writer.finish(stored).await
    }

    pub async fn remove<W: Writer>(
        &self,
        writer: &mut W,
        row: Row<W::Bound>,
    ) -> Outcome<W, W::Model> {
        let mut guess = vec![row];
        until_settled!(writer, {
            let held = self.hold(writer, Verb::Delete, &mut guess, |_| Vec::new());
            let held = held.await.map(|held| Some(held?.models));
            self.table.delete(writer, held).await
        })
    }

    async fn insert<W: Writer>(
        &self,
        writer: &mut W,
        mut draft: impl Draft<W>,
        position: i64,
    ) -> Outcome<W, W::Model> {
        let row = self.row(|column| draft.get(column));
        let groups_are_known = self.all.iter().all(|list| row.all(&list.group).is_some());
        if groups_are_known || self.all.len() == 1 {
            let group = row.get(&self.own.group);
            let answer = Claim::new(self, Verb::Insert, &[row]).take(writer).await?;
            let last = answer.for_writing::<W>(&self.table.name)?;
            let end = if groups_are_known { last + 1 } else { i64::MAX };
            draft.set(
                &self.own.column,
                Given::Number(position.min(end).max(self.own.start)),
            )?;
            let inserted = draft.insert(writer).await?;
            // A default or a hook may have chosen the group, and the triggers the position.
            let key = self.table.key_of::<W>(&inserted);
            let stored = self.table.fetch(writer, &key).await?;
            return match position > end && self.fell_short::<W>(&stored, &group, position) {
                true => self.follow_up(writer, stored, position).await,
                false => Ok(stored),
            };
        }
        // Rows may be locked only after all the lists, and only the insert can tell which.
        draft.set(&self.own.column, Given::Default)?;
        let inserted = draft.insert(writer).await?;
        self.follow_up(writer, inserted, position).await
    }

    /// Its siblings, or those whose position compares so with its own.
    fn around<B: Clone>(&self, row: &Row<B>, comparison: Option<&str>) -> Selection<B> {
        let (table, mut parameters) = (&self.table, Parameters::new());
        let (position, this) = (
            table.column(&self.own.column),
            table.is(&self.key(row), &mut parameters),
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

    fn is_member<B: Clone>(
        &self,
        list: &Spec,
        group: &[Value<B>],
        parameters: &mut Parameters<B>,
    ) -> String {
        let group = self.table.having(&list.group, group, parameters);
        format!(
            "{group} AND {} IS NOT NULL",
            self.table.column(&list.column)
        )
    }

    fn row_of<R: Reader>(&self, model: &R::Model) -> Row<R::Bound> {
        self.row(|column| R::value(model, column))
    }

    fn key<B: Clone>(&self, row: &Row<B>) -> Vec<Value<B>> {
        row.get(&self.table.key)
    }

    fn position<S: Session>(&self, row: &Row<S::Bound>) -> Outcome<S, i64> {
        row.integer(&self.own.column).ok_or_else(|| {
            let problem = "is in no list; clear its `skip_if` field first";
            self.table
                .row_error::<S>(&self.key(row), TriggerError::NotInList, problem)
        })
    }
}
