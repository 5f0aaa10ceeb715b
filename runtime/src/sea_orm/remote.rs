//! For a struct with `#[triggers(entity = "...")]`: what the derive would have read from the `Model`.

use sea_orm::{
    ActiveModelTrait, ColumnTrait, ColumnType, EntityTrait, IdenStatic, Iterable, PrimaryKeyArity,
    PrimaryKeyTrait, Value,
};

use super::fields::{column_of, fields};
use super::schema::{self, column_name, describe_unread, keyed};
use crate::engine::table::Column;

/// The enum of an entity's key columns.
pub type Key<E> = <E as EntityTrait>::PrimaryKey;

/// The type of its key.
pub type KeyValue<E> = <Key<E> as PrimaryKeyTrait>::ValueType;

/// The function is only there for the compiler to check.
pub const fn compare<E: EntityTrait>(_: fn(&E::Model, &E::ActiveModel)) {}

/// For a field of the entity's `Model`.
pub trait Compare: Sized {
    /// Compiles only if that is the field's very type. The compiler looks at the result only if it has
    /// found the field, so a mistake shows once.
    fn __has_type<Own: IsSame<Self>, Next>(&self, next: Next) -> Next {
        next
    }
}

impl<T> Compare for T {}

/// The two types are one.
#[diagnostic::on_unimplemented(
    message = "the entity has this field as `{T}`, not as `{Self}`",
    label = "write `{T}` here"
)]
pub trait IsSame<T> {}

#[diagnostic::do_not_recommend]
impl<T> IsSame<T> for T {}

/// In place of a variant that a [`Key`] lacks.
pub struct NoKey;

/// A variant of a [`Key`], or [`NoKey`].
pub trait MaybeKey {
    /// Which of the two.
    const IS_KEY: bool;
}

impl<T: PrimaryKeyTrait> MaybeKey for T {
    const IS_KEY: bool = true;
}

impl MaybeKey for NoKey {
    const IS_KEY: bool = false;
}

/// Whether it is a variant.
pub const fn is_key<T: MaybeKey>(_: &T) -> bool {
    T::IS_KEY
}

/// Whether the key has several fields.
pub const fn has_composite_key<E: EntityTrait>() -> bool {
    <KeyValue<E> as PrimaryKeyArity>::ARITY > 1
}

/// The column of a field, which the compiler has checked.
pub fn describe<E: EntityTrait>(field: &str) -> Column {
    column_of::<E>(field).map_or_else(|| describe_unread(field), schema::describe::<E>)
}

/// Whether the column is that of this field.
pub fn holds<E: EntityTrait>(column: E::Column, field: &str) -> bool {
    column_of::<E>(field).is_some_and(|own| own.as_str() == column.as_str())
}

/// The column of a field that has its role by default, if the entity has it outside of its key.
pub fn default_column<E: EntityTrait>(field: &str) -> Option<String> {
    let name = column_name(column_of::<E>(field)?);
    (!keyed::<E>().1.contains(&name)).then_some(name)
}

/// The entity's columns. Each of `listed` that SeaORM does not read goes behind the one listed before it.
pub fn all_columns<E: EntityTrait>(listed: Vec<Column>) -> Vec<Column> {
    let mut all: Vec<_> = E::Column::iter().map(schema::describe::<E>).collect();
    let mut place = 0;
    for column in listed {
        match all.iter().position(|it| it.name == column.name) {
            Some(found) => place = found,
            None => all.insert(place, column),
        }
        place += 1;
    }
    all
}

/// What a field that the struct leaves out shows when the history has no value for it.
pub fn blank<E: EntityTrait>(column: E::Column) -> Option<Value> {
    let default = E::ActiveModel::default_values().get(column).into_value();
    default.or_else(|| match column.def().get_column_type() {
        ColumnType::Enum { variants, .. } => Some(variants.first()?.to_string().into()),
        _ => None,
    })
}

/// Each written column of a view, and the base's. `written` has those of the `listed` fields, and any
/// other field is its namesake.
pub fn view_columns<View: EntityTrait, Base: EntityTrait>(
    listed: &[&str],
    written: Vec<(String, String)>,
) -> Vec<(String, String)> {
    let pairs = fields::<View>().into_iter().filter_map(|(field, column)| {
        let own = column_name(column);
        match listed.contains(&&*field) {
            true => written.iter().find(|(it, _)| *it == own).cloned(),
            false => Some((own, describe::<Base>(&field).name)),
        }
    });
    pairs.collect()
}
