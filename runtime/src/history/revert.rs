//! Writes a version back. The values go from table to table, so none is lost on the way.

use orm_triggers_sql::history::Queries;
use sea_orm::sea_query::{Expr, PostgresQueryBuilder, Query};
use sea_orm::{
    ActiveModelTrait, ActiveValue, ColumnTrait, ConnectionTrait, DbErr, Iterable, ModelTrait,
    QueryFilter, TransactionSession, TransactionTrait, Value,
};

use super::{HistoryEntity, Version};
use crate::TriggerError;
use crate::connection::{require_postgres, statement};
use crate::entity::{column_name, having, key_columns, spec};
use crate::error::{row_error, row_gone};

pub(super) fn key_of<M: ModelTrait>(row: &M) -> Vec<Value> {
    let columns = key_columns::<M::Entity>().into_iter();
    columns.map(|column| row.get(column)).collect()
}

pub(super) async fn revert<E: HistoryEntity>(
    db: &(impl ConnectionTrait + TransactionTrait),
    version: &Version<E::Model>,
    overrides: E::ActiveModel,
) -> Result<E::Model, DbErr> {
    require_postgres(db)?;
    let (history, table, key) = (E::__history().spec(), spec::<E>(), key_of(&version.row));
    let (queries, id) = (Queries::new(&history, &table), version.id);
    let transaction = db.begin().await?;

    let survey = transaction
        .query_one_raw(statement(queries.survey(id), []))
        .await?;
    let gone = || {
        let problem = format!("has no version {id}; it may have been pruned");
        row_error::<E>(&key, TriggerError::VersionGone, &problem)
    };
    let facts = Queries::facts(&survey.ok_or_else(gone)?.try_get_by_index::<String>(0)?)
        .map_err(|cause| DbErr::Json(cause.to_string()))?;

    let (given, values, columns) = given::<E>(overrides);
    let revert = queries.revert(id, &facts, &given, &columns);
    let updated = transaction
        .execute_raw(statement(revert.update, values.clone()))
        .await?;
    if updated.rows_affected() == 0 {
        let insert = revert.insert.map_err(|lacking| {
            let problem = format!(
                "cannot come back: its history has no value for {}; give one with `revert_with`",
                lacking.join(", ")
            );
            row_error::<E>(&key, TriggerError::MissingValue, &problem)
        })?;
        if transaction
            .execute_raw(statement(insert, values))
            .await?
            .rows_affected()
            == 0
        {
            return Err(gone());
        }
    }

    let stored = E::find().filter(having(&key_columns::<E>(), &key));
    let row = stored.one(&transaction).await?;
    let row = row.ok_or_else(|| row_gone::<E>(&key))?;
    transaction.commit().await?;
    Ok(row)
}

/// A query for the fields that are `Set`, its values, and their columns.
fn given<E: HistoryEntity>(overrides: E::ActiveModel) -> (String, Vec<Value>, Vec<String>) {
    let (mut query, mut columns) = (Query::select(), Vec::new());
    for column in E::Column::iter() {
        if let ActiveValue::Set(value) = overrides.get(column) {
            query.expr_as(column.save_as(Expr::val(value)), column);
            columns.push(column_name(column));
        }
    }
    let (sql, values) = query.build(PostgresQueryBuilder);
    (sql, values.0, columns)
}
