//! `cargo run -p kanban-migration -- --help`

#[tokio::main]
async fn main() {
    orm_triggers::cli::run(kanban_migration::Migrator, entity::triggers()).await;
}
