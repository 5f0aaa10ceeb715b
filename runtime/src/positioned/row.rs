//! A row's place in its lists, and reading and writing many such by key.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use sea_orm::sea_query::{Expr, ExprTrait, IntoIden, JoinType, Order, TableRef, ValueTuple};
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, DbErr, IdenStatic, ModelTrait, QueryFilter,
    QuerySelect, QueryTrait, Value,
};

use super::PositionedEntity;
use super::definition::ListDefinition;
use crate::TriggerError;
use crate::entity::{having, integer, key_columns};
use crate::error::{row_error, row_gone};

/// The alias of the `VALUES` list that rows are joined with.
const GIVEN: &str = "orm_triggers_given";

/// The key, groups and positions of a row, as far as they are known.
#[derive(Clone)]
pub(super) struct Row<E> {
    values: BTreeMap<&'static str, Value>,
    entity: PhantomData<E>,
}

impl<E: PositionedEntity> Row<E> {
    pub fn of(model: &impl ModelTrait<Entity = E>) -> Self {
        Self::read(|column| Some(model.get(column)))
    }

    pub fn read(value: impl Fn(E::Column) -> Option<Value>) -> Self {
        let lists = E::__definitions().into_iter();
        let columns = lists.flat_map(|list| list.group.into_iter().chain([list.column]));
        let columns = columns.chain(key_columns::<E>());
        Self::new(columns.filter_map(|column| Some((column, value(column)?))))
    }

    pub fn new(values: impl IntoIterator<Item = (E::Column, Value)>) -> Self {
        let named = values
            .into_iter()
            .map(|(column, value)| (column.as_str(), value));
        Self {
            values: named.collect(),
            entity: PhantomData,
        }
    }

    /// This row with some values replaced.
    pub fn with(&self, columns: &[E::Column], values: Vec<Value>) -> Self {
        let mut row = self.clone();
        row.values
            .extend(columns.iter().map(IdenStatic::as_str).zip(values));
        row
    }

    /// The values of those of `columns` that are known.
    pub fn get(&self, columns: &[E::Column]) -> Vec<Value> {
        let value = |column: &E::Column| self.values.get(column.as_str()).cloned();
        columns.iter().filter_map(value).collect()
    }

    pub fn key(&self) -> Vec<Value> {
        self.get(&key_columns::<E>())
    }

    /// The condition that finds this row.
    pub fn identity(&self) -> Condition {
        having(&key_columns::<E>(), &self.key())
    }

    /// `None` unless all of the group is known.
    pub fn group(&self, list: &ListDefinition<E>) -> Option<Vec<Value>> {
        Some(self.get(&list.group)).filter(|values| values.len() == list.group.len())
    }

    pub fn position(&self, list: &ListDefinition<E>) -> Result<i64, DbErr> {
        let position = self.values.get(list.column.as_str()).and_then(integer);
        position.ok_or_else(|| {
            let problem = "is in no list; clear its `skip_if` field first";
            self.error(TriggerError::NotInList, problem)
        })
    }

    /// An error that names this row.
    pub fn error(&self, kind: TriggerError, problem: &str) -> DbErr {
        row_error::<E>(&self.key(), kind, problem)
    }
}

/// The stored rows with the keys of `rows`, in that order.
pub(super) async fn fetch<E: PositionedEntity>(
    db: &impl ConnectionTrait,
    rows: &[Row<E>],
) -> Result<Vec<E::Model>, DbErr> {
    let key = key_columns::<E>();
    let numbered = (0_i64..)
        .zip(rows)
        .map(|(place, row)| [row.key(), vec![place.into()]]);
    let mut select = E::find();
    QuerySelect::query(&mut select)
        .join(JoinType::InnerJoin, given(numbered), key_is_given::<E>())
        .order_by_expr(given_column(key.len()), Order::Asc);
    let models = select.all(db).await?;

    let keys: Vec<_> = models.iter().map(|model| Row::of(model).key()).collect();
    let mut wanted = rows.iter().enumerate();
    match wanted.find(|(index, row)| keys.get(*index) != Some(&row.key())) {
        Some((_, row)) if models.len() < rows.len() => Err(row_gone::<E>(&row.key())),
        _ => Ok(models),
    }
}

/// In one statement, gives each first row the second row's values of `columns`.
pub(super) async fn write<E: PositionedEntity>(
    db: &impl ConnectionTrait,
    columns: &[E::Column],
    changes: &[(&Row<E>, &Row<E>)],
) -> Result<(), DbErr> {
    let mut update = E::update_many().filter(key_is_given::<E>());
    for (index, column) in (key_columns::<E>().len()..).zip(columns) {
        update = update.col_expr(*column, column.save_as(given_column(index)));
    }
    let values = changes
        .iter()
        .map(|(old, new)| [old.key(), new.get(columns)]);
    QueryTrait::query(&mut update).from(given(values));
    update.exec(db).await.map(drop)
}

fn given(rows: impl Iterator<Item = [Vec<Value>; 2]>) -> TableRef {
    let tuples = rows.map(|parts| ValueTuple::Many(parts.concat()));
    TableRef::ValuesList(tuples.collect(), GIVEN.into_iden())
}

fn given_column(index: usize) -> Expr {
    Expr::col((GIVEN, format!("column{}", index + 1)))
}

fn key_is_given<E: PositionedEntity>() -> Condition {
    let columns = key_columns::<E>().into_iter().enumerate();
    columns.fold(Condition::all(), |all, (index, column)| {
        all.add(column.into_expr().eq(column.save_as(given_column(index))))
    })
}
