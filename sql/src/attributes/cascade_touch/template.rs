//! The vocabulary of `templates/cascade_touch`.

use std::fmt::Display;

use askama::Template;

use super::Spec;
use crate::attributes::FiringOrder;
use crate::attributes::auto_fill::Stamps;
use crate::attributes::change::{self, Change, Timing};
use crate::model::firing::Operation;
use crate::text::join::Joined;
use crate::text::quote::{Ident, literal};
use crate::vocabulary::columns::Columns;
use crate::vocabulary::names::Names;
use crate::vocabulary::prelude::*;
use crate::vocabulary::problem::problem_of;
use crate::vocabulary::table::{Related, Table};
use crate::{StampKind, TableSpec};

/// The parent's alias. A user's expression sees it, so it is not a likely one.
const PARENT: &str = "touched_row";

const TRUNCATE_TRIGGERS: &[(&str, &str)] = &[("gather", "BEFORE"), ("truncate", "AFTER")];

#[derive(Template)]
#[template(path = "cascade_touch/install.sql", escape = "none")]
pub(super) struct Install<'a> {
    spec: &'a Spec,
    attribute: String,
    names: Names,
    table: Table,
    pub columns: Columns,
    change: Change<'a>,
    /// The writes that need a trigger.
    operations: Vec<Operation>,
    /// The column of the child's `#[soft_delete]`.
    mark: Option<Ident>,
    parent: Related,
    column: Ident,
    parent_key: Columns,
    /// The parent's columns that are referred to, and those that refer to them.
    referenced: Columns,
    referring: Columns,
    link: Option<LinkTable>,
    /// A touched parent is a changed child too, so its own ancestors follow.
    climbs: bool,
    keys: String,
    waiting: String,
}

#[derive(Template)]
#[template(path = "cascade_touch/problem.sql", escape = "none")]
struct Problem<'a>(&'a Install<'a>);

problem_of!(Install<'a>);

struct LinkTable {
    related: Related,
    /// Its columns that refer to the child, and the child's that they refer to.
    referring: Columns,
    referenced: Columns,
}

/// A table whose writes touch the parent: the child's, or the link table.
struct Source<'a> {
    table: &'a Table,
    columns: &'a Columns,
    is_link: bool,
}

impl<'a> Install<'a> {
    pub fn new(spec: &'a Spec, table: &'a TableSpec, attribute: &str, names: Names) -> Self {
        let to_parent = &spec.to_parent;
        let own_key = (spec.link.as_ref()).map_or(&to_parent.from, |link| &link.to_child.to);
        let change = Change::new(table, &names, &spec.scope, Timing::After);
        let parent_columns = spec
            .stamp
            .columns()
            .chain(&to_parent.to)
            .chain(&spec.parent_key);
        let link = spec.link.as_ref().map(|link| LinkTable {
            related: Related::new(
                &link.table,
                &table.table,
                link.to_child.from.iter().chain(&to_parent.from),
            ),
            referring: Columns::new("child", &link.to_child.from),
            referenced: Columns::new("child", &link.to_child.to),
        });
        let mark = table.soft_delete().map(|it| &it.column);
        let mut operations = spec.operations.clone();
        if mark.is_some() && !operations.contains(&Operation::Update) {
            operations.insert(0, Operation::Update);
        }
        let own_columns = own_key.iter().chain(spec.scope.columns()).chain(mark);
        Self {
            spec,
            operations,
            mark: mark.map(|it| Ident::new(it)),
            attribute: literal(attribute),
            table: table.own_table(),
            columns: Columns::new("column", own_columns),
            parent: Related::new(&spec.parent, &table.table, parent_columns),
            column: Ident::new(&spec.stamp.column),
            parent_key: Columns::new("key", &spec.parent_key),
            referenced: Columns::new("key", &to_parent.to),
            referring: Columns::new("key", &to_parent.from),
            climbs: spec.parent == table.table
                && spec.operations.contains(&Operation::Update)
                && change.counts(&spec.stamp.column),
            keys: names.qualified("keys"),
            waiting: names.qualified("waiting"),
            link,
            change,
            names,
        }
    }

    fn compared(&self) -> Vec<(&Table, &Columns)> {
        let link = self.link.iter().map(|link| (&self.table, &link.referenced));
        [(&self.parent.table, &self.referenced)]
            .into_iter()
            .chain(link)
            .collect()
    }

    /// The tables that a touch goes to, each with what it does there.
    fn reached(&self) -> Vec<(&Table, &str)> {
        let link = self.link.iter().map(|link| (&link.related.table, READS));
        [(&self.parent.table, UPDATES)]
            .into_iter()
            .chain(link)
            .collect()
    }

    /// Those that it reads to find the parents of all rows of `source`.
    fn reached_from<'s>(&'s self, source: &Source<'s>) -> Vec<(&'s Table, &'s str)> {
        let link = self.link.iter().filter(|_| !source.is_link);
        let tables = [source.table]
            .into_iter()
            .chain(link.map(|link| &link.related.table));
        tables.map(|table| (table, READS)).collect()
    }

    pub fn related(&self) -> impl Iterator<Item = &Related> {
        let link = self.link.iter().map(|link| &link.related);
        [&self.parent].into_iter().chain(link)
    }

    /// The child's columns whose values the triggers go by.
    fn read(&self) -> Columns {
        let spec = self.spec;
        let own_key = (spec.link.as_ref()).map_or(&spec.to_parent.from, |link| &link.to_child.to);
        Columns::new("column", own_key.iter().chain(spec.scope.watched()))
    }

    fn sources(&self) -> impl Iterator<Item = Source<'_>> {
        let link = (self.link.iter())
            .map(|LinkTable { related, .. }| (&related.table, &related.columns, true));
        let tables = [(&self.table, &self.columns, false)]
            .into_iter()
            .chain(link);
        tables.map(|(table, columns, is_link)| Source {
            table,
            columns,
            is_link,
        })
    }

    /// The table that has the `referring` columns.
    fn referrer(&self) -> &Table {
        (self.link.as_ref()).map_or(&self.table, |link| &link.related.table)
    }

    fn function(&self, source: &Source, role: &str) -> String {
        self.names.qualified(&source.role(role))
    }

    fn trigger(&self, source: &Source, role: &str) -> String {
        self.names
            .first_trigger(FiringOrder::CascadeTouch, &source.role(role))
    }

    /// `INSERT OR UPDATE`
    fn events(&self) -> String {
        let events = self.operations.iter().map(|it| it.keyword());
        events.joined(" OR ")
    }

    /// One row of this source can have its parent touched without the general function.
    fn has_shortcut(&self, source: &Source) -> bool {
        !self.climbs && source.is_link == self.link.is_some()
    }

    /// Through a link, a row has many parents and no one depth.
    fn locks_upwards(&self) -> bool {
        self.climbs && self.link.is_none()
    }

    /// The two versions of a row of the source differ in a way that touches.
    fn differ(&self, source: &Source, old: &str, new: &str) -> String {
        let link = self.spec.link.as_ref();
        let ends = link.iter().flat_map(|link| &link.to_child.from);
        let moved = match link {
            Some(link) if !source.is_link => change::differ(&link.to_child.to, old, new),
            _ => change::differ(ends.chain(&self.spec.to_parent.from), old, new),
        };
        let on = |operation| self.spec.operations.contains(&operation);
        let edited = match (on(Operation::Update), source.is_link) {
            (false, _) => "false".to_owned(),
            (true, true) => moved,
            (true, false) => format!(
                "(ours.is_touch OR {} OR {moved})",
                self.change.between(old, new)
            ),
        };
        // To mark a row is to delete it, and to bring it back is to insert it.
        match self.mark.as_ref().filter(|_| !source.is_link) {
            Some(mark) => format!(
                "(CASE num_nulls({}) - num_nulls({}) WHEN 1 THEN {} WHEN -1 THEN {} ELSE {edited} END)",
                mark.of(old),
                mark.of(new),
                on(Operation::Delete),
                on(Operation::Insert),
            ),
            None => edited,
        }
    }

    /// A `FROM` item for the rows of a write. One that comes or goes marked touches nothing.
    fn written(&self, source: &Source, operation: &Operation) -> String {
        match &self.mark {
            Some(mark) if *operation != Operation::Update && !source.is_link => {
                let rows = operation.rows();
                format!("({rows} kept JOIN (SELECT) only_kept ON kept.{mark} IS NULL)")
            }
            _ => operation.rows().to_owned(),
        }
    }

    fn value(&self) -> String {
        self.spec.stamp.value_of(PARENT, PARENT)
    }

    /// How `visited` names the parent.
    fn mark(&self) -> String {
        let (column, key) = (self.column.literal(), self.parent_key.of(PARENT));
        format!(
            "concat({}::oid, {column}, ROW({key}))",
            self.parent.table.constant()
        )
    }

    /// The parent is yet to be written.
    fn is_due(&self) -> String {
        let unvisited = format!("NOT ours.visited ? {}", self.mark());
        if self.spec.stamp.value.is_some() {
            return unvisited;
        }
        let (column, now) = (self.column.of(PARENT), self.value());
        format!("({column} IS DISTINCT FROM {now} AND {unvisited})")
    }

    fn assignment(&self) -> String {
        let (column, value) = (&self.column, self.value());
        match self.spec.stamp.kind {
            StampKind::Other => format!("{column} = {value}"),
            _ => format!("{column} = greatest({}, {value})", column.of(PARENT)),
        }
    }

    /// With two aliases, a bare column name is ambiguous here, as it may be in the triggers.
    fn trial(&self) -> String {
        let (parent, referrer) = (&self.parent.table, self.referrer());
        let (referenced, referring) = (self.referenced.of(PARENT), self.referring.of("r"));
        let child = self.link.iter().map(|link| {
            let (referring, referenced) = (link.referring.of("r"), link.referenced.of("c"));
            format!(" JOIN {} c ON ({referenced}) = ({referring})", self.table)
        });
        format!(
            "UPDATE {parent} {PARENT} SET {}\n        FROM {parent} twin, {referrer} r{} WHERE ({referenced}) = ({referring})",
            self.assignment(),
            child.collect::<String>()
        )
    }
}

impl Source<'_> {
    /// A row of a transition table, in the table's own type.
    fn version(&self, row: &str) -> String {
        format!("(ROW({row}.*)::{})", self.table)
    }

    /// The catalog tells the link table's triggers by this prefix.
    fn role(&self, role: &str) -> String {
        match self.is_link {
            true => format!("{}{role}", LINK_ROLE),
            false => role.to_owned(),
        }
    }
}

impl Operation {
    /// The transition table that has a row for each row written.
    fn rows(self) -> &'static str {
        if self.has_new() {
            "new_rows"
        } else {
            "old_rows"
        }
    }

    fn transition_tables(self) -> &'static str {
        match (self.has_old(), self.has_new()) {
            (true, true) => "OLD TABLE AS old_rows NEW TABLE AS new_rows",
            (true, false) => "OLD TABLE AS old_rows",
            (false, _) => "NEW TABLE AS new_rows",
        }
    }
}

/// Runs of SQL that several functions share.
#[derive(Template)]
#[template(path = "cascade_touch/steps.sql", escape = "none")]
enum Steps<'a> {
    Settings(&'a Install<'a>),
    DeclareTouch,
    BeginTouch(&'a Install<'a>),
    EndTouch,
    ForgetVisits,
    ParentKeys(&'a Install<'a>, &'a Source<'a>, &'a dyn Display),
}
