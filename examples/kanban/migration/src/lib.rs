//! The board's migrations: the tables by hand, the triggers by `triggers generate`.

pub use sea_orm_migration::prelude::*;

mod m20261201_000001_create_tables;
mod m20261223_213045_order_lists_and_cards;
mod m20261223_213047_add_labels_and_timestamps;
mod m20261223_213051_stamp_and_touch;
mod m20261223_213054_keep_card_history;

pub struct Migrator;

#[async_trait::async_trait]
impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m20261201_000001_create_tables::Migration),
            Box::new(m20261223_213045_order_lists_and_cards::Migration),
            Box::new(m20261223_213047_add_labels_and_timestamps::Migration),
            Box::new(m20261223_213051_stamp_and_touch::Migration),
            Box::new(m20261223_213054_keep_card_history::Migration),
        ]
    }
}

#[test]
fn no_migration_is_missing() {
    orm_triggers::cli::check_generated(env!("CARGO_MANIFEST_DIR"), &entity::triggers()).unwrap();
}
