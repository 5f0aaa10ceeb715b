//! The helper of `#[state_machine]` as a method of Diesel models.

use diesel::Column;
use diesel::backend::Backend;
use diesel::pg::{Pg, PgMetadataLookup, PgTypeMetadata};
use diesel::query_builder::BindCollector;
use diesel::serialize::ToSql;
use diesel::sql_types::HasSqlType;
use orm_triggers_sql::guard::State;

use super::model::Model;
use super::schema::describe;
use crate::StateMachine;

/// A Diesel model with `#[state_machine]`.
#[diagnostic::on_unimplemented(message = "`{Self}` has no `#[state_machine]` attribute")]
pub trait StateMachineRow: Model {
    /// The type of the field of its first such attribute.
    type State;

    /// That attribute.
    const STATE_MACHINE: StateMachine<Self, Self::State>;

    /// [`StateMachine::next_states`] of that attribute: what a menu is to offer.
    fn next_states(&self) -> Vec<Self::State> {
        Self::STATE_MACHINE.next_states(self)
    }
}

/// An enum's label does not depend on the ID of its type.
struct NoConnection;

impl PgMetadataLookup for NoConnection {
    fn lookup_type(&mut self, _: &str, _: Option<&str>) -> PgTypeMetadata {
        PgTypeMetadata::new(0, 0)
    }
}

/// What the database stores for a state: only its `ToSql` knows.
pub fn spell<C: Column, S: ToSql<C::SqlType, Pg>>(state: &S) -> Result<State, String>
where
    Pg: HasSqlType<C::SqlType>,
{
    let unknown = || {
        format!(
            "cannot tell what Diesel stores for {state:?}; use a text or integer column, or an enum"
        )
    };
    let mut collector = <Pg as Backend>::BindCollector::default();
    (collector.push_bound_value::<C::SqlType, S>(state, &mut NoConnection))
        .map_err(|it| it.to_string())?;
    // Without opting into breaking changes, the bytes show only here, as in `binds: [Some([104, 105])]`.
    let shown = format!("{collector:?}");
    let (_, binds) = shown.rsplit_once("binds: [").ok_or_else(unknown)?;
    if binds.starts_with("None") {
        return Ok(None);
    }
    let numbers = binds.split(|c: char| !c.is_ascii_digit());
    let bytes = Vec::from_iter(numbers.filter_map(|it| it.parse::<u8>().ok()));
    let text = match &*describe::<C>().declared_type {
        "smallint" => bytes
            .try_into()
            .ok()
            .map(|it| i16::from_be_bytes(it).to_string()),
        "integer" => bytes
            .try_into()
            .ok()
            .map(|it| i32::from_be_bytes(it).to_string()),
        "bigint" => bytes
            .try_into()
            .ok()
            .map(|it| i64::from_be_bytes(it).to_string()),
        _ => String::from_utf8(bytes)
            .ok()
            .filter(|it| !it.contains(char::is_control)),
    };
    text.map(Some).ok_or_else(unknown)
}
