//! The kanban example's command line.

#[tokio::main]
async fn main() {
    orm_triggers::cli::run(migration::Migrator, entity::triggers()).await;
}
