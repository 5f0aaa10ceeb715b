//! The deferred constraint that takes a unique index's place.

use super::*;

const CONSTRAINT: &str = "SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conname = 'it'";

#[tokio::test]
async fn the_fix_keeps_what_the_index_says() {
    let db = Db::new("SELECT").await;
    let mut cases = vec![
        ("(position)", "UNIQUE (list_id, \"position\")"),
        (
            "(list_id, position DESC NULLS LAST)",
            "UNIQUE (list_id, \"position\")",
        ),
        (
            "(list_id, position) INCLUDE (net)",
            "UNIQUE (list_id, \"position\") INCLUDE (net)",
        ),
        (
            "(list_id, position) INCLUDE (net) WHERE NOT hidden",
            "EXCLUDE USING btree (list_id WITH =, \"position\" WITH =) INCLUDE (net) WHERE ((NOT hidden))",
        ),
        (
            "(abs(list_id), position)",
            "EXCLUDE USING btree (list_id WITH =, abs(list_id) WITH =, \"position\" WITH =)",
        ),
        (
            "(list_id, (position + 1))",
            "EXCLUDE USING btree (list_id WITH =, ((\"position\" + 1)) WITH =)",
        ),
    ];
    if db.release().await >= 150000 {
        cases.extend([
            ("(list_id, position) NULLS NOT DISTINCT", "UNIQUE NULLS NOT DISTINCT (list_id, \"position\")"),
            (
                "(list_id, position) NULLS NOT DISTINCT WHERE net > 0",
                "EXCLUDE USING btree ((ARRAY[list_id]) WITH =, \"position\" WITH =) WHERE ((net > 0))",
            ),
        ]);
    }
    for (index, constraint) in cases {
        reset(&db, TABLES).await;
        db.sync(listed::Entity).await.unwrap();
        db.run(&format!("CREATE UNIQUE INDEX it ON thing {index}"))
            .await;
        broken_then_fixed(&db, &set(listed::Entity)).await;
        assert_eq!(
            db.text(CONSTRAINT).await,
            format!("{constraint} DEFERRABLE INITIALLY DEFERRED")
        );
        db.run("INSERT INTO thing VALUES (1, 1), (2, 1), (3, 2); UPDATE thing SET position = 1 WHERE id = 2").await;
        assert_eq!(
            db.text("SELECT position FROM thing ORDER BY id").await,
            "2 1 1"
        );
    }
}

#[tokio::test]
async fn an_exclusion_constraint_gains_the_group_too() {
    for method in ["btree", "hash"] {
        let db = Db::with(TABLES, listed::Entity).await;
        db.run(&format!(
            "ALTER TABLE thing ADD EXCLUDE USING {method} (position WITH =) WHERE (net > 0)"
        ))
        .await;
        broken_then_fixed(&db, &set(listed::Entity)).await;
        db.run("INSERT INTO thing VALUES (1, 1), (2, 2)").await;
        assert_eq!(db.text("SELECT position FROM thing").await, "1 1");
    }
}

#[tokio::test]
async fn skipped_rows_may_share_a_position_or_have_none() {
    let db = Db::new("SELECT").await;
    let mut obstacles = vec![
        "CREATE UNIQUE INDEX ON thing (list_id, position) WHERE NOT hidden; INSERT INTO thing VALUES (1, 1, 1, false), (2, 1, 1, true)",
        "ALTER TABLE thing ADD EXCLUDE (list_id WITH =, position WITH =) WHERE (NOT hidden) DEFERRABLE",
    ];
    if db.release().await >= 150000 {
        obstacles.push("ALTER TABLE thing ADD UNIQUE NULLS NOT DISTINCT (list_id, position) INITIALLY DEFERRED");
    }
    for obstacle in obstacles {
        reset(&db, &format!("{TABLES}; {obstacle}")).await;
        refused_then_fixed(&db, &set(skipping::Entity)).await;
        db.run("INSERT INTO thing VALUES (3, 1, 1, false), (4, 1, 1, true), (5, 1, 1, true)")
            .await;
        db.assert_current(&set(skipping::Entity)).await;
    }
}

#[tokio::test]
async fn an_index_that_the_triggers_cannot_violate_stays() {
    let db = Db::with(TABLES, listed::Entity).await;
    db.run("CREATE UNIQUE INDEX ON thing (net) INCLUDE (position); CREATE UNIQUE INDEX ON thing (position, id)").await;
    db.assert_current(&set(listed::Entity)).await;
}

#[tokio::test]
async fn status_does_not_wait_for_a_lock_to_spell_a_predicate() {
    let db = Db::with(TABLES, listed::Entity).await;
    db.run("CREATE UNIQUE INDEX ON thing (position) WHERE net > 0; SET lock_timeout = '5s'")
        .await;
    let other = db.another_session().await;
    other.run("BEGIN; LOCK thing").await;
    let Status { state, detail, .. } = first_drift(&db, &set(listed::Entity)).await;
    assert_eq!(state, State::Broken);
    assert!(detail.ends_with("once the table is not locked"), "{detail}");
}
