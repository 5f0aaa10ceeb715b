//! Migrates a small board in a scratch database, then changes it through the helpers and through
//! plain SQL. Nothing here renumbers a card, sets a timestamp or records a change: PostgreSQL does.

mod activity;

use anyhow::{Result, ensure};
use entity::{card, label, list};
use migration::{Migrator, MigratorTrait};
use orm_triggers::history::set_context;
use orm_triggers::prelude::*;
use scratch_postgres::Scratch;
use sea_orm::ActiveValue::Set;
use sea_orm::prelude::DateTimeWithTimeZone;
use sea_orm::{
    ActiveModelTrait, ConnectionTrait, Database, DatabaseConnection, EntityTrait, TransactionTrait,
};
use serde_json::json;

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

    db.execute_unprepared("INSERT INTO label (name) VALUES ('urgent')")
        .await?;
    for sql in [
        "INSERT INTO card_label SELECT id, 1 FROM card WHERE title = 'ship'",
        "UPDATE card SET position = 1 WHERE title = 'test'",
        "UPDATE card SET title = 'ship it' WHERE title = 'ship'",
        "UPDATE card SET title = title",
        "DELETE FROM card WHERE title = 'ship it'",
    ] {
        let before = stamps(db).await?;
        db.execute_unprepared(sql).await?;
        let after = stamps(db).await?.into_iter();
        let stamped: Vec<_> = after
            .filter(|row| !before.contains(row))
            .map(|(name, _)| name)
            .collect();
        println!("{sql}\n    new updated_at: {stamped:?}\n");
    }

    let transaction = db.begin().await?;
    set_context(&transaction, json!({"user": "night shift"})).await?;
    transaction
        .execute_unprepared("UPDATE card SET title = 'oops' WHERE title = 'design'; DELETE FROM card WHERE title = 'test'")
        .await?;
    transaction.commit().await?;
    show(db, "The night shift renames a card and deletes another").await?;

    let latest = activity::print_feed(db, 5).await?;
    for version in latest.iter().filter(|version| version.context.is_some()) {
        activity::undo(db, version).await?;
    }
    show(db, "Both changes, undone").await?;

    let violations = entity::triggers().check(db).await?;
    ensure!(violations.is_empty(), "{violations:?}");
    println!("Checked: no gaps, no duplicates, and no change without a version.");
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

/// The name and `updated_at` of every card, list and label.
async fn stamps(db: &DatabaseConnection) -> Result<Vec<(String, DateTimeWithTimeZone)>> {
    let cards = card::Entity::find().all(db).await?.into_iter();
    let lists = list::Entity::find().all(db).await?.into_iter();
    let labels = label::Entity::find().all(db).await?.into_iter();
    Ok(
        (cards.map(|it| (format!("card {}", it.title), it.updated_at)))
            .chain(lists.map(|it| (format!("list {}", it.name), it.updated_at)))
            .chain(labels.map(|it| (format!("label {}", it.name), it.updated_at)))
            .collect(),
    )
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
