//! `#[state_machine]` as a Rust value.

use std::fmt::{self, Debug};
use std::marker::PhantomData;

use orm_triggers_sql::Attribute;
use orm_triggers_sql::guard::{Machine, State, Steps};

/// Some states, each by its place among all of a machine's.
type Places = &'static [usize];

/// One `#[state_machine]` attribute of the model `M`, whose field is of type `S`.
///
/// Each has a constant of this type, named after its field. For `column = "status"` it is `STATUS_MACHINE`,
/// on the SeaORM entity or the Diesel model, and a second one of that field is `STATUS_MACHINE_2`.
pub struct StateMachine<M, S> {
    read: fn(&M) -> &S,
    /// What the database stores for a value, or why that is not known.
    spell: fn(&S) -> Result<State, String>,
    /// `None` only beside a compile error.
    states: fn() -> Option<Vec<S>>,
    initial: Places,
    steps: &'static [(Places, Places)],
}

impl<M, S> StateMachine<M, S> {
    #[doc(hidden)]
    pub const fn __new(
        read: fn(&M) -> &S,
        spell: fn(&S) -> Result<State, String>,
        states: fn() -> Option<Vec<S>>,
        initial: Places,
        steps: &'static [(Places, Places)],
    ) -> Self {
        Self {
            read,
            spell,
            states,
            initial,
            steps,
        }
    }

    /// The states that the model's own may change to, in the order of `transitions`, and without that
    /// one. It does not ask the database, and so leaves `when` out of account.
    pub fn next_states(&self, model: &M) -> Vec<S> {
        let (own, states) = (
            (self.spell)((self.read)(model)),
            (self.states)().unwrap_or_default(),
        );
        let is_own = Vec::from_iter(states.iter().map(|state| (self.spell)(state) == own));
        let is_own = |place: &usize| is_own.get(*place) == Some(&true);
        let mut states = Vec::from_iter(states.into_iter().map(Some));
        (self.steps.iter())
            .filter(|(from, _)| from.is_empty() || from.iter().any(is_own))
            .flat_map(|(_, to)| to.iter().filter(|place| !is_own(place)))
            .filter_map(|&place| states.get_mut(place)?.take())
            .collect()
    }

    #[doc(hidden)]
    pub fn __attribute(
        &self,
        column: String,
        guard: impl FnOnce(Machine) -> Attribute,
    ) -> Attribute {
        let states = (self.states)().unwrap_or_default();
        let states: Vec<_> = match states.iter().map(self.spell).collect() {
            Ok(states) => states,
            Err(cause) => {
                return Attribute::Unresolved(format!("state_machine({column}): {cause}"));
            }
        };
        let at = |places: Places| {
            let mut some = Vec::from_iter(places.iter().filter_map(|&it| states.get(it).cloned()));
            // A declaration has NULL as a flag after the others, and must read back as the same.
            some.sort_by_key(Option::is_none);
            some
        };
        let steps = self.steps.iter().map(|&(from, to)| Steps {
            from: at(from),
            to: at(to),
        });
        guard(Machine {
            column,
            initial: at(self.initial),
            steps: steps.collect(),
        })
    }
}

impl<M, S> Clone for StateMachine<M, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M, S> Copy for StateMachine<M, S> {}

impl<M, S: Debug> Debug for StateMachine<M, S> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let states = (self.states)().unwrap_or_default();
        f.debug_tuple("StateMachine").field(&states).finish()
    }
}

/// `IS_TEXT` is the inherent constant for a `String`, and else that of [`NotText`].
#[doc(hidden)]
pub struct Textuality<T>(PhantomData<T>);

#[doc(hidden)]
impl Textuality<String> {
    pub const IS_TEXT: bool = true;
}

#[doc(hidden)]
pub trait NotText {
    const IS_TEXT: bool = false;
}

impl<T> NotText for Textuality<T> {}

/// Chooses where the states of a field of type `T` are looked up: in `T`, or for text in `MadeUp`.
#[doc(hidden)]
pub struct Pick<const IS_TEXT: bool, T, MadeUp>(PhantomData<(T, MadeUp)>);

#[doc(hidden)]
pub trait Picked {
    type State;
    type Variants;

    fn state(variant: Self::Variants, text: &str) -> Self::State;

    /// For a state that is no identifier.
    fn text(text: &str) -> Option<Self::State>;
}

impl<MadeUp> Picked for Pick<true, String, MadeUp> {
    type State = String;
    type Variants = MadeUp;

    fn state(_: MadeUp, text: &str) -> String {
        text.to_owned()
    }

    fn text(text: &str) -> Option<String> {
        Some(text.to_owned())
    }
}

impl<T, MadeUp> Picked for Pick<false, T, MadeUp> {
    type State = T;
    type Variants = T;

    fn state(variant: T, _: &str) -> T {
        variant
    }

    fn text(_: &str) -> Option<T> {
        None
    }
}
