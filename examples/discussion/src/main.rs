//! A threaded discussion in a scratch database. A page of it is one index scan, and a reply writes
//! one row, however many comments follow it.

mod comment;

use anyhow::{Context, Result, ensure};
use orm_triggers::Place;
use orm_triggers::prelude::*;
use scratch_postgres::Scratch;
use sea_orm::ActiveValue::Set;
use sea_orm::{
    ColumnTrait, ConnectionTrait, Database, DatabaseConnection, DbBackend, QueryFilter, QueryOrder,
    QuerySelect, Schema,
};

const TOPIC: i64 = 1;
const PAGE: u64 = 7;

#[tokio::main]
async fn main() -> Result<()> {
    let scratch = Scratch::create()?;
    let db = &Database::connect(scratch.url()).await?;
    let table = Schema::new(DbBackend::Postgres).create_table_from_entity(comment::Entity);
    db.execute(&table).await?;
    TriggerSet::new().entity(comment::Entity).sync(db).await?;

    let question = saying("Tabs or spaces?")
        .insert_at(db, Place::root_of(TOPIC))
        .await?;
    let tabs = saying("Tabs.")
        .insert_at(db, Place::child_of(&question))
        .await?;
    let spaces = saying("Spaces.")
        .insert_at(db, Place::child_of(&question))
        .await?;
    db.execute_unprepared(
        "INSERT INTO comment (topic_id, parent_id, text) SELECT 1, 3, 'Agreed, ' || n FROM generate_series(1, 5000) n",
    )
    .await?;
    show_first_page(
        db,
        "A question, two answers, and 5,000 replies to the second",
    )
    .await?;

    let before = spaces.self_and_descendants().all(db).await?;
    let doubt = saying("How wide?")
        .insert_at(db, Place::child_of(&tabs))
        .await?;
    saying("As you like.")
        .insert_at(db, Place::child_of(&doubt))
        .await?;
    show_first_page(db, "Two replies near the top").await?;

    doubt.move_to(db, Place::root_at(0)).await?;
    show_first_page(db, "A moderator makes them a thread of their own").await?;

    ensure!(spaces.self_and_descendants().all(db).await? == before);
    println!(
        "None of the {} comments further down has changed.",
        before.len()
    );
    moderate(db, question, tabs).await?;
    let violations = comment::Entity::check(db).await?;
    ensure!(violations.is_empty(), "{violations:?}");
    Ok(())
}

async fn moderate(
    db: &DatabaseConnection,
    question: comment::Model,
    answer: comment::Model,
) -> Result<()> {
    db.execute_unprepared("DELETE FROM comment WHERE text = 'Spaces.'")
        .await?;
    show_first_page(db, "\nA plain DELETE hides an answer and its replies").await?;
    question.soft_delete(db).await?;
    question.undelete(db).await?;
    show_first_page(
        db,
        "The question goes and comes back, and that answer stays away",
    )
    .await?;

    let with = |answer: &comment::Model, status: &str| comment::ActiveModel {
        status: Set(status.to_owned()),
        ..answer.clone().into()
    };
    let read = answer.undelete(db).await?;
    println!(
        "A comment that is {} can become {:?}. Refused:",
        read.status,
        read.next_states()
    );
    let flagged = with(&read, "flagged").update_checked(db).await?;
    for attempt in [with(&read, "flagged"), with(&flagged, "pinned")] {
        println!(
            "    {}",
            attempt
                .update_checked(db)
                .await
                .err()
                .context("it was written")?
        );
    }
    Ok(())
}

fn saying(text: &str) -> comment::ActiveModel {
    comment::ActiveModel {
        text: Set(text.to_owned()),
        ..Default::default()
    }
}

async fn show_first_page(db: &DatabaseConnection, step: &str) -> Result<()> {
    let page = comment::Entity::kept()
        .filter(comment::Column::TopicId.eq(TOPIC))
        .order_by_asc(comment::Column::LeftKey)
        .limit(PAGE);
    println!("{step}");
    for comment in page.all(db).await? {
        let indent = "  ".repeat(comment.level.try_into()?);
        println!("    {:>15} | {indent}{}", comment.left_key, comment.text);
    }
    println!();
    Ok(())
}
