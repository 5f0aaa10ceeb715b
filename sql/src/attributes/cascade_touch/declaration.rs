//! `#[cascade_touch]` in a declaration.

use super::{ForeignKey, Link, Spec};
use crate::model::firing::Operation;
use crate::syntax::{OPERATIONS, Options, Result};

const SCOPE: [&str; 2] = ["watch", "ignore"];
const ALL_WRITES: [Operation; 3] = [Operation::Insert, Operation::Update, Operation::Delete];

impl Spec {
    pub(crate) fn options(&self) -> Options {
        let through = self.link.as_ref().map(|link| {
            (link.to_child).add_to(Options::new("through").table("table", &link.table))
        });
        let other_key = Some(&self.parent_key).filter(|&key| *key != self.to_parent.to);
        let operations = Some(&self.operations[..]).filter(|&it| it != ALL_WRITES);
        let options = Options::new("cascade_touch").table("parent", &self.parent);
        (self.to_parent.add_to(options.stamp(&self.stamp)))
            .list("parent_key", other_key.into_iter().flatten())
            .groups(through)
            .operations("on", operations.unwrap_or_default())
            .scope(SCOPE, &self.scope)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        let link = |through: &mut Options| {
            Ok(Link {
                table: through.require_table("table")?,
                to_child: ForeignKey::take(through)?,
            })
        };
        let to_parent = ForeignKey::take(options)?;
        Ok(Self {
            parent: options.require_table("parent")?,
            parent_key: match options.take_list("parent_key")? {
                none if none.is_empty() => to_parent.to.clone(),
                key => key,
            },
            stamp: options.take_stamp()?,
            to_parent,
            link: (options.take_group("through")?.map(|it| it.read(link))).transpose()?,
            operations: match options.take_choices("on", &OPERATIONS[..ALL_WRITES.len()])? {
                none if none.is_empty() => ALL_WRITES.to_vec(),
                operations => operations,
            },
            scope: options.take_scope(SCOPE)?,
        })
    }
}

impl ForeignKey {
    pub(crate) fn add_to(&self, options: Options) -> Options {
        (options.list("foreign_key", &self.from)).list("references", &self.to)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        Ok(Self {
            from: options.require_list("foreign_key")?,
            to: options.require_list("references")?,
        })
    }
}
