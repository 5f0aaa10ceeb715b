//! A migrator for frameworks that take it as a type, and so cannot be given a `Resuming` value.

use std::marker::PhantomData;

use sea_orm::{ConnectionTrait, DbErr, DynIden};
use sea_orm_migration::async_trait::async_trait;
use sea_orm_migration::{
    IntoSchemaManagerConnection, MigrationTrait, MigratorTrait, MigratorTraitSelf,
};

use super::migrator::Migrator;
use super::resuming::Resuming;

/// The migrator `M`, which looks after the triggers as it does under `cli::run`. Name it wherever
/// a framework such as Loco takes the migrator's type.
///
/// - A rollback restores the triggers that had to wait for it, as with [`Resuming`].
/// - `up` has each history follow its table's types, and each partitioned table its partitions.
/// - `fresh` also clears away our functions and event triggers.
/// - With the `cli` feature and under Cargo, nothing is applied while two migrations conflict.
///
/// ```
/// use orm_triggers::frozen::Managed;
/// use sea_orm::{DbConn, DbErr};
/// use sea_orm_migration::MigratorTrait;
///
/// async fn undo_two<M: MigratorTrait>(db: &DbConn) -> Result<(), DbErr> {
///     Managed::<M>::down(db, Some(2)).await
/// }
/// ```
#[derive(Debug)]
pub struct Managed<M>(PhantomData<fn() -> M>);

#[async_trait]
impl<M: MigratorTrait> MigratorTrait for Managed<M> {
    /// The trait's own `down`, `reset` and `refresh` take them from here, and so they resume.
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        instance::<M>().migrations()
    }

    fn migration_table_name() -> DynIden {
        M::migration_table_name()
    }

    async fn status<C: ConnectionTrait>(db: &C) -> Result<(), DbErr> {
        M::status(db).await
    }

    async fn fresh<'c, C: IntoSchemaManagerConnection<'c>>(db: C) -> Result<(), DbErr> {
        refuse_conflict()?;
        instance::<M>().fresh(db).await
    }

    async fn refresh<'c, C: IntoSchemaManagerConnection<'c>>(db: C) -> Result<(), DbErr> {
        refuse_conflict()?;
        instance::<M>().refresh(db).await
    }

    async fn up<'c, C: IntoSchemaManagerConnection<'c>>(
        db: C,
        steps: Option<u32>,
    ) -> Result<(), DbErr> {
        refuse_conflict()?;
        instance::<M>().up(db, steps).await
    }
}

fn refuse_conflict() -> Result<(), DbErr> {
    #[cfg(feature = "cli")]
    crate::cli::refuse_conflict().map_err(|conflict| DbErr::Migration(conflict.to_string()))?;
    Ok(())
}

fn instance<M: MigratorTrait>() -> impl MigratorTraitSelf {
    Migrator(Resuming(Instance::<M>(PhantomData)))
}

/// Stands for a value of `M`, which there is no way to make. It has what `Resuming` passes on.
struct Instance<M>(PhantomData<fn() -> M>);

#[async_trait]
impl<M: MigratorTrait> MigratorTraitSelf for Instance<M> {
    fn migrations(&self) -> Vec<Box<dyn MigrationTrait>> {
        M::migrations()
    }

    fn migration_table_name(&self) -> DynIden {
        M::migration_table_name()
    }

    async fn fresh<'c, C: IntoSchemaManagerConnection<'c>>(&self, db: C) -> Result<(), DbErr> {
        M::fresh(db).await
    }

    async fn up<'c, C: IntoSchemaManagerConnection<'c>>(
        &self,
        db: C,
        steps: Option<u32>,
    ) -> Result<(), DbErr> {
        M::up(db, steps).await
    }
}
