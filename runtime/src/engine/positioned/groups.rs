//! Which list a row is in, where the text of its group does not tell.

use std::collections::HashSet;

use super::List;
use crate::engine::session::{Outcome, Reader};
use crate::engine::sql::{Parameters, Value, are_equal, identity};
use crate::engine::table::Row;

impl List {
    /// The first of these stored rows that is not in the list of the first.
    pub(super) async fn outsider<'r, R: Reader>(
        &self,
        reader: &mut R,
        rows: &'r [Row<R::Bound>],
    ) -> Outcome<R, Option<&'r Row<R::Bound>>> {
        let (table, group) = (&self.table, &self.own.group);
        let Some(first) = rows.first() else {
            return Ok(None);
        };
        let is_beside = |row: &Row<R::Bound>| are_equal(&first.get(group), &row.get(group));
        let doubtful = rows.iter().filter(|row| is_beside(row).is_none());
        let doubtful: Vec<_> = doubtful.map(|row| self.key(row)).collect();
        let mut members = HashSet::new();
        if !doubtful.is_empty() {
            let mut parameters = Parameters::new();
            let condition = format!(
                "{} AND {}",
                table.is_among(&doubtful, &mut parameters),
                table.shares(group, &table.is(&self.key(first), &mut parameters)),
            );
            let found = reader.select(table.in_any_order(&parameters, &condition));
            members.extend((found.await?.iter()).map(|it| identity(&table.key_of::<R>(it))));
        }
        let is_member = |row| members.contains(&identity(&self.key(row)));
        Ok((rows.iter()).find(|row| !is_beside(row).unwrap_or_else(|| is_member(row))))
    }

    /// Whether a row that was sent to `position` in `group` may have been stopped at the end of
    /// the wrong list, because its column rounded the group or a hook replaced it.
    pub(super) fn fell_short<R: Reader>(
        &self,
        model: &R::Model,
        group: &[Value<R::Bound>],
        position: i64,
    ) -> bool {
        let row = self.row_of::<R>(model);
        let is_early = (row.integer(&self.own.column)).is_some_and(|stored| stored < position);
        is_early && row.get(&self.own.group) != group
    }
}
