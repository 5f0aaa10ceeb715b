//! What the attributes of one entity ask for, as plain data.

use crate::{
    Channel, Lock, TableName, Unit, UnitId, auto_fill, cascade_touch, guard, history, nested_set,
    partitioned, positioned, trace, trigger, writable_view,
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
    /// An attribute with a mistake that the compiler cannot see, and what that is.
    Unresolved(String),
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
    /// What to install for each attribute. See [`mistake`](Self::mistake) first.
    pub fn units(&self) -> Vec<Unit> {
        let unit = |attribute: &Attribute| match attribute {
            Attribute::Positioned(spec) => Some(spec.unit(self)),
            Attribute::NestedSet(spec) => Some(spec.unit(self)),
            Attribute::AutoFill(spec) => Some(spec.unit(self)),
            Attribute::CascadeTouch(spec) => Some(spec.unit(self)),
            Attribute::History(spec) => Some(spec.unit(self)),
            Attribute::Trigger(spec) => Some(spec.unit(self)),
            Attribute::Guard(spec) => Some(spec.unit(self)),
            Attribute::WritableView(spec) => Some(spec.unit(self)),
            Attribute::Partitioned => Some(partitioned::unit(self)),
            Attribute::Trace => Some(trace::unit(self)),
            Attribute::Unresolved(_) => None,
        };
        self.attributes.iter().filter_map(unit).collect()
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
