//! What each ORM's `Lists` has in common.

/// A model with a list but no tree, which leaves it the name `self_and_siblings`.
#[doc(hidden)]
pub trait HasNoTree {}

/// Defines `Lists` for the models `$M` of one ORM.
///
/// The ORM adds `engine`, `group` and `key`, which give the engine's forms of the list, a group and a
/// model's key. Its `$mover` writes a method that takes a connection and a model, and applies a `Move`.
macro_rules! define_lists {
    (
        $(#[$doc:meta])*
        pub struct Lists<$M:ident: $Positioned:ident, G>;
        value = $Value:ty, row = $Row:ty, query = $Query:ty, select = $select:path, mover = $mover:ident
    ) => {
        $(#[$doc])*
        pub struct Lists<$M, G> {
            spec: fn() -> Spec,
            values: fn(G) -> Vec<$Value>,
            model: std::marker::PhantomData<fn() -> $M>,
        }

        impl<$M, G> Clone for Lists<$M, G> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<$M, G> Copy for Lists<$M, G> {}

        impl<$M, G> std::fmt::Debug for Lists<$M, G> {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.debug_tuple("Lists").field(&(self.spec)().column).finish()
            }
        }

        impl<$M: $Positioned, G> Lists<$M, G> {
            #[doc(hidden)]
            pub const fn __new(spec: fn() -> Spec, values: fn(G) -> Vec<$Value>) -> Self {
                let model = std::marker::PhantomData;
                Self { spec, values, model }
            }

            #[doc(hidden)]
            pub fn __spec(self) -> Spec {
                (self.spec)()
            }

            /// The rows of one list, in order.
            pub fn list(self, group: G) -> $Query {
                $select(self.engine().members(&self.group(group)))
            }

            /// The list that the row is in when the query runs, itself included, in order.
            pub fn self_and_siblings(self, row: $Row) -> $Query {
                $select(self.engine().self_and_siblings(&self.key(row)))
            }

            /// Another name for [`self_and_siblings`](Self::self_and_siblings).
            pub fn siblings(self, row: $Row) -> $Query {
                self.self_and_siblings(row)
            }

            $mover!(move_to(self, row; position: impl Into<i64>) => Move::To(position.into()));
            $mover!(move_to_start(self, row;) => Move::To(i64::MIN));
            $mover!(move_to_end(self, row;) => Move::To(i64::MAX));
            $mover!(move_up(self, row;) => Move::By(-1));
            $mover!(move_down(self, row;) => Move::By(1));
            $mover!(move_before(self, row; target: $Row) => Move::Beside(Relation::Before, self.key(target)));
            $mover!(move_after(self, row; target: $Row) => Move::Beside(Relation::After, self.key(target)));
            $mover!(swap_with(self, row; other: $Row) => Move::Beside(Relation::Swap, self.key(other)));
            $mover!(move_to_group(self, row; group: G) => Move::ToGroup(self.group(group), None));
            $mover!(move_to_group_at(self, row; group: G, position: impl Into<i64>)
                => Move::ToGroup(self.group(group), Some(position.into())));
        }
    };
}
pub(crate) use define_lists;
