//! The names of installed objects: `_ot1_card_position_3f9a0c27d1b4_settle`.
//!
//! After the format version come a readable label, a tag that identifies the unit, and the
//! object's role. A name is plain ASCII and well within 63 bytes.

use crate::text::hash::hash;
use crate::text::join::Joined;
use crate::vocabulary::hint::{Hint, OpenWrites, Placement};
use crate::{OBJECT_FORMAT, UnitId};

const LABEL_LENGTH: usize = 24;
const TAG_LENGTH: usize = 12;

/// Matches, as a SQL constant, the name of any object of ours, in any format.
pub(crate) const ANY_OBJECT: &str = "'^(zz)?_ot[0-9]+_.*_[0-9a-f]{12}_[a-z_]+$'";

/// Starts the role of a trigger that is on a link table, and not on its unit's own.
pub(crate) const LINK_ROLE: &str = "link_";

/// The function that removal calls first, to tidy what outlives the unit.
pub(crate) const RELEASE_ROLE: &str = "setup_release";

/// The function that puts the schemas of extensions' types on the others' search paths.
pub(crate) const PATH_ROLE: &str = "setup_path";

/// Ends the roles of the two triggers on each partition. These come and go with the partitions, so
/// no marker lists them.
pub(crate) const FENCE_ROLE: &str = "fence";

/// The function that follows a change of the table, such as another type or a new partition.
pub(crate) const REALIGN_ROLE: &str = "realign";

/// Starts the role of a function that runs as its caller, and that anyone may call.
pub(crate) const PUBLIC_ROLE: &str = "public_";

/// The function that does the work of the helpers.
pub(crate) const ROUTINE_ROLE: &str = "public_routine";

/// The function that tells it where to find operators.
pub(crate) const SCHEMAS_ROLE: &str = "public_schemas";

/// The function that spells a value for a request to the routine.
pub(crate) const TEXT_ROLE: &str = "public_text";

pub(crate) struct Names {
    label: String,
    pub tag: String,
}

impl Names {
    /// Objects live in their table's schema, so the schema plays no part in their names.
    pub fn new(unit: &UnitId) -> Self {
        let UnitId { table, attribute } = unit;
        let subject = attribute
            .split_once('(')
            .map_or(&**attribute, |(_, rest)| rest);
        let readable = format!("{} {subject}", table.name).to_ascii_lowercase();
        let words = readable.split(|c: char| !c.is_ascii_alphanumeric());
        let mut label = words.filter(|word| !word.is_empty()).joined("_");
        label.truncate(LABEL_LENGTH);
        Self {
            label,
            tag: hash(&format!("{}\0{attribute}", table.name), TAG_LENGTH),
        }
    }

    /// A function, table or index.
    pub fn object(&self, role: &str) -> String {
        format!("_ot{OBJECT_FORMAT}_{}_{}_{role}", self.label, self.tag)
    }

    /// The same, quoted and in the table's schema.
    pub fn qualified(&self, role: &str) -> String {
        format!("${{schema}}.\"{}\"", self.object(role))
    }

    /// The function that prepares the unit's tables, and whose comment is the unit's marker.
    pub fn setup(&self) -> String {
        self.object("setup")
    }

    /// A trigger that fires before those that users name with a lower-case letter.
    pub fn first_trigger(&self, order: impl Into<u8>, role: &str) -> String {
        format!(
            "_ot{OBJECT_FORMAT}_{}_{}_{}_{role}",
            order.into(),
            self.label,
            self.tag
        )
    }

    /// Like [`first_trigger`](Self::first_trigger), for units that fire in the order they were written.
    pub fn numbered_trigger(&self, order: impl Into<u8>, place: usize, role: &str) -> String {
        let Self { label, tag } = self;
        format!(
            "_ot{OBJECT_FORMAT}_{}_{place:03}_{label}_{tag}_{role}",
            order.into()
        )
    }

    /// The name of an event trigger is not in a schema, and must be unique without one.
    pub fn event_trigger(&self, event: &str) -> String {
        let Self { label, tag } = self;
        let role = event.rsplit('_').next().unwrap_or(event);
        format!("_ot{OBJECT_FORMAT}_{label}_${{schema_tag}}_{tag}_{role}")
    }

    /// A trigger that fires before those of foreign keys, whose names start with `RI_`. Like a
    /// renamed one, it is known by its function.
    pub fn early_trigger(&self, order: impl Into<u8>, role: &str) -> String {
        format!("AA{}", self.first_trigger(order, role))
    }

    /// A trigger that fires after users' triggers, and so sees the row as they left it.
    pub fn last_trigger(&self, order: impl Into<u8>, role: &str) -> String {
        format!("zz{}", self.first_trigger(order, role))
    }

    /// A setting of this unit, shared by its namesakes in other schemas. It is short because each
    /// statement parses the names in its triggers' conditions anew.
    pub fn setting(&self, role: &str) -> String {
        format!("ot{OBJECT_FORMAT}.{role}_{}", self.tag)
    }

    /// A hint that belongs to this unit in this schema alone.
    pub fn hint(&self, role: &str) -> Hint {
        Hint::new(format_args!("{}${{schema_tag}}", self.setting(role)))
    }

    /// Matches, as a SQL constant, the name of any of the unit's objects.
    pub fn pattern(&self) -> String {
        pattern(&self.tag)
    }

    /// Tells a helper's write from plain SQL. A client sets it too, and does not know the schema.
    pub fn placement(&self) -> Placement {
        Placement(Hint::new(self.setting("placing")))
    }

    /// The writes to the unit's tables that have begun and not ended.
    pub fn open_writes(&self) -> OpenWrites {
        OpenWrites(self.hint("open"))
    }
}

/// Matches, as a SQL constant, the name of any object of the unit with this tag.
pub(crate) fn pattern(tag: &str) -> String {
    format!("'^(zz)?_ot{OBJECT_FORMAT}_.*_{tag}_[a-z_]+$'")
}

/// The format and the tag in one of our names.
pub(crate) fn parse(name: &str) -> Option<(u32, &str)> {
    let (format, rest) = name
        .trim_start_matches("zz")
        .strip_prefix("_ot")?
        .split_once('_')?;
    let is_tag =
        |part: &&str| part.len() == TAG_LENGTH && part.bytes().all(|byte| byte.is_ascii_hexdigit());
    Some((format.parse().ok()?, rest.rsplit('_').find(is_tag)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::TableName;

    fn names(table: &str, attribute: &str) -> Names {
        Names::new(&UnitId {
            table: TableName::new(None, table),
            attribute: attribute.to_owned(),
        })
    }

    #[test]
    fn names_that_read_alike_stay_apart() {
        assert_ne!(
            names("a_b", "positioned(c)").setup(),
            names("a", "positioned(b_c)").setup()
        );
    }

    #[test]
    fn the_longest_name_fits_and_parses() {
        let names = names(&"x".repeat(63), "positioned(y)");
        let name = names.last_trigger(20, "locks_by_list");
        assert!(name.len() <= 63, "{name}");
        assert_eq!(parse(&name), Some((OBJECT_FORMAT, names.tag.as_str())));
    }
}
