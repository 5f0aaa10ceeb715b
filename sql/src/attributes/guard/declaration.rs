//! Guards in a declaration.

use super::{Machine, Rule, Spec};
use crate::syntax::{LEVELS, OPERATIONS, Options, Result};

const SCOPE: [&str; 2] = ["columns", "except"];

impl Spec {
    pub(crate) fn options(&self) -> Options {
        let (kind, rest) = self.name.split_once('(').unwrap_or_default();
        let options = Options::new(kind).list("name", rest.strip_suffix(')'));
        let options = match &self.rule {
            Rule::Protect(operations) => options.operations("on", operations),
            Rule::ReadOnly(scope) => options.scope(SCOPE, scope),
            Rule::StateMachine(machine) => machine.add_to(options),
        };
        (options.sql("when", &self.when))
            .text("message", &self.message)
            .choice("level", LEVELS, self.level)
            .flag("skippable", self.skippable)
            .place(self.place)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        let name = options.require_text("name")?;
        Ok(Self {
            name: format!("{}({name})", options.name),
            place: options.take_place()?,
            rule: match &*options.name {
                "protect" => match options.take_choices("on", OPERATIONS)? {
                    none if none.is_empty() => return Err(options.lacks("on")),
                    operations => Rule::Protect(operations),
                },
                "state_machine" => Rule::StateMachine(Machine::take(options)?),
                _ => Rule::ReadOnly(options.take_scope(SCOPE)?),
            },
            when: options.take_sql("when")?,
            message: options.take_text("message")?,
            level: options.take_choice("level", LEVELS)?,
            skippable: options.take_flag("skippable")?,
        })
    }
}
