//! Makes the database match a set, through SeaORM.

use sea_orm::{ConnectionTrait, DatabaseExecutor, DbErr, IntoDatabaseExecutor};

use crate::engine::install::Reach;
use crate::sea_orm::connection::{linked, plain};
use crate::{Status, TriggerSet};

impl TriggerSet {
    /// Makes the triggers on the set's tables match the entities, in one transaction.
    ///
    /// It installs what is missing, replaces what differs, and removes what is ours but no longer
    /// asked for, along with what dropped tables left behind. That includes the event triggers of
    /// its schemas and the current one. When all is current it changes
    /// nothing and locks no table. Several processes may call it at once.
    pub async fn sync<'c>(&self, db: impl IntoDatabaseExecutor<'c>) -> Result<(), DbErr> {
        self.sync_on(&db.into_database_executor(), Reach::EventTriggers)
            .await
    }

    /// The state of each attribute, and of what is left over in the set's schemas and the current
    /// one. It reads only the catalog, and waits for no lock on a table.
    pub async fn status(&self, db: &impl ConnectionTrait) -> Result<Vec<Status>, DbErr> {
        self.status_in(&mut plain::<(), _>(db)).await
    }

    pub(crate) async fn sync_on(
        &self,
        db: &DatabaseExecutor<'_>,
        reach: Reach,
    ) -> Result<(), DbErr> {
        self.sync_in(&mut linked::<(), _>(db), reach).await
    }
}
