//! Which parents a write touches, and how often. The rows are described at [`ROWS`].

use orm_triggers::prelude::*;
use sea_orm::EntityTrait;

use crate::support::board::*;

#[tokio::test]
async fn a_write_touches_the_parents_at_both_ends_and_theirs() {
    board()
        .await
        .assert_stamps(
            ROWS,
            &[
                ("INSERT INTO card VALUES (6, 3)", "board2 card6 list3"),
                (
                    "INSERT INTO card VALUES (6, 2), (7, 3), (8, NULL)",
                    "board1 board2 card6 card7 card8 list2 list3",
                ),
                ("INSERT INTO card VALUES (6, NULL)", "card6"),
                ("INSERT INTO card VALUES (5, 1) ON CONFLICT DO NOTHING", ""),
                (
                    "UPDATE card SET views = 1 WHERE id = 4",
                    "board1 card4 list2",
                ),
                (
                    "UPDATE card SET data = '[]' WHERE id = 4",
                    "board1 card4 list2",
                ),
                (
                    "UPDATE card SET views = (id = 5)::int",
                    "board2 card5 list3",
                ),
                ("UPDATE card SET views = 0, data = '{}'", ""),
                ("UPDATE card SET views = 0, data = '{}' WHERE id = 1", ""),
                (
                    "UPDATE card SET updated_at = now() WHERE id = 4",
                    "board1 card4 list2",
                ),
                (
                    "UPDATE card SET list_id = 3 WHERE id = 3",
                    "board1 board2 card3 list1 list3",
                ),
                (
                    "UPDATE card SET list_id = NULL WHERE id = 5",
                    "board2 card5 list3",
                ),
                ("UPDATE card SET id = 9 WHERE id = 5", "board2 card9 list3"),
                ("DELETE FROM card WHERE id = 3", "board1 list1"),
                ("DELETE FROM card WHERE id > 3", "board1 board2 list2 list3"),
                (
                    "DELETE FROM card WHERE id > 3; TRUNCATE card CASCADE",
                    "board1 board2 label1 label2 list1 list2 list3",
                ),
                ("TRUNCATE list CASCADE", "board1 board2 label1 label2"),
                ("SET LOCAL orm_triggers.paused = on; DELETE FROM card", ""),
            ],
        )
        .await;
}

#[tokio::test]
async fn moving_a_card_stamps_it_and_its_list_but_no_card_that_shifted() {
    let db = board().await;
    assert_eq!(
        db.stamped_by("UPDATE card SET position = 1 WHERE id = 3")
            .await,
        "board1 card3 list1"
    );
    let card = card::Entity::find_by_id(3)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    assert!(card.move_to(&*db, 3).await.unwrap().updated_at > card.updated_at);
    assert_eq!(
        db.text("SELECT id FROM card WHERE updated_at <> 'epoch'")
            .await,
        "3"
    );
}

#[tokio::test]
async fn links_touch_at_both_ends() {
    board()
        .await
        .assert_stamps(
            ROWS,
            &[
                (
                    "UPDATE card SET title = 't' WHERE id = 1",
                    "board1 card1 label1 label2 list1",
                ),
                (
                    "UPDATE card SET title = 't' WHERE id IN (2, 3)",
                    "board1 card2 card3 label2 list1",
                ),
                (
                    "UPDATE card SET views = 1 WHERE id = 1",
                    "board1 card1 list1",
                ),
                ("INSERT INTO card_label VALUES (5, 3)", "label3"),
                (
                    "UPDATE card_label SET label_id = 3 WHERE card_id = 2",
                    "label2 label3",
                ),
                (
                    "UPDATE card_label SET card_id = 5 WHERE label_id = 1",
                    "label1",
                ),
                ("UPDATE card_label SET note = 'n'", ""),
                ("DELETE FROM card_label WHERE card_id = 2", "label2"),
                ("TRUNCATE card_label", "label1 label2"),
            ],
        )
        .await;
}

#[tokio::test]
async fn deletes_that_cascade_touch_what_remains() {
    board()
        .await
        .assert_stamps(
            ROWS,
            &[
                (
                    "DELETE FROM card WHERE id = 1",
                    "board1 label1 label2 list1",
                ),
                ("DELETE FROM list WHERE id = 1", "board1 label1 label2"),
                ("DELETE FROM board", "label1 label2"),
                ("DELETE FROM label WHERE id = 2", ""),
            ],
        )
        .await;
}

#[tokio::test]
async fn a_statement_writes_each_parent_once() {
    let db = board().await;
    count_writes(&db, &["board", "list", "label"]).await;
    for (statement, written) in [
        (
            "INSERT INTO card SELECT n, 1 FROM generate_series(10, 10009) n",
            "board1 list1",
        ),
        (
            "UPDATE card SET title = 't' WHERE list_id = 1",
            "board1 label1 label2 list1",
        ),
        (
            "INSERT INTO card VALUES (4, 2), (6, 2), (7, 1) ON CONFLICT (id) DO UPDATE SET views = 7",
            "board1 list1 list2",
        ),
        (
            "DELETE FROM card WHERE id > 9 OR id = 2",
            "board1 label2 list1",
        ),
        // The parents have this transaction's time after the first.
        (
            "UPDATE card SET views = 8 WHERE id = 1; UPDATE card SET views = 9 WHERE id = 1",
            "board1 list1",
        ),
    ] {
        assert_eq!(writes_of(&db, statement).await, written, "{statement}");
    }
    db.copy_in("COPY card (id, list_id) FROM STDIN", "20\t3\n21\t3\n")
        .await;
    assert_eq!(
        db.text("SELECT name FROM writes ORDER BY 1").await,
        "board1 board2 list1 list3"
    );
}

#[tokio::test]
async fn a_later_time_stays_and_the_touch_is_passed_on() {
    let db = board().await;
    let statement =
        "SET LOCAL orm_triggers.paused = on; UPDATE list SET updated_at = 'infinity' WHERE id = 3;
                     RESET orm_triggers.paused; DELETE FROM card WHERE id = 5";
    assert_eq!(db.stamped_by(statement).await, "board2 list3");
    assert_eq!(
        db.text("SELECT updated_at FROM list WHERE id = 3").await,
        "infinity"
    );
}

entity! {
    #[sea_orm(table_name = "card")]
    #[auto_fill]
    #[cascade_touch(parent = "super::list::Entity", foreign_key = "list_id", ignore = "views")]
    #[cascade_touch(parent = "super::label::Entity", through = "super::card_label::Entity", on = "insert, delete")]
    narrow {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub list_id: Option<i32>,
        pub views: i32,
        pub updated_at: DateTimeUtc,
    }
}

#[tokio::test]
async fn ignore_and_on_narrow_what_touches() {
    let db = board().await;
    db.run("ALTER TABLE card ALTER position DROP NOT NULL")
        .await;
    db.sync(narrow::Entity).await.unwrap();
    db.assert_stamps(
        ROWS,
        &[
            ("UPDATE card SET views = 1 WHERE id = 4", "card4"),
            ("UPDATE card SET views = 1 WHERE id > 3", "card4 card5"),
            (
                "UPDATE card SET views = 1, title = 't' WHERE id = 1",
                "board1 card1 list1",
            ),
            (
                "UPDATE card SET views = 1, list_id = 3 WHERE id > 3",
                "board1 board2 card4 card5 list2 list3",
            ),
            (
                "UPDATE card SET updated_at = now() WHERE id = 5",
                "board2 card5 list3",
            ),
            ("UPDATE card_label SET label_id = 3 WHERE card_id = 2", ""),
            ("DELETE FROM card_label WHERE card_id = 2", "label2"),
        ],
    )
    .await;
}

macro_rules! ring {
    ($name:ident, $table:tt, $other:tt) => {
        entity! {
            #[sea_orm(table_name = $table)]
            #[auto_fill(column = "updated_at", value = "'2001-01-01'::timestamptz", force)]
            #[cascade_touch(parent = $other, foreign_key = "up", value = "clock_timestamp()")]
            #[cascade_touch(parent = $other, foreign_key = "up", column = "touches", value = "old.touches + 1")]
            $name {
                #[sea_orm(primary_key)]
                pub id: i32,
                pub up: Option<i32>,
                pub touches: i32,
                pub updated_at: DateTimeUtc,
            }
        }
    };
}

ring!(hen, "hen", "super::egg::Entity");
ring!(egg, "egg", "super::hen::Entity");
ring!(folder, "folder", "Entity");

const RING: &str = "(id int PRIMARY KEY, up int, touches int NOT NULL DEFAULT 0, updated_at timestamptz, name text)";

#[tokio::test]
async fn a_cycle_of_tables_ends_and_a_forced_fill_gives_way() {
    let db = Db::with(&format!("CREATE TABLE hen {RING}; CREATE TABLE egg {RING}; INSERT INTO hen VALUES (1, 1), (2, 2); INSERT INTO egg VALUES (1, 2), (2, 1)"), hen::Entity).await;
    db.sync(egg::Entity).await.unwrap();
    for round in 1..=2 {
        db.run(&format!("UPDATE hen SET name = {round} WHERE id = 1"))
            .await;
        let rows = "SELECT DISTINCT touches || ' ' || (updated_at > '2020-01-01') FROM (TABLE hen UNION ALL TABLE egg) r";
        assert_eq!(db.text(rows).await, format!("{round} true"));
    }
}

entity! {
    #[sea_orm(table_name = "egg")]
    #[auto_fill]
    #[cascade_touch(parent = "Entity", foreign_key = "up", column = "touches", value = "old.touches + 1")]
    counting {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub up: Option<i32>,
        pub touches: i32,
        pub updated_at: DateTimeUtc,
    }
}

#[tokio::test]
async fn a_touch_of_one_column_fills_another_but_only_forwards() {
    let rows = "INSERT INTO egg VALUES (1, NULL, 0, 'epoch'), (2, 1, 0, 'infinity')";
    let db = Db::with(
        &format!("CREATE TABLE egg {RING}; {rows}"),
        counting::Entity,
    )
    .await;
    db.run("INSERT INTO egg VALUES (3, 2)").await;
    assert_eq!(
        db.text("SELECT id FROM egg ORDER BY updated_at, id").await,
        "1 3 2"
    );
    assert_eq!(
        db.text("SELECT count(DISTINCT updated_at) || ' ' || sum(touches) FROM egg")
            .await,
        "2 2"
    );
}

entity! {
    #[sea_orm(table_name = "hen")]
    #[cascade_touch(parent = "super::plain_egg::Entity", foreign_key = "up")]
    plain_hen {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub up: i32,
        pub updated_at: DateTimeUtc,
    }
}

entity! {
    #[sea_orm(table_name = "egg")]
    #[cascade_touch(parent = "super::plain_hen::Entity", foreign_key = "up")]
    plain_egg {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub up: i32,
        pub updated_at: DateTimeUtc,
    }
}

#[tokio::test]
async fn a_cycle_ends_although_its_rows_never_come_to_hold_the_time() {
    // One column rounds the time down, and the other is ahead of it.
    for (column, start) in [("date", "epoch"), ("timestamptz", "infinity")] {
        let table = format!("AS SELECT 1 AS id, 1 AS up, '{start}'::{column} AS updated_at");
        let db = Db::with(
            &format!("CREATE TABLE hen {table}; CREATE TABLE egg {table}"),
            plain_hen::Entity,
        )
        .await;
        db.sync(plain_egg::Entity).await.unwrap();
        db.run("INSERT INTO hen VALUES (2, 1)").await;
        assert_eq!(
            db.text("SELECT updated_at >= current_date FROM hen WHERE id = 1")
                .await,
            "true"
        );
    }
}

#[tokio::test]
async fn touches_climb_a_self_reference_of_any_depth_and_end_in_a_cycle() {
    let chain = "INSERT INTO folder SELECT n, nullif(n - 1, 0) FROM generate_series(1, 5000) n";
    let db = Db::with(
        &format!("CREATE TABLE folder {RING}; {chain}"),
        folder::Entity,
    )
    .await;
    let touches = "SELECT touches || 'x' || count(*) FROM folder GROUP BY touches ORDER BY touches";
    db.run("UPDATE folder SET name = 'n' WHERE id IN (10, 4001)")
        .await;
    assert_eq!(db.text(touches).await, "0x1000 1x4000");
    db.run("UPDATE folder SET up = 3 WHERE id = 1").await;
    assert_eq!(db.text(touches).await, "0x1000 1x3997 2x3");
    assert_eq!(
        db.text("SELECT count(*) FROM folder WHERE updated_at > '2020-01-01'")
            .await,
        "4000"
    );
}

#[tokio::test]
async fn a_role_that_may_write_only_the_child_touches_the_parent() {
    let db = board_after(&format!(
        "GRANT CREATE ON SCHEMA public TO {OWNER}; SET ROLE {OWNER}"
    ))
    .await;
    db.run(&format!(
        "GRANT SELECT, UPDATE ON card TO {APP}; ALTER TABLE list ENABLE ROW LEVEL SECURITY"
    ))
    .await;
    let as_app = format!("SET LOCAL ROLE {APP}; SET LOCAL search_path = ''");
    assert_eq!(
        db.stamped_by(&format!(
            "{as_app}; UPDATE public.card SET title = 't' WHERE id = 2"
        ))
        .await,
        "board1 card2 label2 list1"
    );
    assert!(
        db.attempt(&format!(
            "{as_app}; UPDATE public.list SET updated_at = now()"
        ))
        .await
        .is_err()
    );

    db.run("ALTER TABLE list FORCE ROW LEVEL SECURITY").await;
    let error = db.attempt("UPDATE card SET title = 'u'").await.unwrap_err();
    assert!(error.to_string().contains("row-level security"), "{error}");
}

#[tokio::test]
async fn plans_made_for_one_row_stay_linear() {
    let db = board().await;
    db.run("ANALYZE").await;
    for _ in 0..7 {
        db.run("UPDATE card SET title = title || 'x', list_id = 3 - list_id WHERE id = 1; UPDATE card SET views = views + 1 WHERE id = 1").await;
    }
    db.run("INSERT INTO list SELECT n, 1 FROM generate_series(10, 2009) n; INSERT INTO card SELECT id, id FROM list WHERE id > 9;
            INSERT INTO card_label SELECT id, 3 FROM card").await;
    for table in ["list", "card_label"] {
        let reads = db
            .reads(table, "UPDATE card SET title = title || 'x'")
            .await;
        assert!((2000..20_000).contains(&reads), "read {reads} of {table}");
    }
}

entity! {
    #[sea_orm(table_name = "list")]
    #[auto_fill]
    #[cascade_touch(parent = "super::board::Entity", foreign_key = "board_id", ignore = "updated_at")]
    quiet_list {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub board_id: i32,
        pub updated_at: DateTimeUtc,
    }
}

#[tokio::test]
async fn ignoring_the_touched_column_ends_the_chain() {
    let db = board().await;
    db.sync(quiet_list::Entity).await.unwrap();
    db.assert_stamps(
        ROWS,
        &[
            ("DELETE FROM card WHERE id = 5", "list3"),
            ("DELETE FROM card WHERE id > 3", "list2 list3"),
            (
                "UPDATE list SET board_id = 1 WHERE id = 3",
                "board1 board2 list3",
            ),
        ],
    )
    .await;
}
