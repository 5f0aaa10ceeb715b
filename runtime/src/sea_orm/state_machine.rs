//! The helper of `#[state_machine]` as a method of models.

use orm_triggers_sql::guard::State;
use sea_orm::sea_query::OptionEnum;
use sea_orm::{EntityTrait, ModelTrait, Value};

use crate::{StateMachine, Triggered};

/// An entity's `Model`.
pub type ModelOf<E> = <E as EntityTrait>::Model;

/// An entity with `#[state_machine]`.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[state_machine]` attribute")]
pub trait StateMachineEntity: Triggered {
    /// The type of the field of its first such attribute.
    type State;

    /// That attribute.
    const STATE_MACHINE: StateMachine<Self::Model, Self::State>;
}

/// The `Model` of an entity with `#[state_machine]`.
pub trait StateMachineModel: ModelTrait<Entity: StateMachineEntity<Model = Self>> {
    /// [`StateMachine::next_states`] of the entity's first attribute: what a menu is to offer.
    fn next_states(&self) -> Vec<<Self::Entity as StateMachineEntity>::State> {
        Self::Entity::STATE_MACHINE.next_states(self)
    }
}

impl<M: ModelTrait<Entity: StateMachineEntity<Model = M>>> StateMachineModel for M {}

/// What the database stores for a state.
#[doc(hidden)]
pub fn spell<S: Clone + Into<Value>>(state: &S) -> Result<State, String> {
    Ok(match state.clone().into() {
        null if null == null.as_null() => None,
        Value::Enum(OptionEnum::Some(variant)) => Some(variant.value.into_owned()),
        Value::String(text) => text,
        number => Some(number.to_string()),
    })
}
