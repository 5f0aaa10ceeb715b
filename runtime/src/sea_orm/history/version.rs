//! A version in terms of the entity's columns.

use sea_orm::{
    DbErr, EntityTrait, FromQueryResult, IdenStatic, Iterable, ModelTrait, QueryResult, Value,
};

use super::Version;
use crate::engine::history::ENTRY;

/// A field in which two versions differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference<C> {
    /// Its variant of the entity's `Column`.
    pub column: C,
    /// Its value in the version that was asked.
    pub old: Value,
    /// Its value in the other.
    pub new: Value,
}

impl<M: ModelTrait> Version<M> {
    /// Whether `row` has a blank for this field: it is excluded, or is not optional and the history
    /// has no value for it.
    pub fn lacks(&self, column: <M::Entity as EntityTrait>::Column) -> bool {
        self.lacks_column(column.as_str())
    }

    /// The fields in which `later` differs from this version, apart from those that either lacks.
    pub fn diff(&self, later: &Self) -> Vec<Difference<<M::Entity as EntityTrait>::Column>> {
        let columns = <M::Entity as EntityTrait>::Column::iter();
        let known = columns.filter(|&column| !self.lacks(column) && !later.lacks(column));
        let pairs = known.map(|column| Difference {
            column,
            old: self.row.get(column),
            new: later.row.get(column),
        });
        // Unlike `!=`, this tells 1.0 from 1.00 as the history does, and NaN equals itself.
        let differs = |pair: &Difference<_>| format!("{:?}", pair.old) != format!("{:?}", pair.new);
        pairs.filter(differs).collect()
    }
}

impl<M: FromQueryResult> FromQueryResult for Version<M> {
    fn from_query_result(row: &QueryResult, prefix: &str) -> Result<Self, DbErr> {
        let entry: String = row.try_get(prefix, ENTRY)?;
        Self::new(&entry, M::from_query_result(row, prefix)?)
            .map_err(|cause| DbErr::Json(cause.to_string()))
    }
}
