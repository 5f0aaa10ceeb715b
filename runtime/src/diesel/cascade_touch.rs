//! `#[cascade_touch]`, from what `joinable!` declares.

use diesel::JoinTo;
use diesel::pg::Pg;
use diesel::query_builder::QueryFragment;
use orm_triggers_sql::cascade_touch::{ForeignKey, Link, Spec};
use orm_triggers_sql::trigger::Operation;
use orm_triggers_sql::{Attribute, Expression, Scope};

use super::schema::{Table, keyed, paths};
use crate::engine::auto_fill::stamp;
use crate::engine::table::Column;

/// The foreign key that `joinable!` declares between two tables.
pub fn joined<From, To>() -> ForeignKey
where
    From: Table + JoinTo<To, OnClause: QueryFragment<Pg>>,
    To: Table,
{
    let (own, mut key) = (
        paths(&From::default()).concat(),
        ForeignKey {
            from: Vec::new(),
            to: Vec::new(),
        },
    );
    for mut path in paths(&From::join_target(To::default()).1) {
        let column = path.pop();
        let side = if path == own {
            &mut key.from
        } else {
            &mut key.to
        };
        side.extend(column);
    }
    key
}

/// The foreign key by which these columns refer to the primary key of `To`.
pub fn referring<To: Table>(from: Vec<String>) -> ForeignKey {
    let (_, to) = keyed::<To>();
    ForeignKey { from, to }
}

/// What is wrong with a key that [`referring`] made.
pub(super) fn mismatch(ForeignKey { from, to }: &ForeignKey) -> Option<String> {
    let key = to.join(", ");
    (from.len() != to.len())
        .then(|| format!("`foreign_key` must name a column for each of ({key}), in that order"))
}

/// `#[cascade_touch]` as written.
pub struct Touch {
    pub column: Column,
    pub value: Option<Expression>,
    pub to_parent: ForeignKey,
    pub link: Option<Link>,
    pub operations: Vec<Operation>,
    pub scope: Scope,
}

impl Touch {
    pub fn attribute<Parent: Table>(self) -> Attribute {
        let (parent, parent_key) = keyed::<Parent>();
        if let Some(mismatch) = mismatch(&self.to_parent) {
            return Attribute::Unresolved(format!("cascade_touch of {parent}: {mismatch}"));
        }
        Attribute::CascadeTouch(Spec {
            parent,
            parent_key,
            stamp: stamp(self.column, self.value),
            to_parent: self.to_parent,
            link: self.link,
            operations: self.operations,
            scope: self.scope,
        })
    }
}
