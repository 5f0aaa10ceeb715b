//! A fill neither undoes a foreign key's action nor makes it fail.

use crate::support::board::*;

const TABLES: &str = "CREATE TABLE usr (id int PRIMARY KEY);
    CREATE TABLE topic (id int PRIMARY KEY);
    CREATE TABLE post (id int PRIMARY KEY, title text, topic_id int REFERENCES topic ON DELETE SET NULL,
        updated_by int DEFAULT 0 REFERENCES usr ON DELETE ACTION_ ON UPDATE CASCADE,
        created_by int REFERENCES usr ON DELETE SET NULL ON UPDATE CASCADE)";

const ROWS: &str =
    "TRUNCATE usr, topic, post; INSERT INTO usr VALUES (0), (1), (7); INSERT INTO topic VALUES (1);
    SET app.usr = 7; INSERT INTO post (id, topic_id, updated_by) VALUES (1, 1, 7); SET app.usr = 1";

macro_rules! post {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        entity! {
            #[sea_orm(table_name = "post")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub updated_by: Option<i32>,
            }
        }
    };
}

post!(
    #[auto_fill(
        column = "updated_by",
        value = "current_setting('app.usr')::int",
        force
    )]
    forced
);
post!(
    #[auto_fill(column = "updated_by", value = "current_setting('app.usr')::int")]
    unforced
);

async fn assert_editors(db: &Db, cases: &[(&str, &str)]) {
    for (statement, expected) in cases {
        db.run(ROWS).await;
        db.run(statement).await;
        assert_eq!(
            db.text("SELECT updated_by FROM post").await,
            *expected,
            "{statement}"
        );
    }
}

#[tokio::test]
async fn an_action_on_the_column_has_the_last_word_and_one_on_another_is_a_change() {
    for (action, after_delete) in [("SET NULL", "NULL"), ("SET DEFAULT", "0")] {
        let db = Db::with(&TABLES.replace("ACTION_", action), forced::Entity).await;
        let cases = [
            ("DELETE FROM usr WHERE id = 7", after_delete),
            ("UPDATE usr SET id = 8 WHERE id = 7", "8"),
            ("DELETE FROM topic", "1"),
            ("UPDATE post SET updated_by = NULL", "7"),
        ];
        assert_editors(&db, &cases).await;
    }
}

#[tokio::test]
async fn a_triggers_own_update_is_no_action() {
    let db = Db::with(&TABLES.replace("ACTION_", "SET NULL"), forced::Entity).await;
    let body = "UPDATE ONLY \"public\".\"post\" SET \"updated_by\" = NULL WHERE true";
    add_trigger(&db, "meddle", "AFTER UPDATE ON topic FOR EACH ROW", body).await;
    assert_editors(&db, &[("UPDATE topic SET id = id", "7")]).await;
}

#[tokio::test]
async fn users_can_delete_themselves_and_change_their_own_key() {
    let db = Db::new(&TABLES.replace("ACTION_", "SET NULL")).await;
    let own_post = "SET app.usr = 7; UPDATE post SET created_by = 7";
    let (delete, rekey, by_another) = (
        format!("{own_post}; DELETE FROM usr WHERE id = 7"),
        format!("{own_post}; UPDATE usr SET id = 8 WHERE id = 7"),
        format!("{own_post}; SET app.usr = 1; DELETE FROM usr WHERE id = 7"),
    );
    let cases = [(&*delete, "NULL"), (&*rekey, "8"), (&*by_another, "1")];
    db.sync(forced::Entity).await.unwrap();
    assert_editors(&db, &cases).await;
    db.sync(unforced::Entity).await.unwrap();
    assert_editors(&db, &cases).await;
}

entity! {
    #[sea_orm(table_name = "topic")]
    topic {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub edits: i32,
        pub updated_by: Option<i32>,
    }
}

entity! {
    #[sea_orm(table_name = "topic")]
    #[auto_fill(column = "updated_by", value = "current_setting('app.usr')::int")]
    signed_topic {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub updated_by: Option<i32>,
    }
}

macro_rules! touching {
    ($name:ident, $column:tt = $value:tt) => {
        entity! {
            #[sea_orm(table_name = "post")]
            #[cascade_touch(parent = "super::topic::Entity", foreign_key = "topic_id", column = $column, value = $value)]
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub topic_id: Option<i32>,
            }
        }
    };
}

touching!(counting, "edits" = "old.edits + 1");
touching!(signing, "updated_by" = "current_setting('app.usr')::int");

#[tokio::test]
async fn also_where_the_action_arrives_by_a_touch_or_another_key() {
    let tables = TABLES.replace("ACTION_", "SET NULL")
        + "; ALTER TABLE topic ADD edits int DEFAULT 0, ADD updated_by int REFERENCES usr ON DELETE SET NULL,
             ADD owner int REFERENCES usr ON DELETE CASCADE";
    let set = orm_triggers::TriggerSet::new;
    for (triggers, link, signed) in [
        (
            set().entity(signed_topic::Entity).entity(counting::Entity),
            "post SET created_by",
            "topic",
        ),
        (
            set().entity(signing::Entity),
            "post SET created_by",
            "topic",
        ),
        (set().entity(unforced::Entity), "topic SET owner", "post"),
    ] {
        let db = Db::new(&tables).await;
        triggers.sync(&*db).await.unwrap();
        db.run("SET app.usr = 1").await;
        for (deleter, editor) in [(7, "1"), (0, "0")] {
            db.run(ROWS).await;
            db.run(&format!(
                "UPDATE {link} = 7; UPDATE {signed} SET updated_by = 1"
            ))
            .await;
            db.run(&format!("SET app.usr = {deleter}")).await;
            db.run("DELETE FROM usr WHERE id = 7").await;
            assert_eq!(
                db.text(&format!("SELECT updated_by FROM {signed}")).await,
                editor,
                "{link}"
            );
        }
    }
}

touching!(
    rounding,
    "updated_by" = "current_setting('app.usr')::numeric(5, 1)"
);

#[tokio::test]
async fn a_user_who_never_existed_is_refused_and_one_who_comes_later_is_kept() {
    let tables = TABLES.replace("ACTION_", "SET NULL")
        + "; ALTER TABLE topic ADD updated_by int CONSTRAINT it REFERENCES usr";
    let db = Db::with(&tables, rounding::Entity).await;
    db.run("SET app.usr = 1").await;
    db.run(ROWS).await;
    db.run("SET app.usr = 99; DELETE FROM usr WHERE id = 0")
        .await;
    let refused = db.attempt("UPDATE post SET title = 'a'").await.unwrap_err();
    assert_eq!(crate::support::sqlstate(&refused), "23503");

    db.run("ALTER TABLE topic ALTER CONSTRAINT it INITIALLY DEFERRED")
        .await;
    let writes = "SET app.usr = 99; UPDATE usr SET id = id; UPDATE post SET title = 'a'; INSERT INTO usr VALUES (99)";
    db.another_session().await.run(writes).await;
    assert_eq!(db.text("SELECT updated_by FROM topic").await, "99");
}
