use std::path::Path;

use loco_rs::app::Hooks;
use loco_rs::boot::{BootResult, StartMode, create_app};
use loco_rs::config::Config;
use loco_rs::controller::AppRoutes;
use loco_rs::db;
use loco_rs::environment::Environment;
use loco_rs::prelude::*;
use loco_rs::task::Tasks;

use crate::controllers;
use crate::models::{cards, lists};

pub type Migrator = orm_triggers::frozen::Managed<migration::Migrator>;

pub struct App;

#[async_trait]
impl Hooks for App {
    fn app_name() -> &'static str {
        env!("CARGO_CRATE_NAME")
    }

    async fn boot(mode: StartMode, env: &Environment, config: Config) -> Result<BootResult> {
        create_app::<Self, Migrator>(mode, env, config).await
    }

    fn routes(_: &AppContext) -> AppRoutes {
        AppRoutes::with_default_routes().add_route(controllers::routes())
    }

    async fn connect_workers(_: &AppContext, _: &Queue) -> Result<()> {
        Ok(())
    }

    fn register_tasks(_: &mut Tasks) {}

    async fn truncate(ctx: &AppContext) -> Result<()> {
        // The cards go with their lists.
        Ok(db::truncate_table(&ctx.db, lists::Entity).await?)
    }

    async fn seed(ctx: &AppContext, base: &Path) -> Result<()> {
        let file = |name| base.join(name).display().to_string();
        db::seed::<lists::ActiveModel>(&ctx.db, &file("lists.yaml")).await?;
        db::seed::<cards::ActiveModel>(&ctx.db, &file("cards.yaml")).await
    }
}
