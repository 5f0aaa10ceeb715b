//! `#[nested_set]` in a declaration.

use super::{OnDelete, Root, Spec};
use crate::syntax::{Choices, LOCKS, Options, Result};

const ROOTS: &Choices<Root> = &[("null", Root::Null), ("zero", Root::Zero)];
const ON_DELETE: &Choices<OnDelete> = &[
    ("cascade", OnDelete::Cascade),
    ("promote", OnDelete::Promote),
    ("restrict", OnDelete::Restrict),
];

impl Spec {
    pub(crate) fn options(&self) -> Options {
        (Options::new("nested_set").list("tree", &self.tree))
            .text("parent", &self.parent)
            .choice("root", ROOTS, self.root)
            .text("left", &self.left)
            .text("right", &self.right)
            .text("level", &self.level)
            .choice("on_delete", ON_DELETE, self.on_delete)
            .list("order_by", &self.order_by)
            .choice("lock", LOCKS, self.lock)
            .functions(&self.functions)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        Ok(Self {
            tree: options.take_grouping("tree")?,
            parent: options.require_text("parent")?,
            root: options.take_choice("root", ROOTS)?,
            left: options.require_text("left")?,
            right: options.require_text("right")?,
            level: options.take_text("level")?,
            on_delete: options.take_choice("on_delete", ON_DELETE)?,
            order_by: options.take_list("order_by")?,
            lock: options.take_choice("lock", LOCKS)?,
            functions: options.take_functions()?,
        })
    }
}
