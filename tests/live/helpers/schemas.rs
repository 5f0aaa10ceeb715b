//! Tables, rights and sizes that a routine must cope with.

use orm_triggers::prelude::*;
use sea_orm::{EntityTrait, Set, TransactionTrait};

use crate::positioned::helpers::{list, new_card, stale};
use crate::support::*;

entity! {
    #[sea_orm(table_name = "line")]
    #[positioned]
    line {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub position: i16,
    }
}

#[tokio::test]
async fn a_table_may_have_the_name_of_a_built_in_type() {
    let table = "CREATE TABLE line (id serial PRIMARY KEY, position smallint NOT NULL)";
    let db = Db::with(table, line::Entity).await;
    db.run("INSERT INTO line VALUES (DEFAULT)").await;
    let new: line::ActiveModel = Default::default();
    let inserted = new.insert_at(&*db, i64::MAX).await.unwrap();
    assert_eq!(inserted, line::Model { id: 2, position: 2 });

    let types = "SELECT typname FROM pg_type WHERE typnamespace = 'pg_catalog'::regnamespace";
    for name in db.texts(types).await {
        use orm_triggers_sql::{TableName, helpers::Routine};
        let (table, spec) = (TableName::new(None, &name), line::Entity::LISTS.__spec());
        let routine = Routine::of_list(&table, &[], &spec, &[]);
        assert!(routine.schema_query().is_some(), "{name}");
    }
}

#[tokio::test]
async fn rights_on_the_models_columns_are_enough() {
    let db = Db::board(card::Entity).await;
    let columns = "id, list, position, hidden, title";
    db.run(&format!(
        "ALTER TABLE card ADD secret text DEFAULT 'hush';
         GRANT SELECT ({columns}), INSERT ({columns}), UPDATE (list, position), DELETE ON card TO {APP}; SET ROLE {APP}"
    ))
    .await;
    assert_eq!(
        stale("a")
            .move_to_group(&*db, list("B"))
            .await
            .unwrap()
            .position,
        Some(3)
    );
    new_card("e", "A").insert_at(&*db, 1).await.unwrap();
    card::Entity::reorder(&*db, ["d", "c"]).await.unwrap();
    stale("x").remove(&*db).await.unwrap();

    let reply = r#"SELECT format('SELECT %s(''{"action": "hold", "row": ["a"]}'')::text', oid::regproc)
                   FROM pg_proc WHERE proname ~ '_public_routine$'"#;
    let reply = db.attempt_texts(&db.text(reply).await).await.unwrap();
    assert_eq!(reply, [r#"{"rows": "{\"(a,B,2,f,,)\"}"}"#]);
    db.run("RESET ROLE").await;
    assert_eq!(db.lists().await, "A: e b d c | B: y a");
}

#[tokio::test]
async fn a_routine_lends_no_right_and_needs_none() {
    let db = Db::board(card::Entity).await;
    db.run(&format!("GRANT SELECT ON card TO {APP}; SET ROLE {APP}"))
        .await;
    let error = stale("a").move_down(&*db).await.unwrap_err();
    assert_eq!(sqlstate(&error), "42501");
    db.run(&format!(
        "RESET ROLE; GRANT UPDATE ON card TO {APP};
         REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA public FROM PUBLIC; SET ROLE {APP}"
    ))
    .await;
    assert_eq!(stale("a").move_down(&*db).await.unwrap().position, Some(2));
}

#[tokio::test]
async fn each_tenant_has_its_own_routine_or_none() {
    let db = Db::board(card::Entity).await;
    db.run(&format!(
        "CREATE SCHEMA tenant; SET search_path = tenant, public; {CARD}"
    ))
    .await;
    db.run("INSERT INTO card VALUES ('a', 'A', 1), ('b', 'A', 2)")
        .await;
    let error = stale("a").move_down(&*db).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::NotInstalled));
    db.sync(card::Entity).await.unwrap();
    stale("a").move_down(&*db).await.unwrap();
    assert_eq!(db.lists().await, "A: b a");
    db.run("RESET search_path").await;
    assert_eq!(db.lists().await, START);
}

#[tokio::test]
async fn a_trigger_sees_the_session_as_under_plain_sql() {
    let db = Db::board(card::Entity).await;
    let seen = "NEW.title := concat_ws(' ', pg_trigger_depth(), current_setting('datestyle'), current_setting('search_path'))";
    add_trigger(
        &db,
        "look",
        "BEFORE INSERT OR UPDATE ON card FOR EACH ROW",
        seen,
    )
    .await;
    db.run("SET datestyle = German; SET search_path = nowhere, public")
        .await;
    for card in [
        stale("a").move_down(&*db).await,
        new_card("e", "A").insert_at(&*db, 9).await,
    ] {
        assert_eq!(
            card.unwrap().title.unwrap(),
            "1 German, DMY nowhere, public"
        );
    }
}

#[tokio::test]
async fn a_trigger_may_choose_another_list() {
    let db = Db::board(card::Entity).await;
    let event = "BEFORE INSERT OR UPDATE ON card FOR EACH ROW";
    add_trigger(&db, "shout", event, "NEW.list := upper(NEW.list)").await;
    new_card("e", "a").insert_at(&*db, 3).await.unwrap();
    stale("x").move_to_group(&*db, list("a")).await.unwrap();
    assert_eq!(db.lists().await, "A: a b e c d x | B: y");
}

#[tokio::test]
async fn any_text_arrives_as_it_was_written() {
    let db = Db::board(card::Entity).await;
    db.run("SET standard_conforming_strings = off").await;
    let transaction = db.begin().await.unwrap();
    for text in [
        "",
        "NULL",
        "it's \\ \"$body$\" $query$ %s %L",
        "(a,{b})\n\u{1}é",
    ] {
        let mut new = new_card(text, text);
        new.title = Set(Some(text.to_owned()));
        let card = new.insert_at(&transaction, 1).await.unwrap();
        let stored = card::Entity::find_by_id(text).one(&transaction).await;
        assert_eq!(stored.unwrap().as_ref(), Some(&card));
        assert_eq!([card.list.unwrap(), card.title.unwrap()], [text; 2]);
        assert_eq!(
            card::Entity::reorder(&transaction, [text]).await.unwrap()[0].id,
            text
        );
    }
}

#[tokio::test]
async fn reorder_takes_100_000_keys_and_reads_each_row_a_few_times() {
    let db = Db::with(&format!("{CARD}; ANALYZE card"), card::Entity).await;
    db.restart().await;
    // What was planned for a few rows must not serve for many.
    for _ in 0..6 {
        card::Entity::reorder(&*db, ["b", "a"]).await.unwrap();
    }
    db.run("INSERT INTO card SELECT n, 'C' FROM generate_series(1, 100000) n")
        .await;
    let keys: Vec<_> = (1..=100_000).rev().map(|key| key.to_string()).collect();
    let transaction = db.begin().await.unwrap();
    let before = transaction.rows_handled().await;
    let cards = card::Entity::reorder(&transaction, &keys).await.unwrap();
    let handled = transaction.rows_handled().await - before;
    assert!(handled < 2_000_000, "{handled}");
    let expected = keys.into_iter().zip((1..).map(Some));
    assert!(
        cards
            .into_iter()
            .map(|it| (it.id, it.position))
            .eq(expected)
    );
}

#[tokio::test]
async fn a_domain_that_refuses_a_stored_or_hidden_value_stops_no_helper() {
    let db = Db::board(card::Entity).await;
    let columns = "id, list, position, hidden, title";
    db.run(&format!(
        "CREATE DOMAIN words AS text; CREATE DOMAIN heading AS words; CREATE DOMAIN secret AS text NOT NULL DEFAULT 'x';
         ALTER TABLE card ADD secret secret, ALTER title TYPE heading; UPDATE card SET title = 'old ' || id;
         ALTER DOMAIN words ADD CHECK (VALUE !~ '^old') NOT VALID;
         GRANT SELECT ({columns}), INSERT, UPDATE, DELETE ON card TO {APP}"
    ))
    .await;
    for role in ["NONE", APP] {
        let transaction = db.begin().await.unwrap();
        transaction.run(&format!("SET LOCAL ROLE {role}")).await;
        let moved = stale("a").move_down(&transaction).await.unwrap();
        assert_eq!(
            (moved.position, moved.title.unwrap()),
            (Some(2), "old a".to_owned())
        );
        let cards = card::Entity::reorder(&transaction, ["d", "c"])
            .await
            .unwrap();
        assert_eq!(
            Vec::from_iter(cards.into_iter().map(|it| it.id)),
            ["d", "c"]
        );
        new_card("e", "B").insert_at(&transaction, 1).await.unwrap();
        assert_eq!(stale("x").remove(&transaction).await.unwrap().id, "x");
        transaction.run("RESET ROLE").await;
        assert_eq!(transaction.lists().await, "A: b a d c | B: e y");
    }
}

entity! {
    #[sea_orm(table_name = "line")]
    #[positioned]
    tagged {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub position: i16,
        pub code: String,
        #[sea_orm(select_as = "text[]")]
        pub tags: Vec<String>,
    }
}

#[tokio::test]
async fn nor_does_an_array_of_such_a_domain() {
    let table = "CREATE DOMAIN tag AS text; CREATE TABLE line (id int PRIMARY KEY, position smallint, code char(3), tags tag[]);
        INSERT INTO line SELECT n, n, 'a', '{old}' FROM generate_series(1, 2) n";
    let db = Db::with(table, tagged::Entity).await;
    db.run("ALTER DOMAIN tag ADD CHECK (VALUE <> 'old') NOT VALID")
        .await;
    let moved = tagged::Entity::reorder(&*db, [2, 1]).await.unwrap();
    assert_eq!(moved, tagged::Entity::list(()).all(&*db).await.unwrap());
}

#[tokio::test]
async fn rows_trade_places_all_or_not_at_all() {
    let db = Db::board(card::Entity).await;
    db.grant_plain_rights().await;
    db.run(&format!(
        "ALTER TABLE card ENABLE ROW LEVEL SECURITY; CREATE POLICY everything ON card FOR SELECT USING (true);
         CREATE POLICY most ON card FOR UPDATE USING (id <> 'b'); SET ROLE {APP}"
    ))
    .await;
    for error in [
        stale("x").swap_with(&*db, &stale("b")).await.unwrap_err(),
        stale("b").swap_with(&*db, &stale("d")).await.unwrap_err(),
        card::Entity::reorder(&*db, ["b", "c", "a"])
            .await
            .unwrap_err(),
    ] {
        assert_eq!(sqlstate(&error), "42501", "{error}");
    }
    assert_eq!(db.lists().await, START);
    card::Entity::reorder(&*db, ["c", "b", "a"]).await.unwrap();
}
