//! One `#[positioned]` attribute, in terms of the entity's columns.

use orm_triggers_sql::positioned::{Lock, NewAt, Skip, Spec};
use orm_triggers_sql::{Attribute, Channel};
use sea_orm::sea_query::ArrayType;
use sea_orm::{ColumnTrait, Condition, EntityTrait, IdenStatic, ModelTrait, Value};

use crate::entity::{column_name, column_names, having, integer_value, table_name};

#[doc(hidden)]
pub struct ListDefinition<E: EntityTrait> {
    pub column: E::Column,
    pub group: Vec<E::Column>,
    pub skip_if: Option<E::Column>,
    pub start: i64,
    pub new_at: NewAt,
    pub lock: Lock,
}

#[doc(hidden)]
impl<E: EntityTrait> ListDefinition<E> {
    pub fn attribute(&self) -> Attribute {
        Attribute::Positioned(self.spec())
    }

    pub(super) fn channel(&self) -> Channel {
        self.spec().channel(&table_name::<E>())
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        self.column.as_str() == other.column.as_str()
    }

    /// Whether a change of `other`'s group can move a row between these lists.
    pub(super) fn depends_on_group_of(&self, other: &Self) -> bool {
        let is_in_other = |name| other.group.iter().any(|column| column.as_str() == name);
        self.group
            .iter()
            .chain(&self.skip_if)
            .any(|column| is_in_other(column.as_str()))
    }

    /// The rows of one list.
    pub(super) fn members(&self, group: &[Value]) -> Condition {
        having(&self.group, group).add(self.column.is_not_null())
    }

    /// A position in the column's type, or the nearest that the type holds.
    pub(super) fn value(&self, position: i64) -> Value {
        integer_value::<E>(self.column, position.max(self.start))
    }

    fn spec(&self) -> Spec {
        Spec {
            column: column_name(self.column),
            group: column_names(&self.group),
            start: self.start,
            new_at: self.new_at,
            skip_if: self
                .skip_if
                .map(|column| match E::Model::get_value_type(column) {
                    ArrayType::Bool => Skip::True(column_name(column)),
                    _ => Skip::NotNull(column_name(column)),
                }),
            lock: self.lock,
        }
    }
}
