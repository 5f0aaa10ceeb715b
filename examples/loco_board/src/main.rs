use loco_board::app::{App, Migrator};
use loco_board::models;
use loco_rs::app::Hooks;
use loco_rs::environment::resolve_from_env;

#[tokio::main]
async fn main() -> loco_rs::Result<()> {
    orm_triggers::cli::run_if_asked(models::triggers(), database_url()).await;
    loco_rs::cli::main::<App, Migrator>().await
}

async fn database_url() -> loco_rs::Result<String> {
    let config = App::load_config(&resolve_from_env().into()).await?;
    Ok(config.database.uri)
}
