//! Units as migrations leave them or entities want them, each with what it declares.

use std::collections::BTreeMap;

use crate::{Attribute, ScriptError, TableName, TableSpec, Unit, UnitId};

#[derive(Clone, Debug)]
pub(crate) struct Frozen {
    pub unit: Unit,
    /// Format 1 does not say.
    pub attribute: Option<Attribute>,
    /// The attributes that it was rendered with, if those are known.
    pub context: Option<TableSpec>,
    /// The release that generated its migration may have rendered other SQL.
    pub is_stale: bool,
}

impl Frozen {
    pub fn new(unit: Unit, context: Option<TableSpec>) -> Result<Self, ScriptError> {
        let declaration = unit.record.as_ref().map(|record| &*record.declaration);
        Ok(Self {
            attribute: declaration.map(Attribute::from_declaration).transpose()?,
            unit,
            context,
            is_stale: false,
        })
    }

    fn key(&self) -> Option<&[String]> {
        Some(&self.unit.record.as_ref()?.key)
    }

    /// Whether it gets its SQL when it is rendered with these attributes.
    pub fn follows_from(&self, context: &TableSpec) -> bool {
        let unit = self.attribute.as_ref().and_then(|it| context.unit(it));
        unit.is_some_and(|unit| unit.digest == self.unit.digest)
    }
}

#[derive(Debug, Default)]
pub(crate) struct FrozenSet(BTreeMap<UnitId, Frozen>);

impl FrozenSet {
    pub fn insert(&mut self, frozen: Frozen) {
        self.0.insert(frozen.unit.id.clone(), frozen);
    }

    pub fn remove(&mut self, id: &UnitId) -> Option<Unit> {
        self.0.remove(id).map(|frozen| frozen.unit)
    }

    pub fn get(&self, id: &UnitId) -> Option<&Frozen> {
        self.0.get(id)
    }

    pub fn ids(&self) -> impl Iterator<Item = &UnitId> {
        self.0.keys()
    }

    pub fn units(&self) -> impl Iterator<Item = &Unit> {
        self.0.values().map(|frozen| &frozen.unit)
    }

    pub fn on<'a>(&'a self, table: &'a TableName) -> impl Iterator<Item = &'a Frozen> {
        self.0.values().filter(move |it| it.unit.id.table == *table)
    }

    /// All that this set declares on the unit's table.
    pub fn beside(&self, frozen: &Frozen) -> Option<TableSpec> {
        let (table, key) = (&frozen.unit.id.table, frozen.key()?);
        let others = self.on(table).filter(|other| other.key() == Some(key));
        let attributes = others.filter_map(|other| other.attribute.clone());
        Some(TableSpec::declared(table, key, attributes))
    }

    /// With this release, and with all that is [`beside`](Self::beside) it. An upgrade does that.
    pub fn render_again(&self, frozen: &Frozen) -> Option<Frozen> {
        let context = self.beside(frozen)?;
        Some(Frozen {
            unit: context.unit(frozen.attribute.as_ref()?)?,
            attribute: frozen.attribute.clone(),
            context: Some(context),
            is_stale: false,
        })
    }
}

/// Enough of its digest to tell one release's SQL from another's.
pub(crate) fn short_digest(unit: &Unit) -> String {
    unit.digest.chars().take(8).collect()
}
