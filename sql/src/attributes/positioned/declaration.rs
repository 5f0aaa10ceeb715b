//! `#[positioned]` in a declaration.

use super::{NewAt, Skip, Spec};
use crate::syntax::{Choices, LOCKS, Options, Result};

const ENDS: &Choices<NewAt> = &[("end", NewAt::End), ("start", NewAt::Start)];

impl Spec {
    pub(crate) fn options(&self) -> Options {
        let options = (Options::new("positioned").text("column", &self.column))
            .list("group", &self.group)
            .number("start", Some(self.start).filter(|&start| start != 1))
            .choice("new_at", ENDS, self.new_at);
        let options = match &self.skip_if {
            Some(Skip::True(column)) => options.text("skip_if", column),
            Some(Skip::NotNull(column)) => options.text("skip_if_not_null", column),
            None => options,
        };
        (options.flag("skip_null", self.skip_null))
            .text("soft_delete", &self.soft_delete)
            .flag("force", self.force)
            .flag("sparse", self.sparse)
            .choice("lock", LOCKS, self.lock)
            .functions(&self.functions)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        Ok(Self {
            column: options.require_text("column")?,
            group: options.take_grouping("group")?,
            start: match options.take_number("start")?.unwrap_or(1) {
                start @ (0 | 1) => start,
                _ => return Err(options.unknown_value("start")),
            },
            new_at: options.take_choice("new_at", ENDS)?,
            skip_if: match options.take_text("skip_if")? {
                Some(column) => Some(Skip::True(column)),
                None => options.take_text("skip_if_not_null")?.map(Skip::NotNull),
            },
            skip_null: options.take_flag("skip_null")?,
            soft_delete: options.take_text("soft_delete")?,
            force: options.take_flag("force")?,
            sparse: options.take_flag("sparse")?,
            lock: options.take_choice("lock", LOCKS)?,
            functions: options.take_functions()?,
        })
    }
}
