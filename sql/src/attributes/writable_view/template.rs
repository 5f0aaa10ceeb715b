//! The vocabulary of `templates/writable_view`.

use askama::Template;

use super::Spec;
use crate::attributes::FiringOrder;
use crate::attributes::change::differ;
use crate::model::firing::Security;
use crate::text::join::Joined;
use crate::text::quote::{Ident, literal};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::problem::problem_of;
use crate::vocabulary::table::{Related, Table};
use crate::{TableSpec, UnitId};

#[derive(Template)]
#[template(path = "writable_view/install.sql", escape = "none")]
pub(super) struct Install<'a> {
    spec: &'a Spec,
    attribute: String,
    names: Names,
    /// The view.
    table: Table,
    key: Columns,
    /// The view's columns that are written.
    pub columns: Columns,
    base: Related,
    base_key: Columns,
    /// The base's columns that are written.
    written: Columns,
    plain: Vec<Plain>,
    lookups: Vec<Lookup>,
}

#[derive(Template)]
#[template(path = "writable_view/problem.sql", escape = "none")]
struct Problem<'a>(&'a Install<'a>);

problem_of!(Install<'a>);

struct Plain {
    column: Ident,
    base: Ident,
    /// Its field of the variable `stored`.
    slot: String,
    is_changed: String,
}

struct Lookup {
    column: Ident,
    source: Related,
    by: Ident,
    key: Columns,
    foreign_key: Columns,
    /// The variable for the row that was found.
    found: String,
    is_changed: String,
    /// The view's columns that show a part of the foreign key, each with the column of `key` that it is.
    shown: Vec<(Ident, Ident)>,
}

impl Lookup {
    /// Without a lookup, a writer could not say which row is meant.
    fn is_partly_shown(&self) -> bool {
        (1..self.foreign_key.len()).contains(&self.shown.len())
    }

    fn shown_columns(&self) -> Columns {
        let names: Vec<_> = self
            .shown
            .iter()
            .map(|(it, _)| it.as_str().to_owned())
            .collect();
        Columns::new("column", &names)
    }

    /// The row has to be looked up. In another tenant, the same name is another row.
    fn is_due(&self) -> String {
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
    fn agreement(&self) -> String {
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

impl<'a> Install<'a> {
    pub fn new(spec: &'a Spec, view: &TableSpec, id: &UnitId) -> Self {
        let plain = |((column, base), number): (&(String, String), usize)| Plain {
            column: Ident::new(column),
            base: Ident::new(base),
            slot: format!("value_{number}"),
            is_changed: differ([column], "OLD", "NEW"),
        };
        let lookup = |(lookup, number): (&super::Lookup, usize)| Lookup {
            column: Ident::new(&lookup.column),
            source: Related::new(
                &lookup.table,
                &view.table,
                lookup.key.iter().chain([&lookup.by]),
            ),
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
        };
        let shown = spec.columns.iter().map(|(column, _)| column);
        let written = (spec.columns.iter().map(|(_, base)| base))
            .chain(spec.lookups.iter().flat_map(|it| &it.foreign_key));
        Self {
            spec,
            attribute: literal(&id.attribute),
            names: Names::new(id),
            table: Table::new(&view.table),
            key: Columns::new("key", &view.key),
            columns: Columns::new(
                "column",
                shown.chain(spec.lookups.iter().map(|it| &it.column)),
            ),
            base: Related::new(
                &spec.base,
                &view.table,
                written.clone().chain(&spec.base_key),
            ),
            base_key: Columns::new("key", &spec.base_key),
            written: Columns::new("column", written),
            plain: spec.columns.iter().zip(1..).map(plain).collect(),
            lookups: spec.lookups.iter().zip(1..).map(lookup).collect(),
        }
    }

    pub fn related(&self) -> impl Iterator<Item = &Related> {
        [&self.base]
            .into_iter()
            .chain(self.lookups.iter().map(|it| &it.source))
    }

    fn is_definer(&self) -> bool {
        self.spec.security == Security::Definer
    }

    /// The view's column for a base key of one column. Left NULL, it is left to the base.
    fn generated_key(&self) -> Option<&Plain> {
        let is_looked_up = |it: &Plain| self.lookup_of(&it.base).is_some();
        (self.plain.iter()).find(|it| self.base_key.iter().eq([&it.base]) && !is_looked_up(it))
    }

    /// Those that take the base's defaults.
    fn defaulted(&self) -> String {
        let is_key = |it: &Plain| self.generated_key().is_some_and(|key| key.base == it.base);
        let pairs = (self.plain.iter().filter(|it| !is_key(it)))
            .map(|it| format!("ARRAY[{}, {}]", it.column.literal(), it.base.literal()));
        format!("ARRAY[{}]::name[]", pairs.joined(", "))
    }

    /// `("a", "b") VALUES (...)`
    fn inserted(&self, with_key: bool) -> String {
        let (columns, values): (Vec<_>, Vec<_>) = (self.written_columns(with_key))
            .map(|column| (column.to_string(), self.value(column, false)))
            .unzip();
        match columns.is_empty() {
            true => "DEFAULT VALUES".to_owned(),
            false => format!(
                "({})\n    VALUES ({})",
                columns.join(", "),
                values.join(", ")
            ),
        }
    }

    /// A column that the statement does not change keeps what the base holds now.
    fn assignments(&self, with_key: bool) -> String {
        let assignments = (self.written_columns(with_key || self.written.len() == 1))
            .map(|column| format!("{column} = {}", self.value(column, true)));
        assignments.joined(",\n    ")
    }

    fn written_columns(&self, with_key: bool) -> impl Iterator<Item = &Ident> {
        let key = self.generated_key().filter(|_| !with_key);
        (self.written.iter()).filter(move |&column| key.is_none_or(|key| key.base != *column))
    }

    fn value(&self, column: &Ident, is_update: bool) -> String {
        let plain = self.plain.iter().find(|it| it.base == *column);
        let kept = if is_update {
            column.of("b")
        } else {
            "NULL".to_owned()
        };
        let given = match plain {
            Some(it) if is_update => either(&it.is_changed, &it.column.of("NEW"), &kept),
            Some(it) => it.column.of("NEW"),
            None => kept,
        };
        match self.lookup_of(column) {
            Some((lookup, found)) if is_update => {
                // A lookup of NULL clears the foreign key, but for what the writer keeps or gives.
                let looked_up = match plain {
                    Some(_) if lookup.is_partly_shown() => format!("coalesce({found}, {given})"),
                    Some(it) => format!(
                        "coalesce({found}, {})",
                        either(&it.is_changed, &given, "NULL")
                    ),
                    None => found,
                };
                either(&lookup.is_due(), &looked_up, &given)
            }
            Some((_, found)) => format!("coalesce({found}, {given})"),
            None => given,
        }
    }

    /// A value of the type that the column gets, for a statement that is only planned.
    fn trial_value(&self, column: &Ident) -> String {
        let looked_up = self.lookups.iter().find_map(|lookup| {
            let mut pairs = lookup.foreign_key.iter().zip(lookup.key.iter());
            Some(pairs.find(|(own, _)| *own == column)?.1.of(&lookup.found))
        });
        let plain = self.plain.iter().find(|it| it.base == *column);
        let given = looked_up.or_else(|| Some(plain?.column.of("v")));
        format!(
            "coalesce({}, {})",
            given.as_deref().unwrap_or("NULL"),
            column.of("b")
        )
    }

    /// The lookup that fills a column of the base, and the value that it found.
    fn lookup_of(&self, column: &Ident) -> Option<(&Lookup, String)> {
        self.lookups.iter().find_map(|lookup| {
            let index = lookup.foreign_key.iter().position(|it| it == column)?;
            Some((lookup, format!("{}.key_{}", lookup.found, index + 1)))
        })
    }

    /// The list for `RETURNING ... INTO stored`.
    fn returned(&self) -> String {
        let values = (self.plain.iter()).map(|it| format!(", {} AS {}", it.base.of("b"), it.slot));
        format!("true AS is_written{}", values.collect::<String>())
    }

    /// Row `b` of the base is the one behind `OLD`.
    fn is_behind_old(&self) -> String {
        let test = |column: &Ident| {
            let old = column.of("OLD");
            let plain = self.plain.iter().find(|it| it.column == *column);
            let lookup = self.lookups.iter().find(|it| it.column == *column);
            match (plain, lookup) {
                (Some(it), _) => format!("{} = {old}", it.base.of("b")),
                (
                    _,
                    Some(Lookup {
                        foreign_key,
                        key,
                        source,
                        by,
                        ..
                    }),
                ) => format!(
                    "({}) IN (SELECT {} FROM {} l WHERE l.{by} = {old})",
                    foreign_key.of("b"),
                    key.of("l"),
                    source.table
                ),
                (None, None) => "false".to_owned(),
            }
        };
        self.key.iter().map(test).joined(" AND ")
    }

    /// The statement changes, deletes or looks up by a column in which row `v` of the view is no longer `OLD`.
    fn is_overtaken(&self) -> String {
        let alone = |column: &Ident| Columns::new("column", [&column.as_str().to_owned()]);
        let plain = (self.plain.iter()).map(|it| (alone(&it.column), it.is_changed.clone()));
        let looked_up = (self.lookups.iter()).map(|it| (alone(&it.column), it.is_due()));
        let scopes = self.lookups.iter().filter(|it| !it.shown.is_empty());
        let scopes = scopes.map(|it| (it.shown_columns(), it.is_due()));
        let tests = plain
            .chain(looked_up)
            .chain(scopes)
            .map(|(columns, matters)| {
                format!(
                    "(TG_OP = 'DELETE' OR {matters}) AND {}",
                    columns.differ("OLD", "v")
                )
            });
        tests.joined("\n    OR ")
    }
}

fn either(condition: &str, then: &str, otherwise: &str) -> String {
    format!("CASE WHEN {condition} THEN {then} ELSE {otherwise} END")
}
