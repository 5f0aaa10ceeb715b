//! Every move is the same three steps: hold the lists, work out the new places, write them.

use orm_triggers_sql::Verb;
use orm_triggers_sql::positioned::NewAt;
use sea_orm::{DbErr, TransactionSession, TransactionTrait, Value};

use super::PositionedEntity;
use super::definition::ListDefinition;
use super::lock::hold;
use super::row::{Row, fetch, write};
use crate::TriggerError;

/// What to do with some rows. All but `Permute` move the first; a second is its target.
pub(super) enum Move {
    To(i64),
    By(i64),
    /// With no position, to where a new row would go.
    ToGroup(Vec<Value>, Option<i64>),
    Before,
    After,
    Swap,
    /// The rows take the positions that they hold between them, in their order.
    Permute,
}

impl Move {
    /// Returns the rows as stored afterwards.
    pub async fn apply<E: PositionedEntity>(
        self,
        db: &impl TransactionTrait,
        list: ListDefinition<E>,
        rows: Vec<Row<E>>,
    ) -> Result<Vec<E::Model>, DbErr> {
        let held = hold(db, &list, Verb::Update, rows, |rows| {
            self.regroup(&list, rows)
        })
        .await?;
        let regrouped = self.regroup(&list, &held.rows);
        let positions = self.positions(&list, &held.rows, held.last)?;
        let placed: Vec<_> = (regrouped.iter().zip(positions))
            .map(|(row, position)| row.with(&[list.column], vec![list.value(position)]))
            .collect();

        let pairs = || held.rows.iter().zip(&placed);
        let mut columns = vec![list.column];
        if pairs().any(|(old, new)| old.group(&list) != new.group(&list)) {
            columns.extend(&list.group);
        }
        let changes: Vec<_> = pairs()
            .filter(|(old, new)| old.get(&columns) != new.get(&columns))
            .collect();
        let models = if changes.is_empty() {
            held.models
        } else {
            write(&held.transaction, &columns, &changes).await?;
            fetch(&held.transaction, &placed).await?
        };
        held.transaction.commit().await?;
        Ok(models)
    }

    /// The rows that move, each in the group it moves to.
    fn regroup<E: PositionedEntity>(
        &self,
        list: &ListDefinition<E>,
        rows: &[Row<E>],
    ) -> Vec<Row<E>> {
        let join = |row: &Row<E>, other: &Row<E>| row.with(&list.group, other.get(&list.group));
        match (self, rows) {
            (Self::ToGroup(group, _), [row]) => vec![row.with(&list.group, group.clone())],
            (Self::Before | Self::After, [row, target]) => vec![join(row, target)],
            (Self::Swap, [row, other]) => vec![join(row, other), join(other, row)],
            _ => rows.to_vec(),
        }
    }

    /// Their new positions. `last` is the end of the list that the first row moves to.
    fn positions<E: PositionedEntity>(
        &self,
        list: &ListDefinition<E>,
        rows: &[Row<E>],
        last: i64,
    ) -> Result<Vec<i64>, DbErr> {
        let now = rows.iter().map(|row| row.position(list));
        let mut now = now.collect::<Result<Vec<_>, _>>()?;
        let first_group = rows.first().and_then(|row| row.group(list));
        let outsider = rows.iter().find(|row| row.group(list) != first_group);
        let within = |position: i64, last: i64| vec![position.min(last).max(list.start)];

        Ok(match (self, &now[..]) {
            (Self::To(position), _) => within(*position, last),
            (Self::By(distance), [own]) => within(own.saturating_add(*distance), last),
            (Self::ToGroup(group, position), _) => {
                let arrives = first_group.as_ref() != Some(group);
                let default = if list.new_at == NewAt::Start {
                    list.start
                } else {
                    i64::MAX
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
                    return Err(row.error(TriggerError::InvalidOrder, problem));
                }
                now.sort_unstable();
                now
            }
        })
    }
}
