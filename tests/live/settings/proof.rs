//! Real shifts and touches are believed, whichever attribute or release came first.

use orm_triggers::prelude::*;
use sea_orm_migration::MigratorTraitSelf;

use crate::migration::project::Project;
use crate::support::*;

card!(
    #[positioned(group = "list")]
    #[protect(on = "update", when = "old.id = 'b'")]
    guarded
);

#[tokio::test]
async fn a_session_that_has_shifted_rows_before_there_was_a_guard_goes_on_shifting_them() {
    for level in ["READ COMMITTED", "REPEATABLE READ"] {
        let db = Db::board(card::Entity).await;
        let (warm, cold) = (db.another_session().await, db.another_session().await);
        warm.run("UPDATE card SET position = 3 WHERE id = 'a'")
            .await;
        cold.run(&format!("BEGIN ISOLATION LEVEL {level}; SELECT 1"))
            .await;
        db.sync(guarded::Entity).await.unwrap();
        cold.run("UPDATE card SET position = 1 WHERE id = 'a'; COMMIT")
            .await;
        warm.run("UPDATE card SET position = 1 WHERE id = 'd'")
            .await;
        assert_eq!(db.lists().await, "A: d a b c | B: x y");
        assert_eq!(db.working_rows("shifts").await, 0);
    }
}

entity! {
    #[sea_orm(table_name = "list")]
    #[positioned]
    #[auto_fill(force)]
    forced_list {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub position: i32,
        pub updated_at: DateTimeUtc,
    }
}

#[tokio::test]
async fn a_touch_of_format_1_gets_past_a_forced_fill_of_this_release() {
    let db = Db::new("SELECT").await;
    Project::released_kanban()
        .migrator()
        .up(&*db, None)
        .await
        .unwrap();
    TriggerSet::new()
        .entity(forced_list::Entity)
        .sync(&*db)
        .await
        .unwrap();
    db.run("INSERT INTO list VALUES (1, 'l')").await;
    db.run("INSERT INTO card (list_id, title) VALUES (1, 'a')")
        .await;
    let is_touched = "SELECT list.updated_at = card.updated_at FROM list, card";
    assert_eq!(db.text(is_touched).await, "true");
}
