//! `#[writable_view]`, on the order book and on a base whose key is made of foreign keys.

use order_book::sheet;
use orm_triggers::State;
use sea_orm::ActiveValue::Set;
use sea_orm::{ActiveModelTrait, IntoActiveModel, TransactionTrait};
use sea_orm_migration::SchemaManager;

use crate::support::item::*;

async fn book() -> Db {
    let db = Db::new(order_book::SCHEMA).await;
    db.run(
        r#"INSERT INTO item (description, price) VALUES ('nail', 5), ('saw', 900), ('twin', 1), ('twin', 2);
           INSERT INTO "order" (customer) VALUES ('Acme'); INSERT INTO line (order_id, item_id) VALUES (1, 1), (1, 3)"#,
    )
    .await;
    order_book::triggers().sync(&*db).await.unwrap();
    db
}

async fn lines(db: &Db) -> String {
    db.text("SELECT ROW(id, item_id, quantity) FROM line ORDER BY id")
        .await
}

#[tokio::test]
async fn writes_reach_the_base_and_return_the_views_row() {
    let db = book().await;
    let new = sheet::ActiveModel {
        order_id: Set(1),
        item: Set("saw".to_owned()),
        ..Default::default()
    };
    let row = new.insert(&*db).await.unwrap();
    assert_eq!((row.id, row.quantity, row.total), (3, 1, 900));

    let mut edit = row.into_active_model().reset_all();
    (edit.item, edit.quantity) = (Set("nail".to_owned()), Set(4));
    assert_eq!(edit.update(&*db).await.unwrap().total, 20);
    // An ambiguous description does no harm while it stays as it is.
    assert_eq!(
        db.text("UPDATE sheet SET quantity = quantity + 1 RETURNING total")
            .await
            .len(),
        7
    );
    assert_eq!(
        db.text("DELETE FROM sheet WHERE id = 1 RETURNING item")
            .await,
        "nail"
    );
    assert_eq!(lines(&db).await, "(2,3,2) (3,1,5)");

    let status = order_book::triggers().status(&*db).await.unwrap();
    assert!(
        status.iter().all(|it| it.state == State::Current),
        "{status:?}"
    );
}

#[tokio::test]
async fn a_value_that_matches_no_row_or_several_is_a_clear_error() {
    let db = book().await;
    for (statement, kind, text) in [
        (
            "INSERT INTO sheet (order_id, item) VALUES (1, 'axe')",
            TriggerError::NoMatch,
            "item = 'axe' matches no row of",
        ),
        (
            "UPDATE sheet SET item = 'twin'",
            TriggerError::AmbiguousMatch,
            "item = 'twin' matches 2 rows of",
        ),
    ] {
        let error = db.attempt(statement).await.unwrap_err();
        assert_eq!(error.trigger_error(), Some(kind));
        assert!(error.to_string().contains(text), "{error}");
    }
    assert_eq!(lines(&db).await, "(1,1,1) (2,3,1)");
}

#[tokio::test]
async fn rights_on_the_view_are_enough() {
    let db = book().await;
    db.run(&format!(
        "GRANT ALL ON sheet TO {APP}; SET LOCAL ROLE {APP};
         INSERT INTO sheet (order_id, item) VALUES (1, 'saw'); DELETE FROM sheet WHERE id < 3"
    ))
    .await;
    assert_eq!(lines(&db).await, "(3,2,1)");
}

#[tokio::test]
async fn no_concurrent_update_is_lost() {
    for (second, failure, outcome) in [
        (
            "UPDATE sheet SET quantity = quantity + 1",
            Some(TriggerError::SerializationFailure),
            "(1,1,2)",
        ),
        ("UPDATE sheet SET item = 'saw'", None, "(1,2,2)"),
        (
            "DELETE FROM sheet",
            Some(TriggerError::SerializationFailure),
            "(1,1,2)",
        ),
    ] {
        let db = book().await;
        db.run("BEGIN; UPDATE sheet SET quantity = quantity + 1 WHERE id = 1")
            .await;
        let other = db.another_session().await;
        let update = format!("{second} WHERE id = 1");
        let waiting = tokio::spawn(async move { other.attempt(&update).await });
        db.until_someone_waits().await;
        db.run("COMMIT").await;
        let result = waiting.await.unwrap();
        assert_eq!(
            result.err().map(|error| error.trigger_error().unwrap()),
            failure
        );
        assert!(lines(&db).await.starts_with(outcome));
    }
}

entity! {
    #[sea_orm(schema_name = "stock", table_name = "part")]
    part {
        #[sea_orm(primary_key, auto_increment = false)]
        pub maker: i32,
        #[sea_orm(primary_key, auto_increment = false)]
        pub number: i32,
        #[sea_orm(column_name = "La$bel")]
        pub name: String,
    }
}

entity! {
    #[sea_orm(table_name = "usage")]
    #[positioned]
    usage {
        #[sea_orm(primary_key, auto_increment = false)]
        pub maker: i32,
        #[sea_orm(primary_key, auto_increment = false)]
        pub number: i32,
        pub position: i32,
        pub note: Option<String>,
    }
}

entity! {
    #[sea_orm(table_name = "plan")]
    #[writable_view(
        base = "super::usage::Entity",
        lookup(column = "name", entity = "super::part::Entity", foreign_key = "maker, number"),
        rename(column = "step", to = "position"),
        security = "invoker"
    )]
    plan {
        #[sea_orm(primary_key, auto_increment = false)]
        pub name: String,
        #[sea_orm(column_name = "st$ep")]
        pub step: i32,
        pub note: Option<String>,
    }
}

const PLAN: &str = r#"CREATE SCHEMA stock;
    CREATE TABLE stock.part (maker int, number int, "La$bel" text, PRIMARY KEY (maker, number));
    INSERT INTO stock.part VALUES (1, 1, 'a'), (1, 2, 'b'), (2, 1, 'c');
    CREATE TABLE usage (maker int, number int, position int NOT NULL, note text DEFAULT 'none', PRIMARY KEY (maker, number));
    CREATE VIEW plan AS SELECT "La$bel" AS name, position AS "st$ep", note
    FROM usage JOIN stock.part USING (maker, number) WHERE note IS DISTINCT FROM 'hidden'"#;

#[tokio::test]
async fn a_lookup_may_be_the_key_and_the_base_may_keep_a_list() {
    let db = Db::new(PLAN).await;
    let both = TriggerSet::new().entity(usage::Entity).entity(plan::Entity);
    both.sync(&*db).await.unwrap();
    let returned = async |sql: &str| db.text(&format!("{sql} RETURNING plan")).await;
    assert_eq!(
        returned("INSERT INTO plan (name) VALUES ('a')").await,
        "(a,1,none)"
    );
    assert_eq!(
        returned("INSERT INTO plan VALUES ('b', 99, NULL)").await,
        "(b,2,)"
    );
    // The first row's move shifts the second, which is no conflict.
    db.run(r#"BEGIN; SAVEPOINT s; UPDATE plan SET "st$ep" = 3 - "st$ep"; COMMIT"#)
        .await;
    assert_eq!(
        returned("UPDATE plan SET name = 'c' WHERE name = 'a'").await,
        "(c,2,none)"
    );
    assert_eq!(
        returned("UPDATE plan SET note = 'hidden' WHERE name = 'b'").await,
        "(b,1,hidden)"
    );

    db.run(r#"UPDATE stock.part SET "La$bel" = 'c'"#).await;
    let error = db.attempt("DELETE FROM plan").await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::AmbiguousMatch));
}

#[tokio::test]
async fn a_column_that_cannot_be_written_is_refused_at_installation() {
    let generated = PLAN.replace(
        "DEFAULT 'none'",
        "GENERATED ALWAYS AS (position::text) STORED",
    );
    let error = Db::new(&generated)
        .await
        .sync(plan::Entity)
        .await
        .unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::InvalidValue));
    assert!(error.to_string().contains("`computed`"), "{error}");
}

#[tokio::test]
async fn a_view_that_is_replaced_gets_its_trigger_and_defaults_back() {
    let db = book().await;
    let replace = format!(
        "DROP VIEW sheet; CREATE VIEW{}",
        order_book::SCHEMA.split_once("CREATE VIEW").unwrap().1
    );
    let transaction = db.begin().await.unwrap();
    let manager = SchemaManager::new(&transaction);
    manager
        .without_triggers("sheet", transaction.attempt(&replace))
        .await
        .unwrap();
    transaction.commit().await.unwrap();
    assert_eq!(
        db.text("INSERT INTO sheet (order_id, item) VALUES (1, 'saw') RETURNING total")
            .await,
        "900"
    );
}

#[tokio::test]
async fn a_check_option_still_holds() {
    let db = book().await;
    db.run(
        "CREATE OR REPLACE VIEW sheet AS SELECT id, order_id, (SELECT description FROM item WHERE id = item_id) AS item,
             quantity, 0 AS total FROM line WHERE quantity < 5 WITH CHECK OPTION",
    )
    .await;
    db.run("UPDATE sheet SET quantity = 4").await;
    assert_eq!(
        sqlstate(
            &db.attempt("UPDATE sheet SET quantity = 5")
                .await
                .unwrap_err()
        ),
        "44000"
    );
}
