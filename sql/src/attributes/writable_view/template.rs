//! The vocabulary of `templates/writable_view`.

use askama::Template;

use super::Spec;
use super::lookup::{Hidden, Lookup};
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
    hidden: Vec<Hidden>,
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

impl<'a> Install<'a> {
    pub fn new(spec: &'a Spec, view: &TableSpec, id: &UnitId) -> Self {
        let plain = |((column, base), number): (&(String, String), usize)| Plain {
            column: Ident::new(column),
            base: Ident::new(base),
            slot: format!("value_{number}"),
            is_changed: differ([column], "OLD", "NEW"),
        };
        let lookup = |(lookup, number)| Lookup::new(lookup, number, spec, &view.table);
        let lookups: Vec<_> = spec.lookups.iter().zip(1..).map(lookup).collect();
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
            hidden: Hidden::among(spec, &lookups),
            lookups,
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
        let is_looked_up = |it: &Plain| self.lookups_of(&it.base).next().is_some();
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
        let lookups = || self.lookups_of(column);
        let found = lookups().filter_map(|it| it.found_for(column));
        let found = found
            .chain(self.bound(column).map(|(value, _)| value))
            .joined(", ");
        if found.is_empty() {
            return given;
        } else if !is_update {
            return format!("coalesce({found}, {given})");
        }
        // A lookup of NULL clears the foreign key, but for what the writer keeps or gives.
        let otherwise = match plain {
            Some(_) if lookups().any(Lookup::is_partly_shown) => given.clone(),
            Some(it) => either(&it.is_changed, &given, "NULL"),
            None => "NULL".to_owned(),
        };
        let is_due = lookups().map(Lookup::is_due).joined(" OR ");
        either(&is_due, &format!("coalesce({found}, {otherwise})"), &given)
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

    /// Those that fill a column of the base.
    fn lookups_of(&self, column: &Ident) -> impl Iterator<Item = &Lookup> {
        self.lookups
            .iter()
            .filter(|it| it.place_of(column).is_some())
    }

    fn hidden_columns(&self) -> Columns {
        let names = self.hidden.iter().map(|it| it.column.as_str().to_owned());
        Columns::new("hidden", &Vec::from_iter(names))
    }

    /// The value that a hidden column must have, and the test that a lookup may find it instead.
    fn bound(&self, column: &Ident) -> Option<(String, String)> {
        let number = self.hidden.iter().position(|it| it.column == *column)? + 1;
        let value = format!("bounds.hidden_{number}");
        let is_open = format!("{value} IS NULL AND NOT bounds.is_fixed_{number}");
        Some((value, is_open))
    }

    /// Each column of row `l` that a bound or an earlier lookup may have settled, with that value and
    /// the test that it has not.
    fn settled(&self, lookup: &Lookup) -> Vec<(String, String, String)> {
        let earlier = || {
            self.lookups
                .iter()
                .take_while(|it| it.found != lookup.found)
        };
        let mut settled = Vec::new();
        for (own, key) in lookup.foreign_key.iter().zip(lookup.key.iter()) {
            let found = earlier().filter_map(|it| it.found_for(own));
            let found = found.map(|value| (value.clone(), format!("{value} IS NULL")));
            let all = found.chain(self.bound(own));
            settled.extend(all.map(|(value, is_open)| (key.of("l"), value, is_open)));
        }
        settled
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
