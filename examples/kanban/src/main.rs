//! Migrates a small board in a scratch database, then changes it through the helpers and through
//! plain SQL. Nothing here renumbers a card: PostgreSQL does.

use anyhow::{Result, ensure};
use entity::{card, list};
use migration::{Migrator, MigratorTrait};
use orm_triggers::prelude::*;
use scratch_postgres::Scratch;
use sea_orm::ActiveValue::Set;
use sea_orm::{ActiveModelTrait, ConnectionTrait, Database, DatabaseConnection};

#[tokio::main]
async fn main() -> Result<()> {
    let scratch = Scratch::create()?;
    let db = &Database::connect(scratch.url()).await?;
    Migrator::up(db, None).await?;

    let todo = new_list("To do").insert(db).await?;
    let done = new_list("Done").insert(db).await?;
    let design = new_card(&todo, "design").insert(db).await?;
    let build = new_card(&todo, "build").insert(db).await?;
    let ship = new_card(&todo, "ship").insert(db).await?;
    show(db, "Three cards, inserted without a position").await?;

    let plan = new_card(&todo, "plan").insert_at(db, 1).await?;
    show(db, "plan.insert_at(db, 1)").await?;

    ship.move_to(db, 2).await?;
    show(db, "ship.move_to(db, 2)").await?;

    plan.move_to_group(db, done.id).await?;
    design.move_after(db, &plan).await?;
    show(
        db,
        "plan.move_to_group(db, done.id); design.move_after(db, &plan)",
    )
    .await?;

    build.remove(db).await?;
    show(db, "build.remove(db)").await?;

    for sql in [
        "INSERT INTO card (list_id, title, position) VALUES (1, 'test', 1), (1, 'party', NULL)",
        "UPDATE card SET position = 4 - position WHERE list_id = 1",
        "UPDATE card SET archived = true WHERE title = 'plan'",
        "DELETE FROM card WHERE title = 'party'",
    ] {
        db.execute_unprepared(sql).await?;
        show(db, sql).await?;
    }

    let violations = entity::triggers().check(db).await?;
    ensure!(violations.is_empty(), "{violations:?}");
    println!("Checked: no gaps and no duplicates.");
    Ok(())
}

fn new_list(name: &str) -> list::ActiveModel {
    list::ActiveModel {
        name: Set(name.to_owned()),
        ..Default::default()
    }
}

fn new_card(list: &list::Model, title: &str) -> card::ActiveModel {
    card::ActiveModel {
        list_id: Set(list.id),
        title: Set(title.to_owned()),
        ..Default::default()
    }
}

async fn show(db: &DatabaseConnection, step: &str) -> Result<()> {
    println!("{step}");
    for list in list::Entity::list(()).all(db).await? {
        let cards = card::Entity::list(list.id).all(db).await?;
        let cards = cards
            .iter()
            .filter_map(|card| Some(format!("  {} {}", card.position?, card.title)));
        println!("    {:5} |{}", list.name, cards.collect::<String>());
    }
    println!();
    Ok(())
}
