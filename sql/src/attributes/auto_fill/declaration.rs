//! `#[auto_fill]` in a declaration.

use super::{Spec, Stamp, StampKind};
use crate::syntax::{Choices, Options, Result};

const SCOPE: [&str; 2] = ["watch", "ignore"];

pub(crate) const STAMP_KINDS: &Choices<StampKind> = &[
    ("timestamptz", StampKind::Instant),
    ("timestamp", StampKind::Utc),
    ("other", StampKind::Other),
];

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

impl Options {
    pub fn stamp(self, stamp: &Stamp) -> Self {
        self.text("column", &stamp.column)
            .choice("type", STAMP_KINDS, stamp.kind)
            .sql("value", &stamp.value)
    }

    pub fn take_stamp(&mut self) -> Result<Stamp> {
        Ok(Stamp {
            column: self.require_text("column")?,
            kind: self.take_choice("type", STAMP_KINDS)?,
            value: self.take_sql("value")?,
        })
    }
}
