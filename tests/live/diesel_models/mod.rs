//! Diesel models. The triggers are the same as for SeaORM, so these test names, helpers and migrations.

mod concurrency;
mod history;
mod life;
mod migrations;
mod nested_set;
pub mod positioned;
mod twins;
mod without_triggers;

use diesel::{Connection, PgConnection};
use diesel_async::{AsyncConnection, AsyncPgConnection};
use orm_triggers::prelude::*;

use crate::support::{Db, Sql};

/// A database with `tables` and the set's triggers, and a Diesel connection to it.
async fn installed(tables: &str, triggers: TriggerSet) -> (Db, PgConnection) {
    let db = Db::new(tables).await;
    db.run(&triggers.install_sql()).await;
    let connection = PgConnection::establish(db.url()).unwrap();
    (db, connection)
}

async fn connect_async(db: &Db) -> AsyncPgConnection {
    AsyncPgConnection::establish(db.url()).await.unwrap()
}

fn kind<T: std::fmt::Debug>(result: diesel::QueryResult<T>) -> TriggerError {
    let error = result.unwrap_err();
    error.trigger_error().unwrap_or_else(|| panic!("{error}"))
}
