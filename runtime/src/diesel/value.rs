//! A field's value in a form that can be bound later.
//!
//! Not every field can be bound, or has a default. Generated code calls the methods of
//! `&&&Probe::<Column, Type>::NEW`, and method lookup finds the first trait that applies.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use diesel::pg::Pg;
use diesel::query_builder::{AstPass, QueryFragment};
use diesel::serialize::ToSql;
use diesel::sql_types::{Array, Date, HasSqlType, Time, Timestamp, Timestamptz};
use diesel::{Column, QueryResult};

use super::schema::describe;
use crate::engine::sql;

pub type Value = sql::Value<Bound>;

#[derive(Clone)]
pub enum Bound {
    Field(Arc<dyn Field>),
    /// SQL whose parameters belong to a [`NewRow`](super::NewRow).
    Carried(String),
}

#[diagnostic::on_unimplemented(
    message = "a key or group of type `{Self}` cannot be sent to the database",
    label = "the helpers need this to be `Clone`, and `ToSql` for its column"
)]
pub trait Bindable<C> {
    fn bind(&self) -> Value;
}

#[diagnostic::do_not_recommend]
impl<C, T> Bindable<C> for T
where
    C: Column<SqlType: 'static>,
    Pg: HasSqlType<C::SqlType>,
    T: Clone + ToSql<C::SqlType, Pg> + Send + Sync + 'static,
{
    fn bind(&self) -> Value {
        // An optional parent must read the same as the key that it holds.
        let text = format!("{self:?}");
        let text = match describe::<C>().is_optional {
            true if text == "None" => None,
            true => Some(
                text.strip_prefix("Some(")
                    .and_then(|it| it.strip_suffix(')'))
                    .unwrap_or(&text),
            ),
            false => Some(&*text),
        };
        Value {
            bound: Bound::Field(Arc::new(Parameter::<C::SqlType, T>(
                self.clone(),
                PhantomData,
            ))),
            text: text.map(Arc::from),
        }
    }
}

pub fn bind<C, T: Bindable<C>>(value: &T) -> Value {
    value.bind()
}

struct Parameter<SqlType, T>(T, PhantomData<fn() -> SqlType>);

impl<SqlType, T: ToSql<SqlType, Pg>> QueryFragment<Pg> for Parameter<SqlType, T>
where
    Pg: HasSqlType<SqlType>,
{
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        out.push_bind_param::<SqlType, T>(&self.0)
    }
}

/// A value of a column, as a parameter.
pub trait Field: QueryFragment<Pg> + Any + Send + Sync {
    /// Those of `all` that have this one's type, as one parameter.
    fn gather(&self, all: &[Value]) -> Option<Arc<dyn Field>>;
}

impl<SqlType: 'static, T> Field for Parameter<SqlType, T>
where
    Pg: HasSqlType<SqlType>,
    T: Clone + ToSql<SqlType, Pg> + Send + Sync + 'static,
{
    fn gather(&self, all: &[Value]) -> Option<Arc<dyn Field>> {
        let elements = all.iter().filter_map(|value| match &value.bound {
            Bound::Field(field) => (&**field as &dyn Any).downcast_ref::<Self>(),
            Bound::Carried(_) => None,
        });
        let elements = elements.map(|it| it.0.clone()).collect();
        Some(Arc::new(Elements::<SqlType, T>(elements, PhantomData)))
    }
}

struct Elements<SqlType, T>(Vec<T>, PhantomData<fn() -> SqlType>);

impl<SqlType: 'static, T: ToSql<SqlType, Pg>> QueryFragment<Pg> for Elements<SqlType, T>
where
    Pg: HasSqlType<SqlType>,
{
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        out.push_bind_param::<Array<SqlType>, _>(&self.0)
    }
}

impl<SqlType: 'static, T> Field for Elements<SqlType, T>
where
    Pg: HasSqlType<SqlType>,
    T: ToSql<SqlType, Pg> + Send + Sync + 'static,
{
    fn gather(&self, _: &[Value]) -> Option<Arc<dyn Field>> {
        None
    }
}

/// Values of one column, as an array.
pub(super) fn array(values: &[Value]) -> Option<Value> {
    let Bound::Field(first) = &values.first()?.bound else {
        return None;
    };
    Some(Value {
        bound: Bound::Field(first.gather(values)?),
        text: None,
    })
}

pub struct Probe<C, T>(PhantomData<(C, T)>);

impl<C, T> Probe<C, T> {
    pub const NEW: Self = Self(PhantomData);
}

pub trait Binds<T> {
    fn value(&self, field: &T) -> Option<Value>;
}

impl<C, T: Bindable<C>> Binds<T> for &&Probe<C, T> {
    fn value(&self, field: &T) -> Option<Value> {
        Some(field.bind())
    }
}

pub trait HasDefault {
    fn blank(&self) -> Option<Value>;

    fn require_blank(&self) {}
}

impl<C, T: Bindable<C> + Default> HasDefault for &&Probe<C, T> {
    fn blank(&self) -> Option<Value> {
        Some(T::default().bind())
    }
}

/// These get the start of 1970 instead.
pub trait Temporal {}

impl Temporal for Date {}
impl Temporal for Time {}
impl Temporal for Timestamp {}
impl Temporal for Timestamptz {}

pub trait IsTemporal {
    fn require_blank(&self) {}
}

impl<C: Column<SqlType: Temporal>, T> IsTemporal for &Probe<C, T> {}

pub trait Otherwise<T> {
    fn value(&self, _: &T) -> Option<Value> {
        None
    }

    fn blank(&self) -> Option<Value> {
        None
    }

    fn require_blank(&self)
    where
        T: crate::engine::history::HasBlank,
    {
    }
}

impl<C, T> Otherwise<T> for Probe<C, T> {}
