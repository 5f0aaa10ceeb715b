//! The requests to a tree's routine.

use orm_triggers_sql::helpers::{Relation, Request, Routine, Task};

use super::Tree;
use super::place::Spot;
use crate::TriggerError;
use crate::engine::call::Call;
use crate::engine::session::{Outcome, Session};
use crate::engine::sql::Value;

impl Tree {
    /// Its values are yet to be added.
    pub fn inserting<S: Session>(&self, spot: &Spot<S::Bound>) -> Outcome<S, Call<S::Bound>> {
        self.placing::<S>(Task::Insert, spot)
    }

    pub fn moving<S: Session>(
        &self,
        row: Vec<Value<S::Bound>>,
        spot: &Spot<S::Bound>,
    ) -> Outcome<S, Call<S::Bound>> {
        (self.placing::<S>(Task::Move, spot)).map(|call| Call { row, ..call })
    }

    /// Locks or repairs one tree.
    pub fn on_whole<B: Clone + Send + Sync>(&self, task: Task, group: Vec<Value<B>>) -> Call<B> {
        Call::on_group(self.routine(), task, group)
    }

    pub fn routine(&self) -> Routine {
        Routine::of_tree(&self.table.name, &self.table.key, &self.spec)
    }

    fn placing<S: Session>(&self, task: Task, spot: &Spot<S::Bound>) -> Outcome<S, Call<S::Bound>> {
        let is_beside = matches!(spot.relation, Some(Relation::Before | Relation::After));
        if (is_beside || spot.index.is_some()) && !self.spec.order_by.is_empty() {
            let (table, fix) = (&self.table.name, "use `Place::child_of` or `Place::root`");
            let detail = format!("rows of {table} are kept sorted by `order_by`; {fix}");
            return Err(S::error(TriggerError::KeptSorted, detail));
        }
        let request = Request {
            action: task,
            to: spot.relation,
            number: (spot.index).map(|index| index.try_into().unwrap_or(i64::MAX)),
        };
        Ok(Call {
            target: spot.anchor.iter().flat_map(|it| it.key.clone()).collect(),
            group: spot.tree.clone(),
            ..Call::new(self.routine(), request)
        })
    }
}
