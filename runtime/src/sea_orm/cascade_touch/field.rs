//! Finds the column of another entity's field. SeaORM has no such map.

use std::marker::PhantomData;

use orm_triggers_sql::StampKind;
use sea_orm::{ActiveModelTrait, EntityTrait, IdenStatic, Iterable};

use crate::sea_orm::schema::{self, Timestamp};

#[doc(hidden)]
pub struct Field<E> {
    pub name: String,
    pub(super) kind: StampKind,
    entity: PhantomData<E>,
}

/// The function is only there for the compiler to check. A field that is no column keeps its
/// name, which installation then reports as missing.
#[doc(hidden)]
pub fn field<E: EntityTrait, T>(name: &str, _: fn(&E::Model) -> &T) -> Field<E> {
    let column = by_variant::<E>(name).or_else(|| by_order::<E>(name));
    Field {
        name: column.map_or(name, |column| column.as_str()).to_owned(),
        kind: column.map_or(StampKind::Other, schema::kind),
        entity: PhantomData,
    }
}

#[doc(hidden)]
pub fn timestamp_field<E: EntityTrait, T: Timestamp>(
    name: &str,
    read: fn(&E::Model) -> &T,
) -> Field<E> {
    field(name, read)
}

/// A column's variant is its field's name in camel case.
fn by_variant<E: EntityTrait>(name: &str) -> Option<E::Column> {
    let letters = name.replace('_', "");
    let mut alike =
        E::Column::iter().filter(|column| format!("{column:?}").eq_ignore_ascii_case(&letters));
    alike.next().filter(|_| alike.next().is_none())
}

/// For a variant that `enum_name` has renamed: an active model lists its fields in the order of
/// the columns, as `ActiveModel { a: NotSet, b: NotSet }`.
fn by_order<E: EntityTrait>(name: &str) -> Option<E::Column> {
    let listing = format!("{:?}", <E::ActiveModel as ActiveModelTrait>::default());
    let mut fields = listing.split(' ').filter_map(|word| word.strip_suffix(':'));
    E::Column::iter().nth(fields.position(|field| field.trim_start_matches("r#") == name)?)
}
