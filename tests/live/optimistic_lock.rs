//! `#[optimistic_lock]`

use orm_triggers::prelude::*;
use sea_orm::{ActiveModelTrait, DbErr, EntityTrait, IntoActiveModel, Set, TransactionTrait};
use tokio::task::JoinSet;

use crate::support::*;
use TriggerError::{RowGone, StaleRow};

macro_rules! page {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        entity! {
            #[sea_orm(table_name = "page")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub title: Option<String>,
                pub views: i32,
                pub position: Option<i32>,
                pub version: i32,
                pub updated_at: Option<DateTimeUtc>,
                pub deleted_at: Option<DateTimeUtc>,
            }
        }
    };
}

page!(
    #[optimistic_lock]
    #[positioned]
    page
);
page!(
    #[optimistic_lock(touches)]
    touchy
);
page!(
    #[optimistic_lock(watch = "title")]
    watching
);
page!(
    #[optimistic_lock(ignore = "views")]
    #[auto_fill]
    ignoring
);
page!(
    #[optimistic_lock]
    #[soft_delete]
    #[auto_fill(ignore = "views")]
    #[history(ignore = "views")]
    #[read_only(except = "views, title")]
    composed
);

entity! {
    #[sea_orm(table_name = "remark")]
    #[cascade_touch(parent = "super::page::Entity", foreign_key = "id")]
    remark {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
    }
}

const TABLES: &str = "
    CREATE TABLE page (id int PRIMARY KEY, title text, views int NOT NULL DEFAULT 0, position int, version int NOT NULL,
        updated_at timestamptz, deleted_at timestamptz, extra json, doubled int GENERATED ALWAYS AS (views * 2) STORED);
    CREATE TABLE remark (id int PRIMARY KEY)";

async fn pages(entity: impl Triggered) -> Db {
    let db = Db::new(TABLES).await;
    let triggers = TriggerSet::new().entity(entity).entity(remark::Entity);
    triggers.sync(&*db).await.unwrap();
    db.run("INSERT INTO page (id) VALUES (1), (2)").await;
    db
}

/// The versions of both pages after each statement.
async fn versions(db: &Db, statements: &[&str]) -> String {
    let mut versions = Vec::new();
    for statement in statements {
        db.run(statement).await;
        versions.push(db.text("SELECT version FROM page ORDER BY id").await);
    }
    versions.join(", ")
}

#[tokio::test]
async fn a_real_change_adds_one_and_a_shift_or_a_touch_does_not() {
    let statements = [
        "UPDATE page SET title = title, version = version",
        "UPDATE page SET title = 't'",
        "UPDATE page SET extra = '{}' WHERE id = 1",
        "UPDATE page SET position = 1 WHERE id = 2",
        "INSERT INTO remark VALUES (1)",
        "SET LOCAL orm_triggers.paused = on; UPDATE page SET views = 1 WHERE id = 1",
        "INSERT INTO page (id) VALUES (2) ON CONFLICT (id) DO UPDATE SET title = 'u'",
    ];
    let db = pages(page::Entity).await;
    assert_eq!(
        versions(&db, &statements).await,
        "1 1, 2 2, 3 2, 3 3, 3 3, 4 3, 4 4"
    );
}

#[tokio::test]
async fn the_options_say_what_else_counts() {
    let statements = [
        "INSERT INTO remark VALUES (1)",
        "UPDATE page SET views = 1 WHERE id = 1",
        "UPDATE page SET title = 't' WHERE id = 1",
    ];
    assert_eq!(
        versions(&pages(touchy::Entity).await, &statements).await,
        "2 1, 3 1, 4 1"
    );
    assert_eq!(
        versions(&pages(watching::Entity).await, &statements).await,
        "1 1, 1 1, 2 1"
    );
    assert_eq!(
        versions(&pages(ignoring::Entity).await, &statements).await,
        "1 1, 1 1, 2 1"
    );
}

#[tokio::test]
async fn a_writer_may_name_the_stored_version_or_the_next() {
    let db = pages(page::Entity).await;
    let claims = [
        "UPDATE page SET title = 'a', version = 1",
        "UPDATE page SET title = 'b', version = 3",
        "UPDATE page SET version = version + 1",
    ];
    assert_eq!(versions(&db, &claims).await, "2 2, 3 3, 4 4");
    for claim in ["3", "6", "NULL"] {
        let error = db
            .attempt(&format!("UPDATE page SET version = {claim} WHERE id = 1"))
            .await
            .unwrap_err();
        let expected = format!(
            r#"row (id = 1) of public."page" is at version 4, but the writer read {claim}"#
        );
        assert!(error.to_string().contains(&expected), "{error}");
    }

    let mut attempts = 0;
    let result = orm_triggers::retry(3, || {
        attempts += 1;
        db.attempt("UPDATE page SET version = 1")
    });
    assert_eq!((kind(result.await), attempts), (StaleRow, 1));
}

#[tokio::test]
async fn the_helpers_tell_a_stale_row_from_one_that_is_gone() {
    let db = pages(page::Entity).await;
    let db = &db.begin().await.unwrap();
    let read = page::Entity::find_by_id(1).one(db).await.unwrap().unwrap();
    let titled = |model: &page::Model, title: &str| page::ActiveModel {
        title: Set(Some(title.to_owned())),
        ..model.clone().into_active_model()
    };
    let saved = titled(&read, "a").update_checked(db).await.unwrap();
    assert_eq!(saved.version, 2);
    assert_eq!(kind(titled(&read, "b").update_checked(db).await), StaleRow);
    assert_eq!(
        kind(read.clone().into_active_model().update_checked(db).await),
        StaleRow
    );
    assert_eq!(kind(read.delete_checked(db).await), StaleRow);

    let mut from_a_form = titled(&read, "c");
    from_a_form.version = Set(3);
    assert_eq!(kind(from_a_form.clone().update_checked(db).await), StaleRow);
    from_a_form.not_set(page::Column::Version);
    assert_eq!(
        from_a_form.update_checked(db).await,
        Err(DbErr::AttrNotSet("version".to_owned()))
    );

    saved.delete_checked(db).await.unwrap();
    assert_eq!(kind(saved.delete_checked(db).await), RowGone);
    assert_eq!(kind(titled(&saved, "d").update_checked(db).await), RowGone);
}

#[tokio::test]
async fn of_eight_writers_that_read_one_version_exactly_one_wins() {
    let db = pages(page::Entity).await;
    for is_plain in [false, true] {
        let read = page::Entity::find_by_id(1)
            .one(&*db)
            .await
            .unwrap()
            .unwrap();
        db.run("BEGIN; SELECT FROM page FOR UPDATE").await;
        let mut writers = JoinSet::new();
        for writer in 1..=8 {
            let (session, mut page) =
                (db.another_session().await, read.clone().into_active_model());
            page.views = Set(read.views + writer);
            writers.spawn(async move {
                match is_plain {
                    true => page.reset_all().update(&session).await,
                    false => page.update_checked(&session).await,
                }
            });
        }
        db.until_someone_waits().await;
        db.run("COMMIT").await;
        let losers = writers.join_all().await.into_iter().filter(Result::is_err);
        assert_eq!(Vec::from_iter(losers.map(kind)), [StaleRow; 7]);
    }
}

#[tokio::test]
async fn to_the_other_attributes_it_is_a_fill() {
    use composed::Entity;
    let db = pages(Entity).await;
    db.run("UPDATE page SET views = 1").await;
    let quiet = "SELECT concat(count(*), ' ', (SELECT count(*) FROM page JOIN page_history USING (id, updated_at))) FROM page_history";
    assert_eq!(db.text(quiet).await, "2 2");

    db.run("UPDATE page SET title = 't'").await;
    let first = Entity::history_of(1).one(&*db).await.unwrap().unwrap();
    let reverted = Entity::revert(&*db, &first).await.unwrap();
    assert_eq!((reverted.version, &reverted.title), (4, &None));

    assert_eq!(kind(first.row.delete_checked(&*db).await), StaleRow);
    reverted.delete_checked(&*db).await.unwrap();
    assert_eq!(
        Entity::deleted().one(&*db).await.unwrap().unwrap().version,
        5
    );
    assert_eq!(kind(reverted.delete_checked(&*db).await), RowGone);
    let marked = reverted
        .soft_delete(&*db)
        .await
        .unwrap()
        .into_active_model();
    assert_eq!(kind(marked.update_checked(&*db).await), RowGone);
    db.assert_current(&TriggerSet::new().entity(Entity).entity(remark::Entity))
        .await;
}

#[tokio::test]
async fn a_column_that_is_no_integer_is_refused() {
    let db = Db::new(&TABLES.replace("version int", "version text")).await;
    db.assert_fix_works(touchy::Entity).await;
}
