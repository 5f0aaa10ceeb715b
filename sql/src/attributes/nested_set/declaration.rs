//! `#[nested_set]` in a declaration.

use super::{OnDelete, Root, Sort, Spec};
use crate::syntax::{Choices, LOCKS, Options, Result};

const ROOTS: &Choices<Root> = &[("null", Root::Null), ("zero", Root::Zero)];
const ON_DELETE: &Choices<OnDelete> = &[
    ("cascade", OnDelete::Cascade),
    ("promote", OnDelete::Promote),
    ("restrict", OnDelete::Restrict),
    ("orphan", OnDelete::Orphan),
];

impl Spec {
    pub(crate) fn options(&self) -> Options {
        let sorted =
            |test: fn(&&Sort) -> bool| self.order_by.iter().filter(test).map(|it| &it.column);
        (Options::new("nested_set").list("tree", &self.tree))
            .text("parent", &self.parent)
            .choice("root", ROOTS, self.root)
            .text("left", &self.left)
            .text("right", &self.right)
            .text("level", &self.level)
            .choice("on_delete", ON_DELETE, self.on_delete)
            .list("order_by", sorted(|_| true))
            .list("descending", sorted(|it| it.is_descending))
            .list("nulls_first", sorted(|it| it.has_nulls_first))
            .number("max_depth", self.max_depth.map(i64::from))
            .text("soft_delete", &self.soft_delete)
            .flag("force", self.force)
            .flag("sparse", self.sparse)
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
            order_by: take_order(options)?,
            max_depth: options.take_number("max_depth")?,
            soft_delete: options.take_text("soft_delete")?,
            force: options.take_flag("force")?,
            sparse: options.take_flag("sparse")?,
            lock: options.take_choice("lock", LOCKS)?,
            functions: options.take_functions()?,
        })
    }
}

fn take_order(options: &mut Options) -> Result<Vec<Sort>> {
    let descending = options.take_list("descending")?;
    let nulls_first = options.take_list("nulls_first")?;
    let sort = |column| Sort {
        is_descending: descending.contains(&column),
        has_nulls_first: nulls_first.contains(&column),
        column,
    };
    Ok(options
        .take_list("order_by")?
        .into_iter()
        .map(sort)
        .collect())
}
