//! Runs the catalog queries.

use orm_triggers_sql::catalog::{Catalog, CatalogError, Located, Whereabouts};
use sea_orm::{ConnectionTrait, DbErr};

use crate::TriggerError;
use crate::connection::{only_row, require_postgres, statement};
use crate::error::error;

/// The schemas of some tables, and what is installed there and in the current schema.
pub(super) struct Survey {
    /// One for each table, in order.
    pub schemas: Vec<String>,
    pub catalog: Catalog,
}

/// Takes two queries, and locks no table.
pub(super) async fn survey(
    db: &impl ConnectionTrait,
    tables: &[Whereabouts<'_>],
) -> Result<Survey, DbErr> {
    require_postgres(db)?;
    let located = Located::parse(&ask(db, Located::query(tables)).await?).map_err(unreadable)?;
    let schemas = located.schemas.into_iter().collect::<Option<Vec<_>>>();
    let schemas = schemas.ok_or_else(|| {
        let detail = "no schema on the search path exists; create the schema and its tables first";
        error(TriggerError::MissingTable, detail)
    })?;
    let scope: Vec<_> = schemas
        .iter()
        .chain(&located.current)
        .map(String::as_str)
        .collect();
    let catalog = Catalog::parse(&ask(db, Catalog::query(&scope)).await?).map_err(unreadable)?;
    Ok(Survey { schemas, catalog })
}

async fn ask(
    db: &impl ConnectionTrait,
    (query, parameter): (String, String),
) -> Result<String, DbErr> {
    only_row(db, statement(query, [parameter.into()]))
        .await?
        .try_get_by_index(0)
}

fn unreadable(cause: CatalogError) -> DbErr {
    error(TriggerError::UnknownFormat, cause)
}
