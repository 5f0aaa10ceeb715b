//! Builds two shops' category trees in a scratch database, then changes them through the helpers
//! and through plain SQL. Nothing here computes a key: PostgreSQL does.

use anyhow::{Result, ensure};
use catalog::category;
use orm_triggers::Place;
use orm_triggers::prelude::*;
use scratch_postgres::Scratch;
use sea_orm::ActiveValue::Set;
use sea_orm::{ConnectionTrait, Database, DatabaseConnection, DbBackend, Schema};

const GROCER: i64 = 1;
const BAKERY: i64 = 2;

#[tokio::main]
async fn main() -> Result<()> {
    let scratch = Scratch::create()?;
    let db = &Database::connect(scratch.url()).await?;
    let table = Schema::new(DbBackend::Postgres).create_table_from_entity(category::Entity);
    db.execute(&table).await?;
    TriggerSet::new().entity(category::Entity).sync(db).await?;

    let food = named("Food").insert_at(db, Place::root_of(GROCER)).await?;
    let bread = named("Bread").insert_at(db, Place::child_of(&food)).await?;
    let rye = named("Rye").insert_at(db, Place::child_of(&bread)).await?;
    let fruit = named("Fruit").insert_at(db, Place::before(&bread)).await?;
    let apples = named("Apples")
        .insert_at(db, Place::child_of(&fruit))
        .await?;
    let fresh = named("Fresh")
        .insert_at(db, Place::first_child_of(&food))
        .await?;
    show(db, "Six categories, each inserted at a place").await?;

    fruit.move_to(db, Place::child_of(&fresh)).await?;
    show(db, "fruit.move_to(db, Place::child_of(&fresh))").await?;
    println!("Breadcrumbs: {}\n", breadcrumbs(db, &apples).await?);

    bread.move_to(db, Place::root_of(BAKERY)).await?;
    show(db, "bread.move_to(db, Place::root_of(BAKERY))").await?;
    println!("Breadcrumbs: {}\n", breadcrumbs(db, &rye).await?);

    let refused = food.move_to(db, Place::child_of(&apples)).await.err();
    let refused = refused.and_then(|error| error.trigger_error());
    ensure!(refused == Some(TriggerError::Cycle));
    println!("food.move_to(db, Place::child_of(&apples)) is refused as a cycle.\n");

    for sql in [
        "INSERT INTO category (shop_id, parent_id, name) VALUES (1, 4, 'Pears'), (1, NULL, 'Drinks')",
        "UPDATE category SET parent_id = 1 WHERE name = 'Drinks'",
        "DELETE FROM category WHERE name = 'Fresh'",
    ] {
        db.execute_unprepared(sql).await?;
        show(db, sql).await?;
    }

    let violations = category::Entity::check(db).await?;
    ensure!(violations.is_empty(), "{violations:?}");
    println!("Checked: all keys follow from the parents.");
    Ok(())
}

fn named(name: &str) -> category::ActiveModel {
    category::ActiveModel {
        name: Set(name.to_owned()),
        ..Default::default()
    }
}

async fn breadcrumbs(db: &DatabaseConnection, category: &category::Model) -> Result<String> {
    let path = category.self_and_ancestors().all(db).await?;
    let names: Vec<_> = path.into_iter().map(|category| category.name).collect();
    Ok(names.join(" > "))
}

async fn show(db: &DatabaseConnection, step: &str) -> Result<()> {
    println!("{step}");
    for shop in [GROCER, BAKERY] {
        for root in category::Entity::forest(db, shop).await? {
            let outline =
                root.outline(|it| format!("{} ({}, {})", it.name, it.left_key, it.right_key));
            for line in outline.to_string().lines() {
                println!("    shop {shop} | {line}");
            }
        }
    }
    println!();
    Ok(())
}
