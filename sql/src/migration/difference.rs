//! What the entities want that the migrations do not yet install, as a new migration in either form.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use crate::migration::declaration::{Line, Section};
use crate::migration::frozen::{Frozen, FrozenSet, short_digest};
use crate::{
    Declaration, Removal, Replay, Script, ScriptError, Step, TableName, TableSpec, Unit, UnitId,
};

/// What becomes of one attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// How it changes.
    pub kind: EditKind,
    /// Which one it is.
    pub unit: UnitId,
}

/// How an attribute changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EditKind {
    /// It is new.
    Install,
    /// It has other options.
    Change,
    /// It is the same, but its SQL depends on another that changes.
    Adapt,
    /// It is the same, but this release has other SQL for it.
    Upgrade,
    /// It is of format 1, and the same in all that its rows depend on. Other options are not recorded.
    Replace,
    /// It is gone.
    Remove,
}

impl Edit {
    /// What a `down` that holds SQL does about it.
    pub fn undone(&self) -> String {
        match self.kind {
            EditKind::Install => format!("Removes `{}`.", self.subject()),
            _ => format!("Restores the earlier `{}`.", self.subject()),
        }
    }

    /// It goes into comments, which a line break would end.
    fn subject(&self) -> String {
        self.unit.to_string().replace(char::is_control, " ")
    }
}

impl Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let unit = self.subject();
        match self.kind {
            EditKind::Install => write!(f, "Installs `{unit}`."),
            EditKind::Change => write!(f, "Changes `{unit}`."),
            EditKind::Adapt => write!(f, "Adapts `{unit}` to the table's other attributes."),
            EditKind::Upgrade => write!(f, "Upgrades `{unit}` to this release's SQL."),
            EditKind::Replace => write!(f, "Replaces `{unit}`, which an earlier release wrote."),
            EditKind::Remove => write!(f, "Removes `{unit}`."),
        }
    }
}

/// The way from what some migrations leave to what is wanted.
#[derive(Debug)]
pub struct Difference<'a> {
    pub(super) replay: &'a Replay,
    pub(super) wanted: FrozenSet,
    /// Ordered by table; none if nothing is to be done.
    pub edits: Vec<Edit>,
}

impl Replay {
    /// Each unit comes with the entity that asks for it.
    pub fn difference<'a>(
        &self,
        units: impl IntoIterator<Item = (&'a TableSpec, &'a Unit)>,
    ) -> Result<Difference<'_>, ScriptError> {
        let mut wanted = FrozenSet::default();
        for (spec, unit) in units {
            wanted.insert(Frozen::new(unit.clone(), Some(spec.sorted()))?);
        }
        let edit = |unit: &UnitId| {
            let kind = self.kind_of_edit(self.units.get(unit), wanted.get(unit))?;
            let unit = unit.clone();
            Some(Edit { kind, unit })
        };
        let ids = in_order(self.units.ids().chain(wanted.ids()));
        let edits = ids.into_iter().filter_map(edit).collect();
        Ok(Difference {
            replay: self,
            wanted,
            edits,
        })
    }

    fn kind_of_edit(&self, old: Option<&Frozen>, new: Option<&Frozen>) -> Option<EditKind> {
        let (Some(old), Some(new)) = (old, new) else {
            return (new.map(|_| EditKind::Install)).or(old.map(|_| EditKind::Remove));
        };
        Some(match self.units.beside(old) {
            _ if old.unit.digest == new.unit.digest && !old.is_stale => return None,
            None if new.unit.shares_terms_with(&old.unit.install) => EditKind::Replace,
            None => EditKind::Change,
            _ if old.unit.version() != new.unit.version() => EditKind::Change,
            Some(context) if new.follows_from(&context) => EditKind::Upgrade,
            Some(_) => EditKind::Adapt,
        })
    }
}

impl Difference<'_> {
    /// `up` and `down` as SQL.
    pub fn pinned(&self) -> (Script, Script) {
        let (old, new) = (&self.replay.units, &self.wanted);
        // The earlier SQL of a declaration is nowhere to be had.
        let has_way_back = |id: &&UnitId| match (old.get(id), new.get(id)) {
            (Some(old), Some(new)) => old.unit.digest != new.unit.digest,
            _ => true,
        };
        (
            script(self.units(), old, new),
            script(self.units().filter(has_way_back), new, old),
        )
    }

    /// `up` and `down` as declarations.
    pub fn declared(&self) -> (Declaration, Declaration) {
        let (old, new) = (&self.replay.units, &self.wanted);
        let tables = in_order(self.units().map(|id| &id.table));
        let upgraded = tables.into_iter().filter(|it| self.is_only_upgraded(it));
        let upgraded: Vec<_> = upgraded.cloned().collect();

        let spelled_out = || self.units().filter(|id| !upgraded.contains(&id.table));
        let units = (spelled_out().filter_map(|id| new.get(id)))
            .chain(upgraded.iter().flat_map(|table| new.on(table)));
        let up = Declaration {
            sections: sections(spelled_out(), old, new),
            rendered: units.map(|frozen| short_digest(&frozen.unit)).collect(),
            upgraded: upgraded.clone(),
        };
        let undone = self.edits.iter().filter(|it| it.kind != EditKind::Upgrade);
        let down = Declaration {
            sections: sections(undone.map(|edit| &edit.unit), new, old),
            ..Declaration::default()
        };
        (up, down)
    }

    /// The migrations of format 1 whose SQL the declared `down` restores.
    pub fn restored_from(&self) -> BTreeSet<&str> {
        let is_pinned =
            |id: &&_| (self.replay.units.get(id)).is_some_and(|it| it.attribute.is_none());
        let migrations =
            (self.units().filter(is_pinned)).filter_map(|it| self.replay.changed_by.get(it));
        in_order(migrations.map(String::as_str))
    }

    fn units(&self) -> impl Iterator<Item = &UnitId> {
        self.edits.iter().map(|edit| &edit.unit)
    }

    /// Whether the markers on the table hold all that it takes to render the wanted SQL.
    fn is_only_upgraded(&self, table: &TableName) -> bool {
        let mut edits = self.edits.iter().filter(|it| it.unit.table == *table);
        let stands_alone = |it| (self.wanted.beside(it)).is_some_and(|all| it.follows_from(&all));
        !table.is_database()
            && edits.all(|edit| edit.kind == EditKind::Upgrade)
            && self.wanted.on(table).all(stands_alone)
    }
}

/// `collect` would have a whole sorting algorithm compiled for each kind of iterator.
pub(super) fn in_order<T: Ord>(items: impl Iterator<Item = T>) -> BTreeSet<T> {
    let mut set = BTreeSet::new();
    set.extend(items);
    set
}

pub(super) fn script<'a>(
    ids: impl Iterator<Item = &'a UnitId>,
    from: &FrozenSet,
    to: &FrozenSet,
) -> Script {
    let steps = in_order(ids).into_iter().flat_map(|id| {
        let old = from.get(id).map(|it| &it.unit);
        match to.get(id) {
            Some(new) => Step::replacing(old, &new.unit).collect(),
            None => Vec::from_iter(old.map(|old| Step::expecting(Some(old), id, Removal::Final))),
        }
    });
    steps.collect()
}

fn sections<'a>(
    ids: impl Iterator<Item = &'a UnitId>,
    from: &FrozenSet,
    to: &FrozenSet,
) -> Vec<Section> {
    let mut sections = Vec::<Section>::new();
    let mut contexts = Vec::new();
    let mut others = Vec::new();
    for id in in_order(ids) {
        let attribute = id.attribute.clone();
        let Some(new) = to.get(id) else {
            others.push((&id.table, Line::Remove(attribute)));
            continue;
        };
        let Some((attribute, context)) = new.attribute.clone().zip(context_of(new, to)) else {
            let digest = new.unit.digest.clone();
            others.push((&id.table, Line::Restore { attribute, digest }));
            continue;
        };
        let line = match from.get(id) {
            Some(_) => Line::Replace(attribute),
            None => Line::Install(attribute),
        };
        match contexts
            .iter()
            .zip(&mut sections)
            .find(|(it, _)| **it == context)
        {
            Some((_, section)) => section.lines.push(line),
            None => {
                sections.push(Section::new(&id.table, &context.key, line));
                contexts.push(context);
            }
        }
    }
    for (section, context) in sections.iter_mut().zip(contexts) {
        section.keep_what_matters(context.attributes);
    }
    for (table, line) in others {
        match sections.iter_mut().find(|it| it.table == *table) {
            Some(section) => section.lines.push(line),
            None => sections.push(Section::new(table, &[], line)),
        }
    }
    sections.sort_by(|one, other| one.table.cmp(&other.table));
    sections
}

/// All attributes of its table, unless it was rendered otherwise, as where two entities share one.
fn context_of(frozen: &Frozen, set: &FrozenSet) -> Option<TableSpec> {
    let all = set.beside(frozen)?;
    let own = frozen
        .context
        .clone()
        .filter(|_| !frozen.follows_from(&all));
    Some(own.unwrap_or(all))
}
