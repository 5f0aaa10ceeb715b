//! Completes `#[cascade_touch]` with what only other entities know.

mod field;
mod relations;

use orm_triggers_sql::cascade_touch::Spec;
use orm_triggers_sql::trigger::Operation;
use orm_triggers_sql::{Attribute, Expression, Scope, Stamp};
use sea_orm::{EntityTrait, RelationDef};

pub use self::field::{Field, field, timestamp_field};
pub(crate) use self::relations::route;
pub use self::relations::{Between, NotRelated, Through};
use crate::sea_orm::schema::{column_names, key_columns, table_name};

/// The attribute as written, for the parent `P`.
#[doc(hidden)]
pub struct Touch<P> {
    pub column: Field<P>,
    pub value: Option<Expression>,
    /// Columns of the link table if `through` names one, and else of the child.
    pub foreign_key: Vec<String>,
    pub through: Option<Through>,
    /// `via` and `to` of the child's `Related<P>`.
    pub related: Option<(Option<RelationDef>, RelationDef)>,
    pub operations: Vec<Operation>,
    pub scope: Scope,
}

#[doc(hidden)]
impl<P: EntityTrait> Touch<P> {
    pub fn attribute<Child: EntityTrait>(self) -> Attribute {
        let (child, parent) = (table_name::<Child>(), table_name::<P>());
        match route::<Child, P>(
            &self.foreign_key,
            self.through.as_ref(),
            self.related.as_ref(),
        ) {
            Err(problem) => {
                Attribute::Unresolved(format!("cascade_touch of {parent} on {child}: {problem}"))
            }
            Ok((link, to_parent)) => Attribute::CascadeTouch(Spec {
                parent,
                parent_key: column_names(&key_columns::<P>()),
                stamp: Stamp {
                    column: self.column.name,
                    kind: self.column.kind,
                    value: self.value,
                },
                to_parent,
                link,
                operations: self.operations,
                scope: self.scope,
            }),
        }
    }
}
