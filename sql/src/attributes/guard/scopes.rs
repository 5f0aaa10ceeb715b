//! Which columns a guard compares.

use super::Spec;
use crate::model::firing::Operation;
use crate::{Attribute, Scope, TableSpec};

/// The columns that a guard compares, worked out with the table's lists and tree.
pub(super) struct Scopes<'a> {
    pub guarded: Option<Scope>,
    pub beyond_shift: Option<Scope>,
    /// What a soft delete, or its undoing, must not change to pass for no update.
    pub beyond_mark: Option<Scope>,
    /// Positions and keys that follow a column in `except`, each with the columns that it follows.
    pub followers: Vec<(Vec<&'a String>, Vec<&'a String>)>,
}

impl<'a> Scopes<'a> {
    pub fn new(spec: &'a Spec, table: &'a TableSpec) -> Self {
        let (mut guarded, mut followers) = (spec.scope().cloned(), Vec::new());
        if let (Some(Scope::Ignore(except)), Some(Scope::Ignore(free))) =
            (spec.scope(), &mut guarded)
        {
            for attribute in &table.attributes {
                let (derived, all): (Vec<_>, Vec<_>) = match attribute {
                    Attribute::Positioned(list) => (vec![&list.column], list.columns().collect()),
                    Attribute::NestedSet(tree) => {
                        (tree.derived_columns().collect(), tree.columns().collect())
                    }
                    _ => continue,
                };
                let (leaders, _): (Vec<_>, Vec<_>) =
                    all.into_iter().partition(|it| except.contains(it));
                let led: Vec<_> = derived
                    .into_iter()
                    .filter(|it| !except.contains(it))
                    .collect();
                if !leaders.is_empty() && !led.is_empty() {
                    free.extend(led.iter().copied().cloned());
                    followers.push((led, leaders));
                }
            }
        }
        let derived: Vec<_> = table.derived_columns().into_iter().cloned().collect();
        let judges_edits =
            spec.machine().is_none() && spec.row_operations().contains(&Operation::Update);
        let sees_shifts = match spec.scope() {
            Some(Scope::Watch(watched)) => derived.iter().any(|it| watched.contains(it)),
            _ => !derived.is_empty() && judges_edits,
        };
        let mark = table.soft_delete().map(|it| &it.column);
        let is_watched = |mark| spec.scope().is_some_and(|it| it.watched().contains(mark));
        let beyond_mark = mark.filter(|&mark| judges_edits && !is_watched(mark));
        Self {
            guarded,
            beyond_mark: beyond_mark
                .map(|mark| Scope::Ignore(derived.iter().chain([mark]).cloned().collect())),
            beyond_shift: sees_shifts.then_some(Scope::Ignore(derived)),
            followers,
        }
    }
}
