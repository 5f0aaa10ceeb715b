//! `#[protect]` and `#[read_only]`. Each case runs at both levels.

use sea_orm::TransactionTrait;
use sea_orm_migration::SchemaManager;

use crate::support::item::*;

/// The entities `row` and `statement` in a module, with the same guards.
macro_rules! twins {
    ($table:ident $name:ident $([$($shared:tt)*])? $(#[$guard:ident($($option:tt)*)])*) => {
        mod $name {
            $table!($(#[$($shared)*])? $(#[$guard(level = "row", $($option)*)])* row);
            $table!($(#[$($shared)*])? $(#[$guard(level = "statement", $($option)*)])* statement);
        }
    };
}

/// Runs each statement and takes it back. The verdict is the rule and the row that were refused.
macro_rules! assert_verdicts {
    ($name:ident, $setup:expr, $cases:expr) => {{
        let db = Db::new(&$setup).await;
        db.sync($name::row::Entity).await.unwrap();
        assert_verdicts(&db, "row", &$cases).await;
        db.sync($name::statement::Entity).await.unwrap();
        assert_verdicts(&db, "statement", &$cases).await;
    }};
}

async fn assert_verdicts(db: &Db, level: &str, cases: &[(impl AsRef<str>, &str)]) {
    for (statement, verdict) in cases {
        let statement = statement.as_ref();
        let result = db.attempt(&format!("BEGIN; {statement}")).await;
        db.run("ROLLBACK").await;
        let found = result.err().map_or(String::new(), |error| {
            let refusal = error
                .refusal()
                .unwrap_or_else(|| panic!("{error}\nin: {statement}"));
            format!("{} {}", refusal.rule, refusal.row)
        });
        assert_eq!(found, *verdict, "at {level} level: {statement}");
    }
}

twins!(item protected
    #[protect(on = "delete", when = "old.type = 'b'", message = "it's $published%s")]
    #[protect(on = "insert, update", when = "new.price < 0", name = "negative")]
    #[protect(on = "update", when = "new.price < old.price - 5")]
    #[protect(on = "update", when = "EXISTS (SELECT FROM log WHERE entry = old.type)", skippable)]
);

#[tokio::test]
async fn protect_refuses_the_matching_writes_only() {
    let lock = "INSERT INTO log VALUES ('c')";
    let paused = "SET LOCAL orm_triggers.paused = on";
    assert_verdicts!(
        protected,
        ITEM.replace("DEFERRABLE", ""),
        [
            ("DELETE FROM item WHERE id <> 2", ""),
            ("DELETE FROM item", "protect(delete) id = 2"),
            ("TRUNCATE item", "protect(delete) id = 2"),
            ("UPDATE item SET type = NULL; TRUNCATE item", ""),
            (
                "INSERT INTO item VALUES (4, NULL), (5, -1)",
                "protect(negative) id = 5"
            ),
            ("INSERT INTO item VALUES (1, -1) ON CONFLICT DO NOTHING", ""),
            (
                r#"INSERT INTO item VALUES (3) ON CONFLICT (id) DO UPDATE SET "Cost" = 1"#,
                "protect(update) id = 3"
            ),
            (r#"UPDATE item SET "Cost" = "Cost" - 5"#, ""),
            (
                r#"UPDATE item SET id = id + 10, "Cost" = 20"#,
                "protect(update) id = 3"
            ),
            (
                &*format!("{lock}; UPDATE item SET id = id"),
                "protect(update #2) id = 3"
            ),
            (&*format!("{lock}; {paused}; UPDATE item SET id = id"), ""),
            (
                &*format!("{paused}; DELETE FROM item"),
                "protect(delete) id = 2"
            ),
        ]
    );
}

#[tokio::test]
async fn the_error_names_table_rule_and_row() {
    let db = items(protected::row::Entity).await;
    let error = db.attempt("DELETE FROM item").await.unwrap_err();
    assert_eq!(
        (error.trigger_error(), &*sqlstate(&error)),
        (Some(TriggerError::Protected), "23000")
    );
    let text =
        r#"protect(delete) on public."item" refuses to delete row (id = 2): it's $published%s"#;
    assert!(error.to_string().contains(text), "{error}");
    let refusal = error.refusal().unwrap();
    assert_eq!(
        (&*refusal.table, refusal.message.as_deref()),
        ("item", Some("it's $published%s"))
    );

    db.sync(frozen::row::Entity).await.unwrap();
    let error = db.attempt("UPDATE item SET type = 'x'").await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::ReadOnly));
    assert_eq!(error.refusal().unwrap().message, None);
}

#[tokio::test]
async fn an_old_snapshot_cannot_truncate_rows_that_it_does_not_see() {
    let db = items(protected::row::Entity).await;
    db.run("UPDATE item SET type = 'x'").await;
    let stale = db.another_session().await;
    stale
        .run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
        .await;
    db.run("INSERT INTO item VALUES (4, 1, 'b')").await;
    let error = stale.attempt("TRUNCATE item").await.unwrap_err();
    assert!(error.to_string().contains("use DELETE"), "{error}");
}

twins!(item listed #[read_only(columns = "id, type", when = "old.price > 10")]);
twins!(item excepted #[read_only(except = "price")]);
twins!(item frozen #[read_only()]);

#[tokio::test]
async fn read_only_refuses_real_changes_only() {
    let nothing = r#"UPDATE item SET id = id, "Cost" = "Cost", type = type, extra = extra"#;
    let price = r#"UPDATE item SET "Cost" = 99 WHERE id = 2"#;
    assert_verdicts!(
        listed,
        ITEM,
        [
            (nothing, ""),
            (price, ""),
            (
                "UPDATE item SET type = NULL WHERE id = 1; DELETE FROM item",
                ""
            ),
            ("UPDATE item SET type = NULL", "read_only(id, type) id = 2"),
            (
                "UPDATE item SET id = 5 - id WHERE id > 1",
                "read_only(id, type) id = 2"
            ),
        ]
    );
    assert_verdicts!(
        excepted,
        ITEM,
        [
            (nothing, ""),
            (price, ""),
            (
                "UPDATE item SET extra = '[]'",
                "read_only(except price) id = 1"
            ),
            (
                r#"UPDATE item SET id = 9, "Cost" = 1 WHERE id = 3"#,
                "read_only(except price) id = 3"
            ),
        ]
    );
    let domain = format!(
        "CREATE DOMAIN cents AS int NOT NULL; {}",
        ITEM.replace(r#""Cost" int"#, r#""Cost" cents"#)
    );
    assert_verdicts!(
        excepted,
        domain,
        [
            (price, ""),
            (
                "UPDATE item SET type = 'a'",
                "read_only(except price) id = 2"
            )
        ]
    );
    assert_verdicts!(
        frozen,
        ITEM,
        [(nothing, ""), (price, "read_only(row) id = 2")]
    );
}

twins!(card pinned [positioned(group = "list")]
    #[protect(on = "update", when = "old.id = 'a'")]
    #[read_only(columns = "position", when = "old.id = 'b'")]
    #[read_only(except = "list", when = "old.id = 'd'")]
);

#[tokio::test]
async fn a_shift_passes_but_no_setting_of_a_plain_role_does() {
    let setup = format!(
        "{CARD}; CREATE TABLE list (id text PRIMARY KEY); INSERT INTO list VALUES ('A'), ('B');
         ALTER TABLE card ADD FOREIGN KEY (list) REFERENCES list ON UPDATE CASCADE; GRANT ALL ON card, list TO {APP};
         INSERT INTO card VALUES ('a', 'A', 1), ('b', 'A', 2), ('c', 'A', 3), ('d', 'A', 4)"
    );
    let (a, b, d) = (
        r#"protect(update) id = "a""#,
        r#"read_only(position) id = "b""#,
        r#"read_only(except list) id = "d""#,
    );
    let cases = [
        ("UPDATE card SET position = 1 WHERE id = 'c'", ""),
        (
            "DELETE FROM card WHERE id = 'c'; INSERT INTO card VALUES ('e', 'A', 1)",
            "",
        ),
        ("UPDATE card SET list = 'B' WHERE id = 'd'", ""),
        ("UPDATE card SET position = 1 WHERE id = 'd'", d),
        ("UPDATE card SET position = 1 WHERE id = 'b'", b),
        (
            "SET LOCAL orm_triggers.shift = 1; UPDATE card SET position = 9 WHERE id = 'b'",
            b,
        ),
        (
            "SET LOCAL orm_triggers.shift = 1; UPDATE card SET title = 't' WHERE id = 'a'",
            a,
        ),
    ];
    let cases = cases.map(|(sql, verdict)| (format!("SET LOCAL ROLE {APP}; {sql}"), verdict));
    assert_verdicts!(pinned, setup, cases);

    // A foreign key's action runs as the owner.
    let db = Db::with(&setup, pinned::row::Entity).await;
    let cascade = format!(
        "SET LOCAL ROLE {APP}; SET LOCAL orm_triggers.shift = 2; UPDATE list SET id = 'C' WHERE id = 'A'"
    );
    assert!(db.attempt(&cascade).await.is_err());
}

twins!(item filled [auto_fill(column = "price", value = "old.price + 1")] #[read_only(except = "type")]);

#[tokio::test]
async fn a_fill_may_follow_a_column_that_is_free() {
    assert_verdicts!(
        filled,
        ITEM,
        [
            ("UPDATE item SET type = 'x'", ""),
            (
                r#"UPDATE item SET "Cost" = 0"#,
                "read_only(except type) id = 1"
            ),
        ]
    );
}

twins!(item by_role #[protect(on = "delete", when = "current_user = 'pg_read_all_stats' AND is_locked(old.id)")]);

#[tokio::test]
async fn a_condition_reads_as_the_owner_and_knows_the_writer() {
    let setup = format!(
        "{ITEM}; INSERT INTO log VALUES (3); GRANT ALL ON item TO {APP};
         CREATE FUNCTION is_locked(int) RETURNS boolean RETURN $1::text IN (SELECT entry FROM log)"
    );
    assert_verdicts!(
        by_role,
        setup,
        [
            ("DELETE FROM item".to_owned(), ""),
            (
                format!("SET LOCAL ROLE {APP}; DELETE FROM item"),
                "protect(delete) id = 3"
            ),
        ]
    );
}

#[tokio::test]
async fn a_condition_follows_its_column_to_another_type() {
    let db = items(only_deletes::row::Entity).await;
    let transaction = db.begin().await.unwrap();
    let change = transaction.attempt("CREATE TYPE kind AS ENUM ('a', 'b', 'c'); ALTER TABLE item ALTER type TYPE kind USING type::kind");
    let manager = SchemaManager::new(&transaction);
    manager.without_triggers("item", change).await.unwrap();
    transaction.commit().await.unwrap();
    let triggers = TriggerSet::new().entity(only_deletes::row::Entity);
    let status = triggers.status(&*db).await.unwrap();
    assert_eq!(status[0].state, orm_triggers::State::Current);
    assert_verdicts(
        &db,
        "row",
        &[("DELETE FROM item", "protect(delete) id = 2")],
    )
    .await;
}

twins!(item only_deletes #[protect(on = "delete", when = "old.type = 'b'")]);

#[tokio::test]
async fn a_type_from_another_schema_is_compared_in_its_own_way() {
    let setup = format!(
        "CREATE SCHEMA ext; CREATE EXTENSION citext SCHEMA ext; {}; UPDATE item SET type = upper(type)",
        ITEM.replace("type text", "type ext.citext")
    );
    assert_verdicts!(
        only_deletes,
        setup,
        [("DELETE FROM item", "protect(delete) id = 2")]
    );
}
