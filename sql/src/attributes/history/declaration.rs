//! `#[history]` in a declaration.

use super::{Column, Spec};
use crate::syntax::{Options, Result};

impl Spec {
    pub(crate) fn options(&self) -> Options {
        let types = self.columns.iter().map(|it| (&it.name, &it.declared_type));
        (Options::new("history").text("table", &self.table))
            .pairs("columns", types)
            .list("nullable", self.names(&|column| column.is_optional))
            .list("ignore", self.names(&|column| column.is_ignored))
            .flag("shifts", self.shifts)
            .flag("skippable", self.skippable)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        let (nullable, ignored) = (options.take_list("nullable")?, options.take_list("ignore")?);
        let column = |(name, declared_type)| Column {
            is_optional: nullable.contains(&name),
            is_ignored: ignored.contains(&name),
            name,
            declared_type,
        };
        Ok(Self {
            table: options.take_text("table")?,
            columns: (options.require_pairs("columns")?.into_iter().map(column)).collect(),
            shifts: options.take_flag("shifts")?,
            skippable: options.take_flag("skippable")?,
        })
    }
}
