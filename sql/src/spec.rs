//! What the attributes of one entity ask for, as plain data.

use crate::unit::Draft;
use crate::{
    Channel, EventTrigger, Lock, TableName, Unit, UnitId, auto_fill, cascade_touch, guard, history,
    nested_set, partitioned, positioned, trace, trigger, writable_view,
};

/// One entity's table and attributes, in SQL names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableSpec {
    /// The entity's Rust path, for messages.
    pub entity: &'static str,
    /// Its table.
    pub table: TableName,
    /// The columns of its primary key.
    pub key: Vec<String>,
    /// Its attributes, as written.
    pub attributes: Vec<Attribute>,
}

/// One attribute of an entity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Attribute {
    /// `#[positioned]`
    Positioned(positioned::Spec),
    /// `#[nested_set]`
    NestedSet(nested_set::Spec),
    /// `#[auto_fill]`
    AutoFill(auto_fill::Spec),
    /// `#[cascade_touch]`
    CascadeTouch(cascade_touch::Spec),
    /// `#[history]`
    History(history::Spec),
    /// `#[trigger]`
    Trigger(trigger::Spec),
    /// `#[protect]` or `#[read_only]`
    Guard(guard::Spec),
    /// `#[writable_view]`
    WritableView(writable_view::Spec),
    /// `#[partitioned]`
    Partitioned,
    /// `#[trace]`
    Trace,
    /// A trigger on DDL, whose table stands for the database.
    EventTrigger(EventTrigger),
    /// An attribute with a mistake that the compiler cannot see, and what that is.
    Unresolved(String),
}

impl Attribute {
    /// The feature and its subject, which tell it from the table's others.
    fn name(&self) -> String {
        match self {
            Self::Positioned(spec) => spec.name(),
            Self::NestedSet(spec) => spec.name(),
            Self::AutoFill(spec) => format!("auto_fill({})", spec.stamp.column),
            Self::CascadeTouch(spec) => spec.name(),
            Self::History(_) => history::ATTRIBUTE.to_owned(),
            Self::Trigger(spec) => format!("trigger({})", spec.name),
            Self::Guard(spec) => spec.name.clone(),
            Self::WritableView(_) => "writable_view".to_owned(),
            Self::Partitioned => partitioned::ATTRIBUTE.to_owned(),
            Self::Trace => "trace".to_owned(),
            Self::EventTrigger(trigger) => trigger.name(),
            Self::Unresolved(_) => String::new(),
        }
    }
}

/// How to verify and mend the data that one attribute maintains.
#[derive(Clone, Debug)]
pub struct Invariant {
    /// Whose invariant this is.
    pub unit: UnitId,
    /// A query with a row for each fault, of the text columns `group` and `problem`.
    pub check: String,
    /// Takes [`REPAIR_REQUEST`](crate::setting::REPAIR_REQUEST), and answers with a row count.
    pub channel: Channel,
}

impl TableSpec {
    /// A table as a migration or a marker declares it.
    pub(crate) fn declared(
        table: &TableName,
        key: &[String],
        attributes: impl IntoIterator<Item = Attribute>,
    ) -> Self {
        let mut attributes = Vec::from_iter(attributes);
        // The order in which they were written must not show in the SQL.
        attributes.sort_by_cached_key(Attribute::declaration);
        Self {
            entity: "",
            table: table.clone(),
            key: key.to_vec(),
            attributes,
        }
    }

    pub(crate) fn sorted(&self) -> Self {
        Self::declared(&self.table, &self.key, self.attributes.iter().cloned())
    }

    /// What to install for each attribute. See [`mistake`](Self::mistake) first.
    pub fn units(&self) -> Vec<Unit> {
        let sorted = self.sorted();
        let units = self.attributes.iter().filter_map(|it| sorted.unit(it));
        units.collect()
    }

    /// The SQL for an attribute beside this table's, which are [`sorted`](Self::sorted).
    pub(crate) fn unit(&self, attribute: &Attribute) -> Option<Unit> {
        let draft = &Draft {
            id: UnitId {
                table: self.table.clone(),
                attribute: attribute.name(),
            },
            declaration: attribute.declaration(),
            key: &self.key,
        };
        Some(match attribute {
            Attribute::Positioned(spec) => spec.unit(self, draft),
            Attribute::NestedSet(spec) => spec.unit(self, draft),
            Attribute::AutoFill(spec) => spec.unit(self, draft),
            Attribute::CascadeTouch(spec) => spec.unit(self, draft),
            Attribute::History(spec) => spec.unit(self, draft),
            Attribute::Trigger(spec) => spec.unit(self, draft),
            Attribute::Guard(spec) => spec.unit(self, draft),
            Attribute::WritableView(spec) => spec.unit(self, draft),
            Attribute::Partitioned => partitioned::unit(self, draft),
            Attribute::Trace => trace::unit(self, draft),
            Attribute::EventTrigger(trigger) => trigger.unit(draft),
            Attribute::Unresolved(_) => return None,
        })
    }

    /// Why an attribute has no unit.
    pub fn mistake(&self) -> Option<&str> {
        self.attributes
            .iter()
            .find_map(|attribute| match attribute {
                Attribute::Unresolved(mistake) => Some(&**mistake),
                _ => None,
            })
    }

    /// The invariants of those attributes that have one.
    pub fn invariants(&self) -> Vec<Invariant> {
        let invariant = |attribute: &Attribute| match attribute {
            Attribute::Positioned(spec) => Some(spec.invariant(self)),
            Attribute::NestedSet(spec) => Some(spec.invariant(self)),
            _ => None,
        };
        // The history comes last, to record the rows as the other repairs leave them.
        let history = self.history().map(|spec| spec.invariant(self));
        let others = self.attributes.iter().filter_map(invariant);
        others.chain(history).collect()
    }

    /// Its `#[history]`.
    pub fn history(&self) -> Option<&history::Spec> {
        (self.attributes.iter()).find_map(|attribute| match attribute {
            Attribute::History(spec) => Some(spec),
            _ => None,
        })
    }

    pub(crate) fn is_partitioned(&self) -> bool {
        self.attributes.contains(&Attribute::Partitioned)
    }

    /// Its lists and its tree.
    pub(crate) fn shifting_units(&self) -> Vec<UnitId> {
        let id = |attribute: &Attribute| match attribute {
            Attribute::Positioned(spec) => Some(spec.id(&self.table)),
            Attribute::NestedSet(spec) => Some(spec.id(&self.table)),
            _ => None,
        };
        self.attributes.iter().filter_map(id).collect()
    }

    /// The columns that a shift writes.
    pub(crate) fn derived_columns(&self) -> Vec<&String> {
        let mut columns = Vec::new();
        for attribute in &self.attributes {
            match attribute {
                Attribute::Positioned(spec) => columns.push(&spec.column),
                Attribute::NestedSet(spec) => columns.extend(spec.derived_columns()),
                _ => {}
            }
        }
        columns
    }

    /// The columns whose update has to queue. The attributes of one table share their rows, so a
    /// write to any that locks the table takes the locks of them all.
    pub(crate) fn queued_columns(&self) -> Vec<&String> {
        let mut columns: Vec<_> = self.key.iter().collect();
        for attribute in &self.attributes {
            match attribute {
                Attribute::Positioned(spec) if spec.lock == Lock::Table => {
                    columns.extend(spec.columns());
                }
                Attribute::NestedSet(spec) if spec.lock == Lock::Table => {
                    columns.extend(spec.columns());
                }
                _ => {}
            }
        }
        columns
    }
}
