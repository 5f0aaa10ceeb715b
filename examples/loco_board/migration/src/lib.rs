use sea_orm_migration::prelude::*;

mod m20261224_164008_lists;
mod m20261224_164229_cards;
mod m20261224_164358_order_cards;
pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m20261224_164008_lists::Migration),
            Box::new(m20261224_164229_cards::Migration),
            Box::new(m20261224_164358_order_cards::Migration),
            // inject-above (Loco adds its migrations here)
        ]
    }
}
