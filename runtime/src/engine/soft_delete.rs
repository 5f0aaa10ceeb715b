//! The helpers of `#[soft_delete]`.

use std::time::SystemTime;

use orm_triggers_sql::Attribute;
use orm_triggers_sql::helpers::{Request, Routine, Task};
use orm_triggers_sql::soft_delete::{Follows, Spec};

use super::call::Call;
use super::sql::{Sql, Value};
use super::table::{Column, Table, read};
use super::time;

/// The attribute. `follows` may say why the parent cannot be found.
#[doc(hidden)]
pub fn soft_delete(mark: Column, follows: Result<Option<Follows>, String>) -> Attribute {
    follows.map_or_else(Attribute::Unresolved, |follows| {
        Attribute::SoftDelete(spec(&mark, follows))
    })
}

fn spec(mark: &Column, follows: Option<Follows>) -> Spec {
    Spec {
        column: mark.name.clone(),
        kind: mark.kind,
        follows,
    }
}

/// The `#[soft_delete]` of a table.
pub(crate) struct SoftDelete {
    pub table: Table,
    pub mark: Column,
}

impl SoftDelete {
    pub fn kept<B>(&self) -> Sql<B> {
        format!("{} IS NULL", self.table.column(&self.mark.name)).into()
    }

    pub fn deleted<B>(&self) -> Sql<B> {
        format!("{} IS NOT NULL", self.table.column(&self.mark.name)).into()
    }

    /// For the row whose key `value` gives.
    pub fn on_row<B: Clone + Send + Sync>(
        &self,
        task: Task,
        value: impl Fn(&str) -> Option<Value<B>>,
    ) -> Call<B> {
        Call::removing(self.routine(), task, read(&self.table.key, value))
    }

    pub fn purging_before<B: Clone + Send + Sync>(&self, time: SystemTime) -> Call<B> {
        let request = Request::new(Task::PurgeBefore).at(time::microseconds(time));
        Call::new(self.routine(), request)
    }

    fn routine(&self) -> Routine {
        Routine::of_soft_delete(&self.table.name, &self.table.key, &spec(&self.mark, None))
    }
}
