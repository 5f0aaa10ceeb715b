//! What counts as a change, and whose value wins.

use sea_orm::{ActiveModelTrait, Set};

use crate::support::board::*;

const DOC: &str = "CREATE DOMAIN tally AS int NOT NULL;
    CREATE TABLE doc (id int PRIMARY KEY, title text, views tally DEFAULT 0, version int NOT NULL DEFAULT 1, author text,
        updated_at timestamptz NOT NULL, seen_at timestamp, data json DEFAULT '{}', area polygon DEFAULT '((0,0),(1,1))',
        shout text GENERATED ALWAYS AS (upper(title) || views) STORED)";

const ROWS: &str = "TRUNCATE doc; INSERT INTO doc (id, title) VALUES (1, 'a'), (2, 'b')";

macro_rules! doc {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        entity! {
            #[sea_orm(table_name = "doc")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub title: Option<String>,
                pub views: i32,
                #[sea_orm(column_name = "version")]
                pub revision: i32,
                pub author: Option<String>,
                pub updated_at: DateTimeUtc,
                pub seen_at: Option<DateTime>,
            }
        }
    };
}

doc!(
    #[auto_fill]
    plain
);
doc!(
    #[auto_fill(watch = "title, author")]
    watching
);
doc!(
    #[auto_fill(ignore = "views")]
    #[auto_fill(column = "seen_at")]
    #[auto_fill(
        column = "revision",
        value = "old.revision + 1",
        force,
        ignore = "views"
    )]
    versioned
);
doc!(
    #[auto_fill(force)]
    #[auto_fill(
        column = "author",
        value = "current_user || $q$ on '$body$${schema}: $q$ || new.title -- old.x\n || E'\\x21'"
    )]
    signed
);

#[tokio::test]
async fn only_a_real_change_is_stamped() {
    let db = Db::with(DOC, plain::Entity).await;
    db.assert_stamps(ROWS, &[
        ("UPDATE doc SET title = 'a'", "doc2"),
        ("UPDATE doc SET title = NULL WHERE id = 1", "doc1"),
        ("UPDATE doc SET data = '{}', area = area, title = title, updated_at = updated_at", ""),
        ("UPDATE doc SET data = '{ }' WHERE id = 1", "doc1"),
        ("UPDATE doc SET id = 3 WHERE id = 1", "doc3"),
        ("INSERT INTO doc (id, title) VALUES (1, 'a'), (2, 'c'), (3, 'c') ON CONFLICT (id) DO UPDATE SET title = excluded.title", "doc2 doc3"),
        ("SET LOCAL orm_triggers.paused = on; UPDATE doc SET title = 'x'", ""),
    ]).await;
}

#[tokio::test]
async fn columns_that_come_and_go_later_are_followed_in_open_sessions() {
    let db = Db::with(DOC, plain::Entity).await;
    db.run(&format!("{ROWS}; UPDATE doc SET title = 'x'")).await;
    db.another_session().await.run("ALTER TABLE doc DROP shout, DROP area, ADD note text, ADD twice int GENERATED ALWAYS AS (2 * id) STORED").await;
    db.assert_stamps(
        ROWS,
        &[
            ("UPDATE doc SET title = title", ""),
            ("UPDATE doc SET note = 'n' WHERE id = 2", "doc2"),
        ],
    )
    .await;
}

#[tokio::test]
async fn the_orm_gets_the_filled_values_back() {
    let db = Db::with(DOC, versioned::Entity).await;
    let mut doc = versioned::ActiveModel {
        id: Set(1),
        ..Default::default()
    };
    let inserted = doc.clone().insert(&*db).await.unwrap();
    doc.title = Set(Some("t".to_owned()));
    db.run("SET TimeZone = 'Asia/Tokyo'").await;
    let updated = doc.update(&*db).await.unwrap();
    assert_eq!((inserted.revision, updated.revision), (1, 2));
    assert!(inserted.updated_at < updated.updated_at);
    assert_eq!(updated.seen_at, Some(updated.updated_at.naive_utc()));
}

#[tokio::test]
async fn a_value_that_the_statement_sets_wins_unless_forced() {
    let is_kept = "RETURNING updated_at = '2001-01-01'";
    for (db, expected) in [
        (Db::with(DOC, plain::Entity).await, "true"),
        (Db::with(DOC, signed::Entity).await, "false"),
    ] {
        for statement in [
            "INSERT INTO doc (id, updated_at) VALUES (3, '2001-01-01')",
            "UPDATE doc SET updated_at = '2001-01-01', title = 'x' WHERE id = 1",
            "UPDATE doc SET updated_at = '2001-01-01' WHERE id = 2",
        ] {
            db.run(ROWS).await;
            assert_eq!(
                db.text(&format!("{statement} {is_kept}")).await,
                expected,
                "{statement}"
            );
        }
    }
}

#[tokio::test]
async fn watch_and_ignore_narrow_what_counts() {
    Db::with(DOC, watching::Entity)
        .await
        .assert_stamps(
            ROWS,
            &[
                ("UPDATE doc SET views = 1, data = '[]'", ""),
                ("UPDATE doc SET title = 'a'", "doc2"),
                ("UPDATE doc SET author = 'me' WHERE id = 1", "doc1"),
            ],
        )
        .await;

    let db = Db::with(DOC, versioned::Entity).await;
    for (statement, stamped, versions) in [
        // The other fills and the generated column change with it, and do not count either.
        ("UPDATE doc SET views = 1", "", "1 1"),
        ("UPDATE doc SET views = 1, title = 'a'", "doc2", "1 2"),
        ("UPDATE doc SET version = 9", "", "1 1"),
        (
            "UPDATE doc SET version = 9, data = '[]' WHERE id = 1",
            "doc1",
            "2 1",
        ),
    ] {
        db.assert_stamps(ROWS, &[(statement, stamped)]).await;
        assert_eq!(
            db.text("SELECT version FROM doc ORDER BY id").await,
            versions,
            "{statement}"
        );
    }
}

#[tokio::test]
async fn an_expression_keeps_its_text_and_sees_the_writer() {
    let db = Db::with(&format!("{DOC}; GRANT ALL ON doc TO {APP}"), signed::Entity).await;
    db.run(&format!("SET ROLE {APP}; SET search_path = ''"))
        .await;
    assert_eq!(
        db.text("INSERT INTO public.doc (id, title) VALUES (1, 't') RETURNING author")
            .await,
        format!("{APP} on '$body$${{schema}}: t!")
    );
}

entity! {
    #[sea_orm(table_name = "node")]
    #[nested_set(on_delete = "promote")]
    #[auto_fill]
    node {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub parent_id: Option<i32>,
        pub left_key: i32,
        pub right_key: i32,
        pub updated_at: DateTimeUtc,
    }
}

#[tokio::test]
async fn nodes_that_only_shift_are_not_stamped() {
    let table = "CREATE TABLE node (id int PRIMARY KEY, parent_id int, left_key int, right_key int, updated_at timestamptz)";
    let rows = "TRUNCATE node; INSERT INTO node VALUES (1, NULL), (2, 1), (3, 2), (4, 1)";
    Db::with(table, node::Entity)
        .await
        .assert_stamps(
            rows,
            &[
                ("UPDATE node SET parent_id = 4 WHERE id = 2", "node2"),
                ("INSERT INTO node VALUES (5, 3), (6, 3)", "node5 node6"),
                (
                    "UPDATE node SET left_key = left_key + 2, right_key = right_key + 2",
                    "",
                ),
                ("DELETE FROM node WHERE id = 2", "node3"),
            ],
        )
        .await;
}
