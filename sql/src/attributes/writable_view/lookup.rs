//! How a view's lookups find their rows.

use super::Spec;
use crate::TableName;
use crate::attributes::change::differ;
use crate::text::join::Joined;
use crate::text::quote::Ident;
use crate::vocabulary::columns::Columns;
use crate::vocabulary::table::Related;

pub(super) struct Lookup {
    pub column: Ident,
    pub source: Related,
    pub by: Ident,
    pub key: Columns,
    pub foreign_key: Columns,
    /// The variable for the row that was found.
    pub found: String,
    pub is_changed: String,
    /// The view's columns that show a part of the foreign key, each with the column of `key` that it is.
    pub shown: Vec<(Ident, Ident)>,
}

/// A column of the base that is part of a lookup's foreign key, but not in the view. Like a tenant, it may
/// have to stay as it is, or take its default.
pub(super) struct Hidden {
    pub column: Ident,
    /// Another lookup relies on it, and is not made again.
    pub is_relied_on: String,
    /// It names the row, unless one of `beside` lacks a default.
    pub may_name_the_row: bool,
    pub beside: Columns,
}

impl Hidden {
    /// Leaves out those that could never bound a lookup.
    pub fn among(spec: &Spec, lookups: &[Lookup]) -> Vec<Self> {
        let is_hidden = |name: &&String| spec.columns.iter().all(|(_, base)| base != *name);
        let mut all: Vec<Self> = Vec::new();
        for lookup in spec.lookups.iter().filter(|it| it.foreign_key.len() > 1) {
            let key = &lookup.foreign_key;
            // In `(tenant, item_id)` for `(tenant, id)`, the names tell which is which.
            let pairs = key.iter().zip(&lookup.key);
            let renamed = Vec::from_iter(pairs.filter(|(own, other)| own != other).map(|it| it.0));
            let names_tell = (1..key.len()).contains(&renamed.len());
            for name in key.iter().filter(is_hidden) {
                let column = Ident::new(name);
                let sharing = || lookups.iter().filter(|it| it.place_of(&column).is_some());
                let others = key.iter().filter(is_hidden).filter(|it| *it != name);
                let beside = Columns::new("column", others.filter(|_| !names_tell));
                let may_name_the_row = match names_tell {
                    true => renamed.contains(&name),
                    false => key.last() == Some(name),
                };
                let is_relied_on = match sharing().count() {
                    1 if may_name_the_row && beside.len() == 0 => continue,
                    1 => "false".to_owned(),
                    _ => format!("NOT ({})", sharing().map(Lookup::is_due).joined(" AND ")),
                };
                if all.iter().all(|it| it.column != column) {
                    all.push(Self {
                        column,
                        is_relied_on,
                        may_name_the_row,
                        beside,
                    });
                }
            }
        }
        all
    }
}

impl Lookup {
    pub fn new(lookup: &super::Lookup, number: usize, spec: &Spec, view: &TableName) -> Self {
        Self {
            column: Ident::new(&lookup.column),
            source: Related::new(&lookup.table, view, lookup.key.iter().chain([&lookup.by])),
            by: Ident::new(&lookup.by),
            key: Columns::new("key", &lookup.key),
            foreign_key: Columns::new("key", &lookup.foreign_key),
            found: format!("found_{number}"),
            is_changed: differ([&lookup.column], "OLD", "NEW"),
            shown: (lookup.foreign_key.iter().zip(&lookup.key))
                .filter_map(|(own, key)| {
                    let (column, _) = spec.columns.iter().find(|(_, base)| base == own)?;
                    Some((Ident::new(column), Ident::new(key)))
                })
                .collect(),
        }
    }

    /// Where a column of the base stands in the foreign key.
    pub fn place_of(&self, column: &Ident) -> Option<usize> {
        self.foreign_key.iter().position(|it| it == column)
    }

    /// What was found for a column of the base.
    pub fn found_for(&self, column: &Ident) -> Option<String> {
        Some(format!("{}.key_{}", self.found, self.place_of(column)? + 1))
    }

    /// Without a lookup, a writer could not say which row is meant.
    pub fn is_partly_shown(&self) -> bool {
        (1..self.foreign_key.len()).contains(&self.shown.len())
    }

    pub fn shown_columns(&self) -> Columns {
        let names: Vec<_> = self
            .shown
            .iter()
            .map(|(it, _)| it.as_str().to_owned())
            .collect();
        Columns::new("column", &names)
    }

    /// The row has to be looked up. In another tenant, the same name is another row.
    pub fn is_due(&self) -> String {
        if !self.is_partly_shown() {
            return self.is_changed.clone();
        }
        let (value, moved) = (
            self.column.of("NEW"),
            self.shown_columns().differ("OLD", "NEW"),
        );
        format!("({} OR {value} IS NOT NULL AND {moved})", self.is_changed)
    }

    /// Row `l` agrees with what `NEW` shows of the foreign key; each test comes after an `AND`. A key
    /// of one column that the statement leaves alone is just what the lookup is to replace.
    pub fn agreement(&self) -> String {
        let test = |(column, key): &(Ident, Ident)| {
            let (given, found) = (column.of("NEW"), key.of("l"));
            let stale = match self.foreign_key.len() {
                1 => format!(" OR NOT {}", self.shown_columns().differ("OLD", "NEW")),
                _ => String::new(),
            };
            format!(" AND ({found} = {given} OR {given} IS NULL{stale})")
        };
        self.shown.iter().map(test).collect()
    }
}
