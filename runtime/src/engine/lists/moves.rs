//! Every move is the same three steps: hold the lists, work out the new places, write them.

use std::collections::HashSet;

use orm_triggers_sql::positioned::NewAt;
use orm_triggers_sql::{Verb, identifier};

use super::List;
use crate::TriggerError;
use crate::engine::session::{Outcome, Session, Writer};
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
        let mut seen = HashSet::new();
        if let Some(key) = keys.iter().find(|key| !seen.insert(identity(key))) {
            let problem = "is named twice in the new order";
            return Err(self
                .table
                .row_error::<W>(key, TriggerError::InvalidOrder, problem));
        } else if keys.is_empty() {
            return Ok(Vec::new());
        }
        let rows = keys
            .into_iter()
            .map(|key| Row::new(&self.table.key, key))
            .collect();
        Move::Permute.apply(writer, self, rows).await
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
        loop {
            writer.begin().await?;
            let attempt = self.attempt(writer, list, &mut rows).await;
            if let Some(models) = writer.settle(attempt).await? {
                return Ok(models);
            }
        }
    }

    /// The rows as stored afterwards; `None` if they were not in the lists that `rows` said.
    pub(super) async fn attempt<W: Writer<Bound = B>>(
        &self,
        writer: &mut W,
        list: &List,
        rows: &mut Vec<Row<B>>,
    ) -> Outcome<W, Option<Vec<W::Model>>> {
        let held = list.hold(writer, Verb::Update, rows, |rows| self.regroup(list, rows));
        let Some(held) = held.await? else {
            return Ok(None);
        };
        let regrouped = self.regroup(list, rows);
        let positions = self.positions::<W>(list, rows, held.last)?;
        let group = |row: &Row<B>| row.get(&list.own.group);
        let regroups = rows
            .iter()
            .zip(&regrouped)
            .any(|(old, new)| group(old) != group(new));

        let mut changes = Vec::new();
        for ((old, new), position) in rows.iter().zip(&regrouped).zip(positions) {
            if group(old) != group(new) || old.integer(&list.own.column) != Some(position) {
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
        last: i64,
    ) -> Outcome<S, Vec<i64>> {
        let now = rows.iter().map(|row| list.position::<S>(row));
        let mut now = now.collect::<Result<Vec<_>, _>>()?;
        let first_group = rows.first().and_then(|row| row.all(&list.own.group));
        let outsider = rows
            .iter()
            .find(|row| row.all(&list.own.group) != first_group);
        let within = |position: i64, last: i64| vec![position.min(last).max(list.own.start)];

        Ok(match (self, &now[..]) {
            (Self::To(position), _) => within(*position, last),
            (Self::By(distance), [own]) => within(own.saturating_add(*distance), last),
            (Self::ToGroup(group, position), _) => {
                let arrives = first_group.as_ref() != Some(group);
                let default = match list.own.new_at {
                    NewAt::Start => i64::MIN,
                    NewAt::End => i64::MAX,
                };
                within(position.unwrap_or(default), last + i64::from(arrives))
            }
            // A row that leaves from above its target pulls the target up by one.
            (Self::Before, [own, target]) => {
                vec![target - i64::from(outsider.is_none() && own < target)]
            }
            (Self::After, [own, target]) => {
                vec![target + i64::from(outsider.is_some() || own > target)]
            }
            (Self::Swap, [own, other]) => vec![*other, *own],
            _ => {
                if let Some(row) = outsider {
                    let problem = "is not in the list of the first key; move it there first";
                    return Err(list.table.row_error::<S>(
                        &list.key(row),
                        TriggerError::InvalidOrder,
                        problem,
                    ));
                }
                now.sort_unstable();
                now
            }
        })
    }
}
