//! The bounds that turn a field of the wrong type into a compile error.

use orm_triggers_sql::nested_set::Root;

#[diagnostic::on_unimplemented(
    message = "a left or right key cannot be of type `{Self}`",
    label = "`#[nested_set]` needs `i32` or `i64` here, or an `Option` of one"
)]
pub trait TreeKey {}

#[diagnostic::on_unimplemented(
    message = "a level cannot be of type `{Self}`",
    label = "`#[nested_set]` needs `i16`, `i32` or `i64` here, or an `Option` of one",
    note = "a field called `level` holds the level, unless `level = \"...\"` names another"
)]
pub trait Level {}

#[diagnostic::on_unimplemented(
    message = "a parent of type `{Self}` cannot refer to a key of type `{Key}`",
    label = "this must be `Option<{Key}>`; only an integer may do without, with 0 for a root"
)]
pub trait Parent<Key> {}

macro_rules! integers {
    ($bound:ident: $($integer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl $bound for $integer {}
        #[diagnostic::do_not_recommend]
        impl $bound for Option<$integer> {}
    )*};
}
integers!(TreeKey: i32, i64);
integers!(Level: i16, i32, i64);

#[diagnostic::do_not_recommend]
impl<Key> Parent<Key> for Option<Key> {}
#[diagnostic::do_not_recommend]
impl Parent<i16> for i16 {}
#[diagnostic::do_not_recommend]
impl Parent<i32> for i32 {}
#[diagnostic::do_not_recommend]
impl Parent<i64> for i64 {}

#[doc(hidden)]
pub const fn is_tree_key<T: TreeKey>() {}

#[doc(hidden)]
pub const fn is_level<T: Level>() {}

#[doc(hidden)]
pub const fn is_parent<T: Parent<Key>, Key>() {}

/// `Optionality::<T>::ROOT` is the inherent constant for an `Option`, and else the trait's.
#[doc(hidden)]
pub struct Optionality<T>(std::marker::PhantomData<T>);

#[doc(hidden)]
impl<T> Optionality<Option<T>> {
    pub const ROOT: Root = Root::Null;
}

#[doc(hidden)]
pub trait NotOptional {
    const ROOT: Root = Root::Zero;
}

impl<T> NotOptional for Optionality<T> {}

#[diagnostic::on_unimplemented(
    message = "a sparse left or right key cannot be of type `{Self}`",
    label = "`sparse` leaves wide gaps, so this must be `i64` or `Option<i64>`"
)]
pub trait SparseKey {}

integers!(SparseKey: i64);

#[doc(hidden)]
pub const fn is_sparse_key<T: SparseKey>() {}
