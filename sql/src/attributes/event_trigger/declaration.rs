//! An event trigger in a declaration. Its schema is that of its section.

use super::{DdlEvent, EventTrigger};
use crate::syntax::{INVOKER_FIRST, Options, Result};

const EVENTS: [DdlEvent; 4] = [
    DdlEvent::CommandStart,
    DdlEvent::CommandEnd,
    DdlEvent::SqlDrop,
    DdlEvent::TableRewrite,
];

impl EventTrigger {
    pub(crate) fn options(&self) -> Options {
        let (event, body) = self.custom.as_ref().map(|(it, body)| (it, body)).unzip();
        (Options::new(self.kind()).text("name", &self.name))
            .list("on", event.map(|event| event.name()))
            .list("tags", &self.tags)
            .choice("security", INVOKER_FIRST, self.security)
            .text("body", body)
    }

    pub(crate) fn take(options: &mut Options) -> Result<Self> {
        let mut trigger = Self::ddl_log(options.require_text("name")?);
        trigger.tags = options.take_list("tags")?;
        trigger.security = options.take_choice("security", INVOKER_FIRST)?;
        if options.name != trigger.kind() {
            let event = options.take_choice("on", &EVENTS.map(|it| (it.name(), it)))?;
            trigger.custom = Some((event, options.require_text("body")?));
        }
        Ok(trigger)
    }
}
