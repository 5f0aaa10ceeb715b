//! A field of another entity, which the compiler has checked.

use std::marker::PhantomData;

use orm_triggers_sql::StampKind;
use sea_orm::{EntityTrait, IdenStatic};

use crate::sea_orm::fields::column_of;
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
    let column = column_of::<E>(name);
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
