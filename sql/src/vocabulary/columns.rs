//! Lists of columns, in the forms that templates need.
//!
//! Inside our own tables and subqueries a user's column goes by a *slot* (`key_1`, `group_2`), so
//! that its name cannot clash with ours.

use crate::text::join::Joined;
use crate::text::quote::{Ident, literal};

/// Columns that act together. With none, the one slot holds `true`: all rows are one group.
pub(crate) struct Columns {
    stem: &'static str,
    columns: Vec<Ident>,
    /// The place of each column's slot, if they are a [`part`](Self::part) of others.
    places: Vec<usize>,
}

impl Columns {
    pub fn new<'a>(stem: &'static str, names: impl IntoIterator<Item = &'a String>) -> Self {
        let mut columns = Self {
            stem,
            columns: Vec::new(),
            places: Vec::new(),
        };
        for name in names {
            columns.add(name);
        }
        columns
    }

    /// Some of these, each with the slot that it has here.
    pub fn part(&self, names: &[String]) -> Self {
        let part = Self::new(self.stem, names);
        let place = |column| self.iter().position(|it| it == column);
        Self {
            places: part.iter().filter_map(place).collect(),
            ..part
        }
    }

    fn add(&mut self, name: &str) {
        let column = Ident::new(name);
        if !self.columns.contains(&column) {
            self.columns.push(column);
        }
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Ident> {
        self.columns.iter()
    }

    pub fn with_slots(&self) -> impl Iterator<Item = (&Ident, String)> {
        (self.iter().enumerate()).map(|(index, column)| (column, self.slot(index)))
    }

    pub fn to_strings(&self) -> Vec<String> {
        self.iter().map(|it| it.as_str().to_owned()).collect()
    }

    /// `"a", "b"`
    pub fn list(&self) -> String {
        self.iter().map(Ident::to_string).joined(", ")
    }

    /// `'"a", "b"'`, for a message.
    pub fn list_literal(&self) -> String {
        literal(&self.list())
    }

    /// `ARRAY['a', 'b']::name[]`
    pub fn names(&self) -> String {
        format!(
            "ARRAY[{}]::name[]",
            self.iter().map(Ident::literal).joined(", ")
        )
    }

    /// `name = ANY (ARRAY['a', 'b']::name[])`
    pub fn include(&self, name: &str) -> String {
        format!("{name} = ANY ({})", self.names())
    }

    /// `t."a" DESC, t."b" DESC`
    pub fn descending(&self, row: &str) -> String {
        self.iter()
            .map(|column| format!("{row}.{column} DESC"))
            .joined(", ")
    }

    /// `t."a", t."b"`
    pub fn of(&self, row: &str) -> String {
        self.each(row, ", ", &|value, _| value)
    }

    /// `t."a"`. In a key, this is NULL only if there is no row.
    pub fn first_of(&self, row: &str) -> String {
        let first = self.columns.first();
        first.map_or("NULL".to_owned(), |column| column.of(row))
    }

    /// Two rows differ in one of these columns. `*<>` compares bytes, so it takes any type.
    pub fn differ(&self, old: &str, new: &str) -> String {
        let [old, new] =
            [old, new].map(|row| self.iter().map(|column| column.of(row)).joined(", "));
        format!("(ROW({old})::record *<> ROW({new})::record)")
    }

    /// The same for a trigger's condition. A dump would drop the casts, and then fail to restore.
    pub fn differ_in_clause(&self) -> String {
        let [old, new] = ["OLD", "NEW"].map(|row| self.of(row));
        format!("record_image_ne(ROW({old}), ROW({new}))")
    }

    /// Like [`differ`](Self::differ), where `mirror` has the columns without their domains.
    pub fn differ_from_mirror(&self, row: &str, mirror: &str) -> String {
        let plain = self.each(row, ", ", &|value, _| format!("coalesce({value}, NULL)"));
        format!(
            "(ROW({plain})::record *<> ROW({})::record)",
            self.of(mirror)
        )
    }

    /// `t."a" AS key_1, ...`
    pub fn aliased(&self, row: &str) -> String {
        self.each(row, ", ", &|value, slot| format!("{value} AS {slot}"))
    }

    /// Like [`aliased`](Self::aliased), in the type of our working tables: no domain, no length.
    pub fn mirrored(&self, row: &str) -> String {
        self.each(row, ", ", &|value, slot| {
            format!("coalesce({value}, NULL) AS {slot}")
        })
    }

    /// `t."a" = ANY (ARRAY[c.key_1]) AND ...`: only an index lookup can evaluate this join.
    pub fn looked_up(&self, row: &str, slots: &str) -> String {
        self.each(row, " AND ", &|value, slot| {
            format!("{value} = ANY (ARRAY[{slots}.{slot}])")
        })
    }

    /// ` OR ` a test that OLD and NEW differ here, for a trigger's condition. A dump spells IS DISTINCT
    /// FROM without its operator's schema, and a restore would then not find that of an extension's type.
    pub fn or_changed(&self) -> String {
        match self.len() {
            0 => String::new(),
            _ => format!(
                " OR record_ne(ROW({}), ROW({}))",
                self.of("OLD"),
                self.of("NEW")
            ),
        }
    }

    /// `own.key_1 := NEW."a"; ...`
    pub fn copy_from(&self, row: &str, entry: &str) -> String {
        self.each(row, "\n", &|value, slot| {
            format!("{entry}.{slot} := {value};")
        })
    }

    /// `array_agg(t."a"), ...`
    pub fn gathered(&self, row: &str) -> String {
        self.each(row, ", ", &|value, _| format!("array_agg({value})"))
    }

    /// `key_1, key_2`
    pub fn slots(&self) -> String {
        self.each_slot(", ", &|slot| slot)
    }

    /// `c.key_1, c.key_2`
    pub fn slots_of(&self, row: &str) -> String {
        self.slots_of_renamed(row, "")
    }

    /// `c.key_1 AS old_key_1, ...`
    pub fn slots_renamed(&self, row: &str, prefix: &str) -> String {
        self.each_slot(", ", &|slot| format!("{row}.{slot} AS {prefix}{slot}"))
    }

    /// `c.old_key_1, c.old_key_2`
    pub fn slots_of_renamed(&self, row: &str, prefix: &str) -> String {
        self.each_slot(", ", &|slot| format!("{row}.{prefix}{slot}"))
    }

    /// `(ARRAY[key_1]), ...`: index expressions under which NULL equals NULL.
    pub fn slot_arrays(&self) -> String {
        self.each_slot(", ", &|slot| format!("(ARRAY[{slot}])"))
    }

    /// Equality that an index on [`slot_arrays`](Self::slot_arrays) serves.
    pub fn same_slots(&self, left: &str, right: &str) -> String {
        self.each_slot(" AND ", &|slot| {
            format!("ARRAY[{left}.{slot}] = ARRAY[{right}.{slot}]")
        })
    }

    /// `c.old_key_1 AS "a", ...`: the way back from [`slots_renamed`](Self::slots_renamed).
    pub fn named_from(&self, row: &str, prefix: &str) -> String {
        let parts = self.iter().enumerate();
        parts
            .map(|(index, column)| format!("{row}.{prefix}{} AS {column}", self.slot(index)))
            .joined(", ")
    }

    /// An expression that reads `a = 1, b = "x"` for the slots of `row`.
    pub fn described(&self, row: &str) -> String {
        self.describe(&|index, _| format!("{row}.{}", self.slot(index)))
    }

    /// The same for its columns.
    pub fn described_in(&self, row: &str) -> String {
        self.describe(&|_, column| column.of(row))
    }

    fn describe(&self, value: &dyn Fn(usize, &Ident) -> String) -> String {
        let parts = self.iter().enumerate().map(|(index, column)| {
            let (name, value) = (column.literal(), value(index, column));
            format!("{name} || ' = ' || coalesce(to_json({value})::text, 'NULL')")
        });
        match self.len() {
            0 => literal("the whole table"),
            _ => format!("concat_ws(', ', {})", parts.joined(", ")),
        }
    }

    /// Every way in which some of the columns can be NULL, starting with none.
    pub fn null_patterns(&self) -> Vec<NullPattern> {
        let mut patterns = vec![NullPattern(Vec::new())];
        for (index, column) in self.iter().enumerate() {
            let extend = |is_null| {
                patterns.iter().map(move |NullPattern(known)| {
                    let next = (column.clone(), self.slot(index), is_null);
                    NullPattern(known.iter().cloned().chain([next]).collect())
                })
            };
            patterns = extend(false).chain(extend(true)).collect();
        }
        patterns
    }

    fn slot(&self, index: usize) -> String {
        let place = self.places.get(index).unwrap_or(&index);
        format!("{}_{}", self.stem, place + 1)
    }

    fn each_slot(&self, separator: &str, render: &dyn Fn(String) -> String) -> String {
        self.each("", separator, &|_, slot| render(slot))
    }

    fn each(
        &self,
        row: &str,
        separator: &str,
        render: &dyn Fn(String, String) -> String,
    ) -> String {
        if self.columns.is_empty() {
            return render("true".to_owned(), self.slot(0));
        }
        let parts = self.iter().enumerate();
        parts
            .map(|(index, column)| render(column.of(row), self.slot(index)))
            .joined(separator)
    }
}

/// For each column of a group: its slot, and whether it is NULL.
pub(crate) struct NullPattern(Vec<(Ident, String, bool)>);

impl NullPattern {
    /// True if the slots of `group` follow this pattern.
    pub fn describes(&self, group: &str) -> String {
        self.all(&|_, slot, is_null| match is_null {
            true => format!("{group}.{slot} IS NULL"),
            false => format!("{group}.{slot} IS NOT NULL"),
        })
    }

    /// True if `row` is in `group`, in a form that a plain index serves.
    pub fn finds(&self, row: &str, group: &str) -> String {
        self.all(&|column, slot, is_null| match is_null {
            true => format!("{row}.{column} IS NULL"),
            false => format!("{row}.{column} = {group}.{slot}"),
        })
    }

    fn all(&self, test: &dyn Fn(&Ident, &str, bool) -> String) -> String {
        if self.0.is_empty() {
            return "true".to_owned();
        }
        let tests = self.0.iter();
        tests
            .map(|(column, slot, null)| test(column, slot, *null))
            .joined(" AND ")
    }
}
