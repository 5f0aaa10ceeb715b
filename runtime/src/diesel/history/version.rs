//! A version in terms of the model's columns.

use diesel::deserialize;
use diesel::pg::Pg;
use diesel::row::Row;

use super::HistoryRow;
use crate::diesel::Version;
use crate::diesel::connection::{Decode, text_at};
use crate::diesel::model::Loadable;

impl<M: Loadable> Decode for Version<M> {
    fn decode<'a>(row: &impl Row<'a, Pg>) -> deserialize::Result<Self> {
        let last = row.field_count().saturating_sub(1);
        let entry = text_at(row, last)?.unwrap_or_default();
        Ok(Self::new(&entry, M::__decode(&row.partial_row(0..last))?)?)
    }
}

/// A column in which two versions differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// Its name in SQL, which is the `NAME` of Diesel's column.
    pub column: String,
    /// How the field of the version that was asked debug-prints; `None` for NULL.
    pub old: Option<String>,
    /// The same for the other.
    pub new: Option<String>,
}

/// A [`Version`] of a Diesel model.
pub trait RowVersion<M: HistoryRow> {
    /// Whether the row has a blank for this column: it is excluded, or is not nullable and the
    /// history has no value for it.
    fn lacks<C: diesel::Column<Table = M::Table>>(&self, column: C) -> bool;

    /// The fields in which `later` differs from this version, apart from those that either lacks
    /// and those that are not `Clone` and `ToSql`.
    fn diff(&self, later: &Self) -> Vec<Difference>;
}

impl<M: HistoryRow> RowVersion<M> for Version<M> {
    fn lacks<C: diesel::Column<Table = M::Table>>(&self, _: C) -> bool {
        self.lacks_column(C::NAME)
    }

    fn diff(&self, later: &Self) -> Vec<Difference> {
        let text = |version: &Self, column: &str| {
            let value = version
                .row
                .__value(column)
                .filter(|_| !version.lacks_column(column))?;
            Some(value.text.map(|text| text.to_string()))
        };
        let pairs = M::__columns().into_iter().filter_map(|column| {
            let (old, new) = (text(self, &column.name)?, text(later, &column.name)?);
            Some(Difference {
                column: column.name,
                old,
                new,
            })
        });
        pairs.filter(|pair| pair.old != pair.new).collect()
    }
}
