//! `#[auto_fill]` in a declaration.

use super::Spec;
use crate::declaration::{Options, Result};

const SCOPE: [&str; 2] = ["watch", "ignore"];

impl Spec {
    pub(crate) fn options(&self) -> Options {
        (Options::new("auto_fill").stamp(&self.stamp))
            .flag("force", self.force)
            .scope(SCOPE, &self.scope)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        Ok(Self {
            stamp: options.take_stamp()?,
            force: options.take_flag("force")?,
            scope: options.take_scope(SCOPE)?,
        })
    }
}
