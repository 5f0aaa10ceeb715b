//! What the attributes of one entity ask for, as plain data.

use std::fmt::Display;

use crate::text::join::Joined;
use crate::unit::Draft;
use crate::vocabulary::fragments::{READS, RowSecurity};
use crate::vocabulary::names::Names;
use crate::vocabulary::shift::PROOF_ROLE;
use crate::vocabulary::table::Table;
use crate::{Attribute, Channel, Lock, TableName, Unit, UnitId};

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

/// How to verify and mend the data that one attribute maintains.
#[derive(Clone, Debug)]
pub struct Invariant {
    /// Whose invariant this is.
    pub unit: UnitId,
    /// A query with a row for each fault, of the text columns `group` and `problem`.
    pub check: String,
    /// A query for `true` if policies may hide rows of its tables from whoever asks, as text.
    pub is_hidden: String,
    /// Takes [`REPAIR_REQUEST`](crate::setting::REPAIR_REQUEST), and answers with a row count.
    pub channel: Channel,
}

impl Invariant {
    /// `tables` are those that `check` reads.
    pub(crate) fn new(
        unit: UnitId,
        check: impl Display,
        tables: &[&TableName],
        channel: Channel,
    ) -> Self {
        let hides = |table: &&TableName| {
            let oid = format!("to_regclass({})", table.as_constant());
            RowSecurity::HidesFromUser(&oid, READS).to_string()
        };
        Self {
            unit,
            check: check.to_string(),
            is_hidden: format!("SELECT ({})::text", tables.iter().map(hides).joined(" OR ")),
            channel,
        }
    }
}

impl TableSpec {
    /// A table as a migration or a marker declares it.
    pub(crate) fn declared(
        table: &TableName,
        key: &[String],
        attributes: impl IntoIterator<Item = Attribute>,
    ) -> Self {
        Self::in_order(table, key, Vec::from_iter(attributes))
    }

    fn in_order(table: &TableName, key: &[String], mut attributes: Vec<Attribute>) -> Self {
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
        attribute.unit(self, draft)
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
            Attribute::SoftDelete(spec) => spec.invariant(self),
            _ => None,
        };
        // The history comes last, to record the rows as the other repairs leave them.
        let history = self.history().map(|spec| spec.invariant(self));
        let others = self.attributes.iter().filter_map(invariant);
        others.chain(history).collect()
    }

    pub(crate) fn is_partitioned(&self) -> bool {
        self.attributes.contains(&Attribute::Partitioned)
    }

    /// For a unit that checks what kind of table it is.
    pub(crate) fn own_table(&self) -> Table {
        Table {
            may_be_partitioned: self.is_partitioned(),
            ..Table::new(&self.table)
        }
    }

    /// A condition: the function that asks was fired by a shift of this table. Only the owner may
    /// evaluate it.
    pub(crate) fn is_proven_shift(&self) -> String {
        let ask = |unit| format!("{}()", Names::new(unit).qualified(PROOF_ROLE));
        let units = self.shifting_units();
        match units.is_empty() {
            true => "false".to_owned(),
            false => format!("({})", units.iter().map(ask).joined(" OR ")),
        }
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

    /// The columns that are set merely because their row changes.
    pub(crate) fn filled_columns(&self) -> Vec<&String> {
        let columns = self.attributes.iter().filter_map(|it| match it {
            Attribute::AutoFill(fill) => Some(&fill.stamp.column),
            Attribute::OptimisticLock(lock) => Some(&lock.column),
            _ => None,
        });
        columns.collect()
    }

    /// Its lists and its tree that have `force`.
    pub(crate) fn forced_units(&self) -> Vec<UnitId> {
        let units = self.attributes.iter().filter_map(|it| match it {
            Attribute::Positioned(list) if list.force => Some(list.id(&self.table)),
            Attribute::NestedSet(tree) if tree.force => Some(tree.id(&self.table)),
            _ => None,
        });
        units.collect()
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
