//! A `#[history]` attribute in terms of the entity's columns.

use orm_triggers_sql::history::{Column, Spec};
use orm_triggers_sql::{Attribute, TableName};
use sea_orm::sea_query::StringLen;
use sea_orm::{ColumnTrait, ColumnType, EntityTrait, IdenStatic, Iterable};

use crate::entity::{column_name, table_name};

#[doc(hidden)]
pub struct HistoryDefinition<E: EntityTrait> {
    pub table: Option<&'static str>,
    pub excluded: Vec<E::Column>,
    pub ignored: Vec<E::Column>,
    pub shifts: bool,
    pub skippable: bool,
}

impl<E: EntityTrait> HistoryDefinition<E> {
    #[doc(hidden)]
    pub fn attribute(&self) -> Attribute {
        Attribute::History(self.spec())
    }

    pub(super) fn spec(&self) -> Spec {
        let column = |column: E::Column| Column {
            name: column_name(column),
            declared_type: declared(column.def().get_column_type()),
            is_optional: column.def().is_null(),
            is_ignored: has(&self.ignored, column),
        };
        Spec {
            table: self.table.map(str::to_owned),
            columns: self.recorded().map(column).collect(),
            shifts: self.shifts,
            skippable: self.skippable,
        }
    }

    pub(super) fn table(&self) -> TableName {
        self.spec().table_of(&table_name::<E>())
    }

    pub(super) fn recorded(&self) -> impl Iterator<Item = E::Column> {
        E::Column::iter().filter(|&column| !self.excludes(column))
    }

    pub(super) fn excludes(&self, column: E::Column) -> bool {
        has(&self.excluded, column)
    }
}

fn has<C: IdenStatic>(columns: &[C], column: C) -> bool {
    columns.iter().any(|it| it.as_str() == column.as_str())
}

/// sea-query's own rendering panics for some types, and its `Debug` may change with a release,
/// which would call for a migration.
fn declared(column_type: &ColumnType) -> String {
    use ColumnType::*;
    let name = match column_type {
        Char(Some(length)) => return format!("char({length})"),
        String(StringLen::N(length)) => return format!("varchar({length})"),
        Decimal(Some((digits, scale))) => return format!("numeric({digits}, {scale})"),
        Custom(name) | Enum { name, .. } => return name.to_string(),
        Array(element) => return format!("{}[]", declared(element)),
        Char(_) => "char",
        String(_) => "varchar",
        Text => "text",
        Blob | Binary(_) | VarBinary(_) => "bytea",
        TinyInteger | SmallInteger | TinyUnsigned => "smallint",
        Integer | SmallUnsigned => "integer",
        BigInteger | Unsigned | BigUnsigned => "bigint",
        Float => "real",
        Double => "double precision",
        Decimal(_) => "numeric",
        DateTime | Timestamp => "timestamp",
        TimestampWithTimeZone => "timestamptz",
        Time => "time",
        Date => "date",
        Interval(..) => "interval",
        Boolean => "boolean",
        Money(_) => "money",
        Json => "json",
        JsonBinary => "jsonb",
        Uuid => "uuid",
        Cidr => "cidr",
        Inet => "inet",
        _ => "other",
    };
    name.to_owned()
}
