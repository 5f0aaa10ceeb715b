//! `#[writable_view]` in a declaration.

use super::{Lookup, Spec};
use crate::model::firing::Security;
use crate::syntax::{Choices, Options, Result};

const DEFINER_FIRST: &Choices<Security> = &[
    ("definer", Security::Definer),
    ("invoker", Security::Invoker),
];

impl Spec {
    pub(crate) fn options(&self) -> Options {
        (Options::new("writable_view").table("base", &self.base))
            .list("base_key", &self.base_key)
            .pairs(
                "columns",
                self.columns.iter().map(|(own, base)| (own, base)),
            )
            .groups(self.lookups.iter().map(Lookup::options))
            .choice("security", DEFINER_FIRST, self.security)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        let mut lookups = Vec::new();
        while let Some(lookup) = options.take_group("lookup")? {
            lookups.push(lookup.read(Lookup::take)?);
        }
        Ok(Self {
            base: options.require_table("base")?,
            base_key: options.require_list("base_key")?,
            columns: options.require_pairs("columns")?,
            lookups,
            security: options.take_choice("security", DEFINER_FIRST)?,
        })
    }
}

impl Lookup {
    fn options(&self) -> Options {
        (Options::new("lookup").text("column", &self.column))
            .table("table", &self.table)
            .text("by", &self.by)
            .list("foreign_key", &self.foreign_key)
            .list("references", &self.key)
    }

    fn take(options: &mut Options) -> Result<Self> {
        Ok(Self {
            column: options.require_text("column")?,
            table: options.require_table("table")?,
            by: options.require_text("by")?,
            foreign_key: options.require_list("foreign_key")?,
            key: options.require_list("references")?,
        })
    }
}
