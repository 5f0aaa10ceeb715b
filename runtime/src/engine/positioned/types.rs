//! The bounds that turn a field of the wrong type into a compile error.

#[diagnostic::on_unimplemented(
    message = "a position cannot be of type `{Self}`",
    label = "`#[positioned]` needs `i16`, `i32` or `i64` here, or an `Option` of one"
)]
pub trait Position {}

#[diagnostic::on_unimplemented(
    message = "with `skip_if`, `skip_null` or `#[soft_delete]`, a position cannot be of type `{Self}`",
    label = "a row that is in no list has no position, so this must be an `Option` of `i16`, `i32` or `i64`"
)]
pub trait OptionalPosition {}

#[diagnostic::on_unimplemented(
    message = "`skip_if` cannot name a field of type `{Self}`",
    label = "this must be a `bool` or an `Option`, or every row would be skipped"
)]
pub trait SkipMarker {}

macro_rules! positions {
    ($($integer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Position for $integer {}
        #[diagnostic::do_not_recommend]
        impl Position for Option<$integer> {}
        #[diagnostic::do_not_recommend]
        impl OptionalPosition for Option<$integer> {}
    )*};
}
positions!(i16, i32, i64);

#[diagnostic::do_not_recommend]
impl SkipMarker for bool {}
#[diagnostic::do_not_recommend]
impl<T> SkipMarker for Option<T> {}

#[doc(hidden)]
pub const fn is_position<T: Position>() {}

#[doc(hidden)]
pub const fn is_optional_position<T: OptionalPosition>() {}

#[doc(hidden)]
pub const fn is_skip_marker<T: SkipMarker>() {}

#[diagnostic::on_unimplemented(
    message = "a sparse position cannot be of type `{Self}`",
    label = "`sparse` leaves wide gaps, so this must be `i64` or `Option<i64>`"
)]
pub trait SparsePosition {}

#[diagnostic::on_unimplemented(
    message = "with `skip_if`, `skip_null` or `#[soft_delete]`, a sparse position cannot be of type `{Self}`",
    label = "a row that is in no list has no position, and the gaps are wide, so this must be `Option<i64>`"
)]
pub trait OptionalSparsePosition {}

#[diagnostic::do_not_recommend]
impl SparsePosition for i64 {}
#[diagnostic::do_not_recommend]
impl SparsePosition for Option<i64> {}
#[diagnostic::do_not_recommend]
impl OptionalSparsePosition for Option<i64> {}

#[doc(hidden)]
pub const fn is_sparse_position<T: SparsePosition>() {}

#[doc(hidden)]
pub const fn is_optional_sparse_position<T: OptionalSparsePosition>() {}
