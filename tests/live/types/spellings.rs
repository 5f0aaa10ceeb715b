//! Values that the database stores otherwise than they were given, and the session's own settings.

use sea_orm::ActiveValue::Set;
use sea_orm::TransactionTrait;
use sea_orm::entity::prelude::*;

use super::generated::numeric::{ActiveModel, Entity};
use super::*;

/// Rows 1 to 3 are in the group 1.0, and row 4 in 2.0.
async fn items(subject: &str) -> Db {
    let db = Db::with(&item_table(subject), Entity).await;
    db.run("INSERT INTO item (id, grp, payload, name) VALUES (1.0, 1, 0, 'a'), (2, 1, 0, 'b'), (3, 1, 0, 'c'), (4, 2, 0, 'd')")
        .await;
    db
}

#[tokio::test]
async fn a_group_that_its_column_rounds_is_the_list_that_it_rounds_to() {
    let db = items("numeric(5, 1)").await;
    let nearly_one = Decimal::new(104, 2);
    let new = ActiveModel {
        id: Set(5.into()),
        grp: Set(nearly_one),
        payload: Set(0.into()),
        name: Set("e".to_owned()),
        ..Default::default()
    };
    let inserted = Entity::LISTS.insert_at(&*db, new, 3).await.unwrap();
    assert_eq!(inserted.position, 3);
    let d = Entity::find_by_id(4).one(&*db).await.unwrap().unwrap();
    d.move_to_group(&*db, nearly_one).await.unwrap();
    assert_eq!(
        db.text("SELECT name FROM item ORDER BY position").await,
        "a b e c d"
    );
}

#[tokio::test]
async fn revert_gives_a_key_its_old_spelling() {
    let db = items("numeric").await;
    db.run("UPDATE item SET id = 1.00 WHERE id = 1").await;
    let versions = Entity::history_of(1).all(&*db).await.unwrap();
    assert_eq!(versions[0].diff(&versions[1])[0].column.as_str(), "id");
    let reverted = Entity::revert(&*db, &versions[0]).await.unwrap();
    assert_eq!(reverted.id.to_string(), "1.0");
}

#[tokio::test]
async fn a_lock_leaves_the_sessions_settings_as_they_were() {
    let db = items("numeric").await;
    db.run(ODD_SETTINGS).await;
    let settings = "SELECT name || '=' || setting FROM pg_settings ORDER BY name";
    let before = db.texts(settings).await;
    let transaction = db.begin().await.unwrap();
    Entity::lock_list(&transaction, 1.into()).await.unwrap();
    Entity::lock_tree(&transaction, 1.into()).await.unwrap();
    assert_eq!(transaction.texts(settings).await, before);
    transaction.commit().await.unwrap();
    assert_eq!(db.texts(settings).await, before);
}

#[tokio::test]
async fn a_move_among_siblings_keeps_the_spelling_of_the_parent() {
    let db = items("numeric").await;
    db.run(
        "INSERT INTO item (id, grp, parent_id, payload, name)
         VALUES (5, 1, 1.00, 0, 'e'), (6, 1, 1.000, 0, 'f'), (7, 1, 6, 0, 'g')",
    )
    .await;
    let children = "SELECT name || parent_id FROM item WHERE parent_id = 1 ORDER BY left_key";
    db.run("UPDATE item SET left_key = 2 WHERE id = 6").await;
    assert_eq!(db.text(children).await, "f1.000 e1.00");
    db.run("UPDATE item SET left_key = 2 WHERE id = 5").await;
    assert_eq!(db.text(children).await, "e1.00 f1.000");
}
