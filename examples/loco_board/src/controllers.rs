use loco_rs::prelude::*;
use orm_triggers::prelude::*;
use sea_orm::SqlErr;
use serde::Deserialize;

use crate::models::cards;

#[derive(Deserialize)]
struct NewCard {
    title: String,
}

#[derive(Deserialize)]
struct Destination {
    list_id: i64,
    position: i64,
}

pub fn routes() -> Routes {
    Routes::new()
        .prefix("api")
        .add("/lists/{id}/cards", get(list_cards).post(add_card))
        .add("/cards/{id}/move", post(move_card))
}

async fn list_cards(State(ctx): State<AppContext>, Path(id): Path<i64>) -> Result<Response> {
    format::json(cards::Entity::list(id).all(&ctx.db).await?)
}

async fn add_card(
    State(ctx): State<AppContext>,
    Path(id): Path<i64>,
    Json(new): Json<NewCard>,
) -> Result<Response> {
    // Without a position, the card goes to the end.
    let card = cards::ActiveModel {
        list_id: Set(id),
        title: Set(new.title),
        ..Default::default()
    };
    format::json(card.insert(&ctx.db).await.map_err(or_not_found)?)
}

async fn move_card(
    State(ctx): State<AppContext>,
    Path(id): Path<i64>,
    Json(to): Json<Destination>,
) -> Result<Response> {
    let card = cards::Entity::find_by_id(id).one(&ctx.db).await?;
    let card = card.ok_or(Error::NotFound)?;
    let moved = card.move_to_group_at(&ctx.db, to.list_id, to.position);
    format::json(moved.await.map_err(or_not_found)?)
}

/// The card may be deleted after it was read, and the list may not exist.
fn or_not_found(error: DbErr) -> Error {
    match (error.trigger_error(), error.sql_err()) {
        (Some(TriggerError::RowGone), _) => Error::NotFound,
        (_, Some(SqlErr::ForeignKeyConstraintViolation(_))) => Error::NotFound,
        _ => error.into(),
    }
}
