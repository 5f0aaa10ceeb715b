//! Generated columns of the default kind: virtual since PostgreSQL 18, and stored before.

use super::*;

thing!(
    #[protect(on = "delete", when = "old.net > 10")]
    guarded
);
thing!(
    #[protect(
        on = "delete",
        when = "(to_jsonb(old) ->> 'net')::int > 10",
        level = "statement"
    )]
    guarded_whole
);
thing!(
    #[read_only(columns = "net")]
    frozen
);
thing!(
    #[trigger(
        name = "t",
        after = "delete",
        body = "UPDATE list SET edits = old.net;"
    )]
    copying
);
thing!(
    #[trigger(
        name = "t",
        after = "delete",
        level = "statement",
        body = "UPDATE list SET edits = net FROM {old_rows} WHERE list.id = 1;"
    )]
    selecting
);
thing!(
    #[cascade_touch(
        parent = "super::list::Entity",
        foreign_key = "list_id",
        column = "edits",
        value = "old.edits + 100",
        watch = "net",
        on = "update"
    )]
    watching
);
thing!(
    #[positioned(group = "net")]
    grouped
);
thing!(
    #[nested_set(order_by = "net")]
    sorted
);

thing!(
    #[trigger(
        name = "t",
        before = "delete",
        when = "old.net > 10",
        body = "UPDATE list SET edits = 7; RETURN old;"
    )]
    #[protect(on = "truncate", when = "old.net > 10")]
    #[read_only(except = "level")]
    #[history(exclude = "net")]
    #[auto_fill(column = "edits", value = "old.edits + 1")]
    unharmed
);

/// Thing 1, whose `net` is 100. Returns whether that is virtual.
async fn create(db: &Db) -> bool {
    let is_virtual = db.release().await >= 180000;
    let kind = if is_virtual { "" } else { "STORED" };
    let column = format!(
        "net int NOT NULL CHECK (net < 999) GENERATED ALWAYS AS (twice * 2) {kind}, twice int"
    );
    reset(db, &TABLES.replace("net int NOT NULL DEFAULT 1", &column)).await;
    db.run("INSERT INTO thing (id, twice) VALUES (1, 50)").await;
    is_virtual
}

/// Installs each attribute that reads the column, by way of the fix if need be, and sees that it is right.
pub async fn refusals(db: &Db) -> Vec<String> {
    const DELETE: &str = "DELETE FROM thing";
    const UPDATE: &str = "UPDATE thing SET twice = 51";
    const EDITS: &str = "SELECT edits FROM list WHERE id = 1";
    let mut messages = Vec::new();
    for (triggers, write, query, outcome) in [
        (set(guarded::Entity), DELETE, "", "Protected"),
        (set(guarded_whole::Entity), DELETE, "", "Protected"),
        (set(frozen::Entity), UPDATE, "", "ReadOnly"),
        (set(copying::Entity), DELETE, EDITS, "100"),
        (set(selecting::Entity), DELETE, EDITS, "100"),
        (set(watching::Entity), UPDATE, EDITS, "100"),
        (
            set(recorded::Entity),
            "UPDATE thing SET twice = 51; DELETE FROM thing",
            "SELECT net FROM thing_history ORDER BY history_id",
            "100 102 102",
        ),
    ] {
        match create(db).await {
            true => messages.push(refused_then_fixed(db, &triggers).await),
            false => triggers.sync(&**db).await.unwrap(),
        }
        let found = match db.attempt(write).await {
            Ok(()) => db.text(query).await,
            Err(error) => format!(
                "{:?}",
                error.trigger_error().unwrap_or_else(|| panic!("{error}"))
            ),
        };
        assert_eq!(found, outcome);
        let too_large = db
            .attempt("INSERT INTO thing (id, twice) VALUES (2, 500)")
            .await;
        assert_eq!(sqlstate(&too_large.unwrap_err()), "23514");
    }
    for triggers in [
        set(grouped::Entity),
        set(sorted::Entity),
        set(filled::Entity),
    ] {
        create(db).await;
        messages.push(refused_then_fixed(db, &triggers).await);
        assert_eq!(db.text("SELECT net FROM thing").await, "100");
    }
    messages
}

#[tokio::test]
async fn what_does_not_read_one_in_a_function_is_accepted() {
    let db = Db::new("SELECT").await;
    create(&db).await;
    db.sync(unharmed::Entity).await.unwrap();
    for (write, refusal) in [
        ("TRUNCATE thing", TriggerError::Protected),
        ("UPDATE thing SET twice = 9", TriggerError::ReadOnly),
    ] {
        assert_eq!(
            db.attempt(write).await.unwrap_err().trigger_error(),
            Some(refusal)
        );
    }
    assert_eq!(
        db.text("UPDATE thing SET twice = twice RETURNING edits")
            .await,
        "0"
    );
    db.run("DELETE FROM thing").await;
    assert_eq!(db.text("SELECT edits FROM list").await, "7 7");
}
