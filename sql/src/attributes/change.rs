//! Tells a row that really changed from one that was merely written.

use askama::Template;

use crate::text::quote::{Ident, literal};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::table::Table;
use crate::{Attribute, Scope, TableSpec};

/// Renders the functions that [`Change::between`] calls, if it calls any.
#[derive(Template)]
#[template(path = "unit/generated.sql", escape = "none")]
pub(crate) struct Change<'a> {
    table: Table,
    scope: &'a Scope,
    /// Present where generated columns must be left out.
    helpers: Option<Helpers>,
    /// Columns that never count, beside the ignored ones.
    masked: Vec<&'a String>,
    /// Columns that a fill or a version may have set merely because an ignored one changed.
    filled: Vec<&'a String>,
}

/// The functions that give two rows the same values in the columns that do not count.
struct Helpers {
    blanks: String,
    generated: String,
    carried: String,
}

/// When a trigger compares the rows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Timing {
    /// Generated columns are still NULL, and forced ones may yet be put back.
    Before,
    After,
}

impl<'a> Change<'a> {
    pub fn new(spec: &'a TableSpec, names: &Names, scope: &'a Scope, timing: Timing) -> Self {
        let is_put_back = |column: &&String| {
            let forces = |it: &Attribute| matches!(it, Attribute::AutoFill(fill) if fill.force && fill.stamp.column == **column);
            timing == Timing::Before && spec.attributes.iter().any(forces)
        };
        let (masked, filled) = spec.filled_columns().into_iter().partition(is_put_back);
        let skips_generated = match scope {
            Scope::Watch(_) => false,
            // One may be computed from an ignored column.
            Scope::Ignore(ignored) => timing == Timing::Before || !ignored.is_empty(),
        };
        Self {
            table: Table::new(&spec.table),
            scope,
            helpers: skips_generated.then(|| Helpers {
                blanks: names.qualified("blanks"),
                generated: names.qualified("generated"),
                carried: names.qualified("carried"),
            }),
            masked,
            filled,
        }
    }

    /// Two rows of the table's type differ. `*<>` compares bytes, so it takes any type.
    pub fn between(&self, old: &str, new: &str) -> String {
        let ignored = match self.scope {
            Scope::Watch(watched) => return differ(watched, old, new),
            Scope::Ignore(ignored) => ignored,
        };
        let masked = || ignored.iter().chain(self.masked.iter().copied());
        if ignored.is_empty() || self.filled.is_empty() {
            return self.differ_apart_from(masked(), old, new);
        }
        let filled = self.filled.iter().copied();
        format!(
            "({} OR {} AND NOT {})",
            self.differ_apart_from(masked().chain(filled.clone()), old, new),
            differ(filled.filter(|column| !ignored.contains(column)), old, new),
            differ(ignored, old, new)
        )
    }

    /// The write is a touch of a column that counts. It may leave a later time as it is, and
    /// must still be passed on.
    pub fn is_touch(&self) -> String {
        let columns = self.scope.columns().iter();
        let named: Vec<_> = columns.map(|column| touch_of(column, "")).collect();
        let named = named.join(", ");
        let (setting, any) = (TOUCH_VARIABLE, is_any_touch());
        match self.scope {
            Scope::Watch(_) => format!("{setting} IN ({named})"),
            Scope::Ignore(_) if named.is_empty() => any,
            Scope::Ignore(_) => format!("({any} AND {setting} NOT IN ({named}))"),
        }
    }

    pub fn counts(&self, column: &String) -> bool {
        self.scope.columns().contains(column) == matches!(self.scope, Scope::Watch(_))
    }

    /// Both rows get the same values in those columns. NULL would not do for every domain.
    fn differ_apart_from(
        &self,
        columns: impl Iterator<Item = &'a String>,
        old: &str,
        new: &str,
    ) -> String {
        let whole = format!("{old} *<> {new}");
        let Some(Helpers {
            blanks,
            generated,
            carried,
        }) = &self.helpers
        else {
            return whole;
        };
        let (table, columns) = (self.table.constant(), Columns::new("column", columns));
        let pair = |column: &Ident| {
            let (name, value) = (column.literal(), column.of(old));
            format!(" || jsonb_build_object({name}, {carried}({value}))")
        };
        let only_generated = format!("{blanks}({table}, '{{}}')");
        let mut overlay = format!("coalesce({only_generated}, {generated}({table}, {old}))");
        if columns.len() > 0 {
            let (names, pairs) = (columns.names(), String::from_iter(columns.iter().map(pair)));
            overlay = format!("coalesce({blanks}({table}, {names}), {overlay}{pairs})");
        }
        let [old, new] = [old, new].map(|row| format!("jsonb_populate_record({row}, {overlay})"));
        match columns.len() {
            0 => {
                format!("(CASE {only_generated} WHEN '{{}}' THEN {whole} ELSE {old} *<> {new} END)")
            }
            _ => format!("{old} *<> {new}"),
        }
    }
}

/// Two rows differ in one of these columns.
pub(crate) fn differ<'a>(
    columns: impl IntoIterator<Item = &'a String>,
    old: &str,
    new: &str,
) -> String {
    Columns::new("column", columns).differ(old, new)
}

/// What the setting `ot1.touch` holds for the triggers that a touch of this column fires. The toucher itself is
/// one level up, and gives ` + 1` as the offset.
pub(crate) fn touch_of(column: &str, offset: &str) -> String {
    let column = literal(&format!(" {}", Ident::new(column).as_str()));
    format!("(pg_trigger_depth(){offset}) || {column}")
}

/// The variable that holds it once it is verified. A user's expression sees it.
const TOUCH_VARIABLE: &str = "orm_triggers_touch";

/// The write is a touch, of whichever column.
pub(crate) fn is_any_touch() -> String {
    format!("starts_with({TOUCH_VARIABLE}, pg_trigger_depth() || ' ')")
}
