//! An activity feed and an undo, from the cards' history.

use entity::card;
use orm_triggers::history::{Operation, Version};
use orm_triggers::prelude::*;
use sea_orm::{DatabaseConnection, DbErr, IdenStatic, ModelTrait};

type Change = Version<card::Model>;

/// Prints the latest changes, and returns them, newest first.
pub async fn print_feed(db: &DatabaseConnection, length: u64) -> Result<Vec<Change>, DbErr> {
    let feed = card::Entity::history().newest_first().limit(length);
    let changes = feed.all(db).await?;
    println!("Activity");
    for change in &changes {
        let user = (change.context.as_ref()).and_then(|context| context["user"].as_str());
        let (user, title) = (user.unwrap_or("someone"), &change.row.title);
        print!("    {user}: {} \"{title}\"", change.operation);
        let before = previous(db, change).await?;
        let differences = before.iter().flat_map(|before| before.diff(change));
        for field in differences.filter(|it| !matches!(it.column, card::Column::UpdatedAt)) {
            print!(", {} {} -> {}", field.column.as_str(), field.old, field.new);
        }
        println!();
    }
    println!();
    Ok(changes)
}

/// Puts a card back as it was before `change`.
pub async fn undo(db: &DatabaseConnection, change: &Change) -> Result<(), DbErr> {
    match (change.operation, previous(db, change).await?) {
        (Operation::Insert, _) => {
            change.row.clone().delete(db).await?;
        }
        (Operation::Update, Some(before)) => {
            card::Entity::revert(db, &before).await?;
        }
        // The entry of a delete holds the card as it last was.
        (Operation::Delete, _) => {
            card::Entity::revert(db, change).await?;
        }
        _ => {}
    }
    Ok(())
}

async fn previous(db: &DatabaseConnection, change: &Change) -> Result<Option<Change>, DbErr> {
    let earlier = change.row.versions().before(change.id);
    earlier.newest_first().one(db).await
}
