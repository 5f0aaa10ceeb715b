//! Which field of an entity is which column. SeaORM has no such map.

use sea_orm::{ActiveModelTrait, EntityTrait, Iterable};

/// `None` for a field that is no column.
pub(crate) fn column_of<E: EntityTrait>(field: &str) -> Option<E::Column> {
    // `enum_name` may have renamed the variant.
    let by_order = || Some(fields::<E>().into_iter().find(|(name, _)| name == field)?.1);
    by_variant::<E>(field).or_else(by_order)
}

/// An active model lists its fields in the order of the columns, as `ActiveModel { a: NotSet, b: NotSet }`.
pub(crate) fn fields<E: EntityTrait>() -> Vec<(String, E::Column)> {
    let listing = format!("{:?}", <E::ActiveModel as ActiveModelTrait>::default());
    let names = listing.split(' ').filter_map(|word| word.strip_suffix(':'));
    let names = names.map(|name| name.trim_start_matches("r#").to_owned());
    names.zip(E::Column::iter()).collect()
}

/// A column's variant is its field's name in camel case.
fn by_variant<E: EntityTrait>(name: &str) -> Option<E::Column> {
    let letters = name.replace('_', "");
    let mut alike =
        E::Column::iter().filter(|column| format!("{column:?}").eq_ignore_ascii_case(&letters));
    alike.next().filter(|_| alike.next().is_none())
}
