//! `#[soft_delete]` in a declaration.

use super::{Follows, ForeignKey, Spec};
use crate::attributes::auto_fill::STAMP_KINDS;
use crate::syntax::{Options, Result};

impl Spec {
    pub(crate) fn options(&self) -> Options {
        let follows = self.follows.as_ref().map(|it| {
            let options = Options::new("follows").table("parent", &it.parent);
            it.key.add_to(options.text("column", &it.column))
        });
        (Options::new("soft_delete").text("column", &self.column))
            .choice("type", STAMP_KINDS, self.kind)
            .groups(follows)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        let follows = |options: &mut Options| {
            Ok(Follows {
                parent: options.require_table("parent")?,
                column: options.require_text("column")?,
                key: ForeignKey::take(options)?,
            })
        };
        Ok(Self {
            column: options.require_text("column")?,
            kind: options.take_choice("type", STAMP_KINDS)?,
            follows: (options.take_group("follows")?.map(|it| it.read(follows))).transpose()?,
        })
    }
}
