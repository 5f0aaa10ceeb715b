//! `#[trigger]` in a declaration.

use super::{Operation, Spec, Timing};
use crate::syntax::{INVOKER_FIRST, LEVELS, OPERATIONS, Options, Result};

impl Timing {
    /// The option that lists the writes.
    fn option(self) -> &'static str {
        match self {
            Self::Before => "before",
            Self::InsteadOf => "instead_of",
            Self::After => "after",
        }
    }
}

impl Spec {
    pub(crate) fn options(&self) -> Options {
        (Options::new("trigger").text("name", &self.name))
            .operations(self.timing.option(), &self.operations)
            .list("of", &self.of)
            .choice("level", LEVELS, self.level)
            .flag("deferred", self.deferred)
            .choice("security", INVOKER_FIRST, self.security)
            .flag("skippable", self.skippable)
            .place(self.place)
            .sql("when", &self.when)
            .sql("declare", &self.declare)
            .sql("body", &self.body)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        let (timing, operations) = take_event(options)?;
        Ok(Self {
            name: options.require_text("name")?,
            place: options.take_place()?,
            timing,
            operations,
            of: options.take_list("of")?,
            level: options.take_choice("level", LEVELS)?,
            when: options.take_sql("when")?,
            declare: options.take_sql("declare")?,
            body: (options.take_sql("body")?).ok_or_else(|| options.lacks("body"))?,
            deferred: options.take_flag("deferred")?,
            security: options.take_choice("security", INVOKER_FIRST)?,
            skippable: options.take_flag("skippable")?,
        })
    }
}

fn take_event(options: &mut Options) -> Result<(Timing, Vec<Operation>)> {
    for timing in [Timing::Before, Timing::InsteadOf, Timing::After] {
        let operations = options.take_choices(timing.option(), OPERATIONS)?;
        if !operations.is_empty() {
            return Ok((timing, operations));
        }
    }
    Err(options.lacks(Timing::After.option()))
}
