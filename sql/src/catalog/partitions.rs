//! Holds a table's partitions against those that `#[partitioned]` has seen.

use serde::Deserialize;

use super::{Catalog, Installed};
use crate::attributes::partitioned::ATTRIBUTE;
use crate::text::quote::Ident;
use crate::vocabulary::names::REALIGN_ROLE;

/// The comment on the unit's `realign` function.
#[derive(Default, Deserialize)]
struct Seen {
    partitions: Vec<String>,
}

impl Catalog {
    /// What has become of the partitions since, and the statement that follows it.
    pub fn change_of_partitions(&self, unit: &Installed) -> Option<String> {
        let table = unit.table().filter(|_| unit.attribute() == ATTRIBUTE)?;
        let present = &self.table(&unit.schema, table)?.partitions;
        let realign = (unit.objects.iter()).find(|it| it.name.ends_with(REALIGN_ROLE))?;
        let seen = (realign.comment.as_deref()).and_then(|it| serde_json::from_str(it).ok());
        let Seen { partitions: seen } = seen.unwrap_or_default();

        let is_known = |name| seen.contains(name);
        let open = (present.iter()).find(|it| !it.is_fenced || !is_known(&it.name));
        let gone = (seen.iter()).find(|&name| present.iter().all(|it| it.name != *name));
        let change = match (open, gone) {
            (Some(open), _) => format!("partition {} is new, or open to writes", open.name),
            (None, gone) => format!("partition {} was detached or dropped", gone?),
        };
        let [schema, realign] = [&unit.schema, &realign.name].map(|name| Ident::new(name));
        Some(format!("{change}; run: SELECT {schema}.{realign}();"))
    }
}
