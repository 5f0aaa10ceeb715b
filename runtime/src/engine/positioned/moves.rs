//! Every move is the same three steps: hold the lists, work out the new places, write them.

use std::collections::HashSet;

use orm_triggers_sql::positioned::NewAt;
use orm_triggers_sql::{Verb, identifier};

use super::List;
use crate::TriggerError;
use crate::engine::session::{Outcome, Reader, Session, Writer, until_settled};
use crate::engine::sql::{Parameters, Sql, Value, identity};
use crate::engine::table::{Row, values};

/// What to do with some rows. All but `Permute` move the first; a second is its target.
pub(crate) enum Move<B> {
    To(i64),
    By(i64),
    /// With no position, to where a new row would go.
    ToGroup(Vec<Value<B>>, Option<i64>),
    Before,
    After,
    Swap,
    /// The rows take the positions that they hold between them, in their order.
    Permute,
}

impl List {
    /// Returns the first row as stored afterwards.
    pub async fn apply<W: Writer>(
        &self,
        writer: &mut W,
        to: Move<W::Bound>,
        rows: Vec<Row<W::Bound>>,
    ) -> Outcome<W, W::Model> {
        let first = to.apply(writer, self, rows).await?.into_iter().next();
        first.ok_or_else(|| self.table.row_gone::<W>(&[]))
    }

    pub async fn reorder<W: Writer>(
        &self,
        writer: &mut W,
        keys: Vec<Vec<Value<W::Bound>>>,
    ) -> Outcome<W, Vec<W::Model>> {
        if keys.is_empty() {
            return Ok(Vec::new());
        }
        self.refuse_repeats::<W>(keys.iter().cloned())?;
        let rows = keys
            .into_iter()
            .map(|key| Row::new(&self.table.key, key))
            .collect();
        Move::Permute.apply(writer, self, rows).await
    }

    /// Moves a row that this transaction has written, and returns it as stored.
    pub(super) async fn follow_up<W: Writer>(
        &self,
        writer: &mut W,
        model: W::Model,
        position: i64,
    ) -> Outcome<W, W::Model> {
        let mut guess = vec![self.row_of::<W>(&model)];
        while (guess.iter()).all(|row| row.integer(&self.own.column).is_some()) {
            let moved = Move::To(position).attempt(writer, self, &mut guess).await?;
            if let Some(model) = moved.and_then(|mut models| models.pop()) {
                return Ok(model);
            }
        }
        Ok(model)
    }

    fn refuse_repeats<S: Session>(
        &self,
        mut keys: impl Iterator<Item = Vec<Value<S::Bound>>>,
    ) -> Outcome<S, ()> {
        let mut seen = HashSet::new();
        let Some(key) = keys.find(|key| !seen.insert(identity(key))) else {
            return Ok(());
        };
        let problem = "is named twice in the new order";
        Err((self.table).row_error::<S>(&key, TriggerError::InvalidOrder, problem))
    }

    /// Gives each row, found by its old key, its position and, if `regroups`, its new group.
    fn update<B: Clone>(&self, changes: &[(&Row<B>, i64, &Row<B>)], regroups: bool) -> Sql<B> {
        let (table, mut parameters) = (&self.table, Parameters::new());
        let group = if regroups { &self.own.group[..] } else { &[] };
        let rows = values(changes.iter().map(|(new, position, old)| {
            let known = [self.key(old), new.get(group)].concat();
            [
                parameters.values(&known),
                vec![parameters.number(*position)],
            ]
            .concat()
        }));
        let given = |index: usize| format!("orm_triggers_given.column{}", index + 1);
        let set = (group
            .iter()
            .chain([&self.own.column])
            .zip(table.key.len()..))
        .map(|(column, index)| format!("{} = {}", identifier(column), given(index)));
        let same = (table.key.iter().enumerate())
            .map(|(index, column)| format!("{} = {}", table.column(column), given(index)));
        parameters.sql(&format!(
            "UPDATE {} SET {} FROM ({rows}) orm_triggers_given WHERE {}",
            table.name.quoted(),
            set.collect::<Vec<_>>().join(", "),
            same.collect::<Vec<_>>().join(" AND "),
        ))
    }
}

impl<B: Clone + Send + Sync> Move<B> {
    async fn apply<W: Writer<Bound = B>>(
        &self,
        writer: &mut W,
        list: &List,
        mut rows: Vec<Row<B>>,
    ) -> Outcome<W, Vec<W::Model>> {
        until_settled!(
            writer,
            match self.attempt(writer, list, &mut rows).await {
                Ok(Some(models)) => self.complete(writer, list, models).await.map(Some),
                other => other,
            }
        )
    }

    async fn complete<W: Writer<Bound = B>>(
        &self,
        writer: &mut W,
        list: &List,
        mut models: Vec<W::Model>,
    ) -> Outcome<W, Vec<W::Model>> {
        if let Self::ToGroup(group, position) = self {
            let position = position.unwrap_or(arrival(list));
            if let Some(model) = models.pop_if(|it| list.fell_short::<W>(it, group, position)) {
                models.push(list.follow_up(writer, model, position).await?);
            }
        }
        Ok(models)
    }

    /// The rows as stored afterwards; `None` if they were not in the lists that `rows` said.
    async fn attempt<W: Writer<Bound = B>>(
        &self,
        writer: &mut W,
        list: &List,
        rows: &mut Vec<Row<B>>,
    ) -> Outcome<W, Option<Vec<W::Model>>> {
        let held = list.hold(writer, Verb::Update, rows, |rows| self.regroup(list, rows));
        let Some(held) = held.await? else {
            return Ok(None);
        };
        let regroups = self.regroups(writer, list, rows).await?;
        let positions = self.positions::<W>(list, rows, regroups, held.last)?;
        let regrouped = match regroups {
            true => self.regroup(list, rows),
            false => rows.clone(),
        };

        let mut changes = Vec::new();
        for ((old, new), position) in rows.iter().zip(&regrouped).zip(positions) {
            if regroups || old.integer(&list.own.column) != Some(position) {
                changes.push((new, position, old));
            }
        }
        if changes.is_empty() {
            return Ok(Some(held.models));
        }
        writer.execute(list.update(&changes, regroups)).await?;
        let keys: Vec<_> = regrouped.iter().map(|row| list.key(row)).collect();
        list.table.fetch_all(writer, &keys).await.map(Some)
    }

    /// Whether the move takes these stored rows to another list.
    async fn regroups<R: Reader<Bound = B>>(
        &self,
        reader: &mut R,
        list: &List,
        rows: &[Row<B>],
    ) -> Outcome<R, bool> {
        let (table, columns) = (&list.table, &list.own.group);
        match (self, rows) {
            (Self::ToGroup(group, _), [row]) => {
                let (key, own) = (list.key(row), row.get(columns));
                Ok(!table.has(reader, &key, columns, &own, group).await?)
            }
            (Self::Permute, _) => {
                // Keys that read differently may have found one row.
                list.refuse_repeats::<R>(rows.iter().map(|row| list.key(row)))?;
                rows.iter()
                    .try_for_each(|row| list.position::<R>(row).map(drop))?;
                let Some(row) = list.outsider(reader, rows).await? else {
                    return Ok(false);
                };
                let problem = "is not in the list of the first key; move it there first";
                Err(table.row_error::<R>(&list.key(row), TriggerError::InvalidOrder, problem))
            }
            _ => Ok(list.outsider(reader, rows).await?.is_some()),
        }
    }

    /// The rows that move, each in the group it moves to.
    fn regroup(&self, list: &List, rows: &[Row<B>]) -> Vec<Row<B>> {
        let columns = &list.own.group;
        let join = |row: &Row<B>, other: &Row<B>| row.with(columns, other.get(columns));
        match (self, rows) {
            (Self::ToGroup(group, _), [row]) => vec![row.with(columns, group.clone())],
            (Self::Before | Self::After, [row, target]) => vec![join(row, target)],
            (Self::Swap, [row, other]) => vec![join(row, other), join(other, row)],
            _ => rows.to_vec(),
        }
    }

    /// Their new positions. `last` is the end of the list that the first row moves to.
    fn positions<S: Session<Bound = B>>(
        &self,
        list: &List,
        rows: &[Row<B>],
        regroups: bool,
        last: i64,
    ) -> Outcome<S, Vec<i64>> {
        let now = rows.iter().map(|row| list.position::<S>(row));
        let mut now = now.collect::<Result<Vec<_>, _>>()?;
        let within = |position: i64, last: i64| vec![position.min(last).max(list.own.start)];

        Ok(match (self, &now[..]) {
            (Self::To(position), _) => within(*position, last),
            (Self::By(distance), [own]) => within(own.saturating_add(*distance), last),
            (Self::ToGroup(_, position), _) => within(
                position.unwrap_or(arrival(list)),
                last + i64::from(regroups),
            ),
            // A row that leaves from above its target pulls the target up by one.
            (Self::Before, [own, target]) => vec![target - i64::from(!regroups && own < target)],
            (Self::After, [own, target]) => vec![target + i64::from(regroups || own > target)],
            (Self::Swap, [own, other]) => vec![*other, *own],
            _ => {
                now.sort_unstable();
                now
            }
        })
    }
}

/// Where a new row goes.
fn arrival(list: &List) -> i64 {
    match list.own.new_at {
        NewAt::Start => i64::MIN,
        NewAt::End => i64::MAX,
    }
}
