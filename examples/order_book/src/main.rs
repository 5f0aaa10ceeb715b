//! Takes an order in a scratch database, ships it, and tries what is then no longer allowed.

use anyhow::{Context, Result};
use order_book::sheet;
use orm_triggers::EventTrigger;
use orm_triggers::prelude::*;
use scratch_postgres::Scratch;
use sea_orm::ActiveValue::Set;
use sea_orm::{
    ActiveModelTrait, ConnectionTrait, Database, DatabaseConnection, DbBackend, Statement,
    TransactionTrait,
};

#[tokio::main]
async fn main() -> Result<()> {
    let scratch = Scratch::create()?;
    let db = &Database::connect(scratch.url()).await?;
    db.execute_unprepared(order_book::SCHEMA).await?;
    order_book::triggers().sync(db).await?;
    db.execute_unprepared(
        "INSERT INTO item (description, price) VALUES (' Nail ', 5), ('Hammer', 900)",
    )
    .await?;

    println!("Written through the view:");
    let transaction = db.begin().await?;
    transaction
        .execute_unprepared(r#"INSERT INTO "order" (customer) VALUES ('Acme')"#)
        .await?;
    for (item, quantity) in [("nail", 100), ("hammer", 1)] {
        let line = sheet::ActiveModel {
            order_id: Set(1),
            item: Set(item.to_owned()),
            quantity: Set(quantity),
            ..Default::default()
        };
        println!("    {:?}", line.insert(&transaction).await?);
    }
    transaction.commit().await?;

    db.execute_unprepared("UPDATE item SET price = 10").await?;
    print(
        db,
        "Price rises, after every price was set to 10:",
        "price_log",
    )
    .await?;

    db.execute_unprepared(
        r#"UPDATE "order" SET shipped = true; UPDATE "order" SET note = 'signed for'"#,
    )
    .await?;
    println!("\nRefused:");
    for sql in [
        "INSERT INTO sheet (order_id, item) VALUES (1, 'saw')",
        r#"INSERT INTO "order" (customer) VALUES ('Nobody')"#,
        r#"UPDATE "order" SET customer = 'Other'"#,
        "DELETE FROM sheet WHERE item = 'nail'",
        r#"TRUNCATE "order" CASCADE"#,
    ] {
        let error = db.execute_unprepared(sql).await.err().context(sql)?;
        println!("    {sql}\n        {error}");
    }

    let with_log = order_book::triggers().event_trigger(EventTrigger::ddl_log("ddl_log"));
    match with_log.sync(db).await {
        Err(error) if error.trigger_error() == Some(TriggerError::NeedsSuperuser) => {
            println!("\n{error}")
        }
        result => {
            result?;
            db.execute_unprepared("CREATE INDEX by_item ON line (item_id); DROP INDEX by_item")
                .await?;
            let entries = "(SELECT command_tag, object_identity, role FROM ddl_log WHERE object_type = 'index')";
            print(db, "From the DDL log:", entries).await?;
        }
    }

    print!("\n{}", orm_triggers::explain(db, "item").await?);
    Ok(())
}

async fn print(db: &DatabaseConnection, title: &str, rows: &str) -> Result<()> {
    println!("\n{title}");
    let query = format!("SELECT to_json(r)::text FROM {rows} r");
    for row in db
        .query_all_raw(Statement::from_string(DbBackend::Postgres, query))
        .await?
    {
        println!("    {}", row.try_get_by_index::<String>(0)?);
    }
    Ok(())
}
