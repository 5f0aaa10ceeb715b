//! Known answers, where a setting or some words once made a difference.

use orm_triggers::prelude::*;

use crate::history::support::{NOTE, note};
use crate::support::*;

const EVENT: &str =
    "CREATE TABLE event (id int PRIMARY KEY, at timestamptz, position int, seen_on date)";

macro_rules! event {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        entity! {
            #[sea_orm(table_name = "event")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub at: DateTimeUtc,
                pub position: i32,
                pub seen_on: Date,
            }
        }
    };
}

event!(
    #[positioned(group = "at")]
    #[auto_fill(column = "seen_on", value = "current_date")]
    listed
);
event!(
    #[protect(on = "delete", when = "old.at < '2026-01-01'")]
    by_constant
);
event!(
    #[protect(on = "delete", when = "old.at < '2026-01-01'", level = "statement")]
    by_statement
);
event!(
    #[protect(on = "delete", when = "old.at::date < '2026-01-01'")]
    by_cast
);
event!(
    #[protect(on = "delete", when = "old.at::text LIKE '2025-12-31 20%'")]
    by_text
);

#[tokio::test]
async fn a_group_whose_text_does_not_read_back_is_one_list() {
    let db = Db::with(EVENT, listed::Entity).await;
    db.run(
        "SET datestyle = 'SQL, DMY'; SET timezone = 'Asia/Kolkata';
         INSERT INTO event (id, at) SELECT generate_series(1, 3), 'epoch';
         INSERT INTO event VALUES (4, 'epoch', NULL), (5, 'epoch', 4), (6, 'epoch', 1)",
    )
    .await;
    let order = db.text("SELECT id FROM event ORDER BY position").await;
    assert_eq!(order, "6 1 2 5 3 4");
}

#[tokio::test]
async fn appends_return_their_positions_whatever_text_their_groups_have() {
    for (kind, [one, equal, other]) in [
        ("float8", ["1.0000001", "1.0000001", "1.0000002"]),
        ("numeric", ["1.0", "1.00", "2"]),
        ("citext", ["a", "A", "b"]),
        ("varbit", ["1", "1", "10"]),
    ] {
        let table = EVENT.replace("timestamptz", kind);
        let db = Db::with(&format!("CREATE EXTENSION citext; {table}"), listed::Entity).await;
        db.run("SET extra_float_digits = -15").await;
        let insert = format!(
            "INSERT INTO event VALUES (1, '{one}'), (2, '{other}'), (3, '{equal}') RETURNING position"
        );
        assert_eq!(db.text(&insert).await, "1 1 2", "{kind}");
    }
}

#[tokio::test]
async fn a_date_is_stamped_with_that_of_utc() {
    let db = Db::with(EVENT, listed::Entity).await;
    // At any hour, one of these has another date.
    for (id, zone) in [(1, "Etc/GMT-14"), (2, "Etc/GMT+12")] {
        db.run(&format!("SET timezone = '{zone}'")).await;
        let insert = format!(
            "INSERT INTO event VALUES ({id}) RETURNING seen_on = (now() AT TIME ZONE 'UTC')::date"
        );
        assert_eq!(db.text(&insert).await, "true");
    }
}

#[tokio::test]
async fn a_guard_has_the_verdict_of_utc_whoever_installs_it_and_whoever_writes() {
    let set = TriggerSet::new;
    for triggers in [
        set().entity(by_constant::Entity),
        set().entity(by_statement::Entity),
        set().entity(by_cast::Entity),
        set().entity(by_text::Entity),
    ] {
        for zone in ["Asia/Tokyo", "America/Lima"] {
            let db = Db::new(&format!(
                "{EVENT}; SET timezone = '{zone}'; SET datestyle = German"
            ))
            .await;
            triggers.sync(&*db).await.unwrap();
            db.run("INSERT INTO event VALUES (1, '2025-12-31 20:00Z'), (2, '2026-01-01 01:00Z')")
                .await;
            let refused = db.attempt("DELETE FROM event WHERE id = 1").await;
            assert_eq!(
                refused.unwrap_err().trigger_error(),
                Some(TriggerError::Protected)
            );
            db.run("DELETE FROM event WHERE id = 2").await;
        }
    }
}

#[tokio::test]
async fn a_guard_whose_condition_is_immutable_is_not_called_for_other_rows() {
    let db = Db::with(EVENT, by_constant::Entity).await;
    let has_clause = "SELECT tgqual IS NOT NULL FROM pg_trigger WHERE tgname ~ '_delete$'";
    assert_eq!(db.text(has_clause).await, "true");
}

const PIN: &str = "position = CASE id WHEN 'a' THEN 3 ELSE 2 END WHERE id < 'c'";

#[tokio::test]
async fn no_words_make_an_update_a_merge() {
    let db = Db::board(card::Entity).await;
    let mut statements = Vec::from_iter(
        [
            "'Merge into main'",
            "E'it\\'s a merge into card'",
            "$x$ merge into card $$ merge into card $x$",
            "'t' /* merge into card */",
            "'t' -- merge into card\n",
            "(SELECT 't' AS \"merge into card\")",
        ]
        .map(|title| format!("UPDATE card SET title = {title}, {PIN}")),
    );
    statements.push(format!(
        "DO $do$ BEGIN PERFORM 'merge into'; UPDATE public.\"card\" SET {PIN}; END $do$"
    ));
    if db.has_merge().await {
        let merge = "MERGE INTO card USING (SELECT) v ON false WHEN MATCHED THEN DELETE";
        statements.push(format!("{merge}; UPDATE card SET {PIN}"));
        statements.push(format!(
            "DO $$ BEGIN {merge}; UPDATE card SET {PIN}; END $$"
        ));
    }
    for statement in statements {
        db.restart().await;
        db.run(&statement).await;
        assert_eq!(db.lists().await, "A: c b a d | B: x y", "{statement}");
    }
}

#[tokio::test]
async fn no_words_and_no_wrapping_make_a_merge_an_update() {
    let db = Db::board(card::Entity).await;
    let merge = "MERGE /* not an update card */ INTO card USING (VALUES ('a', 3), ('b', 0)) v (id, place) ON card.id = v.id
                 WHEN MATCHED AND place > 0 THEN UPDATE SET position = place
                 WHEN MATCHED THEN UPDATE SET title = 'update card'";
    if !db.has_merge().await {
        return assert_eq!(sqlstate(&db.attempt(merge).await.unwrap_err()), "42601");
    }
    db.run(&format!("PREPARE tidy AS {merge}")).await;
    db.run(&format!(
        "CREATE FUNCTION tidy() RETURNS void LANGUAGE sql AS $$ {merge} $$"
    ))
    .await;
    let block = format!("DO $$ BEGIN {merge}; END $$");
    for statement in [merge, "EXECUTE tidy", "SELECT tidy()", &block] {
        db.restart().await;
        db.run(statement).await;
        assert_eq!(db.lists().await, "A: b c a d | B: x y", "{statement}");
    }
}

#[tokio::test]
async fn a_version_never_begins_before_its_transaction() {
    let db = Db::with(NOTE, note::Entity).await;
    db.run(
        "CREATE TABLE began (at timestamptz);
         CREATE PROCEDURE slowly() LANGUAGE plpgsql AS $$ BEGIN
             INSERT INTO note VALUES (1, 'a'), (2, 'a'); INSERT INTO began VALUES (now()); COMMIT;
             UPDATE note SET body = 'b' WHERE id = 1; INSERT INTO began VALUES (now()); COMMIT;
             DELETE FROM note WHERE id = 1; INSERT INTO began VALUES (now()); COMMIT;
             TRUNCATE note; INSERT INTO began VALUES (now());
         END $$",
    )
    .await;
    db.run("CALL slowly()").await;
    let transactions =
        "SELECT history_op || ' ' || (SELECT count(*) FROM began WHERE at <= history_from)
                        FROM note_history ORDER BY history_id";
    assert_eq!(
        db.text(transactions).await,
        "insert 1 insert 1 update 2 delete 3 truncate 4"
    );
}
