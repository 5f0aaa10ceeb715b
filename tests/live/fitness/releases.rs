//! Releases of PostgreSQL whose transition tables are wrong after a `MERGE`. Each test asserts what the
//! server at hand calls for; `.ci/versions 17.7` has a faulty one.

use orm_triggers::WarningKind;
use sea_orm::TransactionTrait;
use sea_orm_migration::SchemaManager;

use super::*;

thing!(
    #[protect(on = "delete", when = "old.id = 1", level = "statement")]
    guarded
);
thing!(
    #[partitioned]
    #[protect(on = "update", when = "new.net = 13")]
    split_guard
);

const CASCADING: &str =
    "ALTER TABLE thing ADD FOREIGN KEY (parent_id) REFERENCES thing ON DELETE CASCADE;
    INSERT INTO thing (id, parent_id) VALUES (1, NULL), (2, NULL), (3, 1), (4, NULL)";

/// The release to move to, if this one loses rows.
async fn cure(db: &Db) -> Option<&'static str> {
    match db.release().await {
        150000..150016 => Some("15.16"),
        160000..160012 => Some("16.12"),
        170000..170008 => Some("17.8"),
        180000..180002 => Some("18.2"),
        _ => None,
    }
}

async fn delete_the_first(db: &Db) -> &'static str {
    match db.has_merge().await {
        true => "MERGE INTO thing USING (SELECT) s ON id = 1 WHEN MATCHED THEN DELETE",
        false => "DELETE FROM thing WHERE id = 1",
    }
}

#[tokio::test]
async fn a_merge_that_cascades_is_right_or_fails() {
    let db = Db::new("SELECT").await;
    let failure = cure(&db).await.map(|_| TriggerError::OutdatedServer);
    for triggers in [
        set(listed::Entity),
        set(recorded::Entity),
        set(touching::Entity),
    ] {
        reset(&db, &format!("{TABLES}; {CASCADING}")).await;
        triggers.sync(&*db).await.unwrap();
        let outcome = db.attempt(delete_the_first(&db).await).await;
        assert_eq!(outcome.err().map(|it| it.trigger_error().unwrap()), failure);
        db.run("DELETE FROM thing WHERE id = 1").await;
        assert_eq!(db.text("SELECT id FROM thing ORDER BY id").await, "2 4");
        db.assert_current(&triggers).await;
    }
}

#[tokio::test]
async fn it_gets_past_no_guard_also_after_a_change_of_the_table() {
    let db = Db::with(&format!("{TABLES}; {CASCADING}"), guarded::Entity).await;
    let transaction = db.begin().await.unwrap();
    let change = transaction.attempt("ALTER TABLE thing ALTER net TYPE bigint");
    SchemaManager::new(&transaction)
        .without_triggers("thing", change)
        .await
        .unwrap();
    transaction.commit().await.unwrap();
    db.assert_current(&set(guarded::Entity)).await;

    let refusal = cure(&db)
        .await
        .map_or(TriggerError::Protected, |_| TriggerError::OutdatedServer);
    let error = db.attempt(delete_the_first(&db).await).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(refusal));
}

#[tokio::test]
async fn only_a_faulty_release_pays_and_status_names_its_successor() {
    let db = Db::with(TABLES, listed::Entity).await;
    let cure = cure(&db).await;
    let counts_rows = db.our_objects().await.iter().any(|it| it.contains("tally"));
    assert_eq!(counts_rows, cure.is_some());

    let warnings = set(listed::Entity)
        .status(&*db)
        .await
        .unwrap()
        .remove(0)
        .warnings;
    let names_it = |detail: &str| cure.is_some_and(|it| detail.contains(&format!("move to {it} ")));
    assert_eq!(
        Vec::from_iter(warnings.iter().map(|it| (it.kind, names_it(&it.detail)))),
        Vec::from_iter(cure.map(|_| (WarningKind::OutdatedServer, true)))
    );
}

#[tokio::test]
async fn a_merge_that_inserts_first_does_not_hide_its_update_of_a_partition() {
    let tables = format!(
        "{TABLES} PARTITION BY RANGE (id); CREATE TABLE part PARTITION OF thing DEFAULT; INSERT INTO thing VALUES (2)"
    );
    let db = Db::with(&tables, split_guard::Entity).await;
    let write = match db.has_merge().await {
        true => {
            "MERGE INTO thing USING (VALUES (1), (2), (3)) s (n) ON id = n
                 WHEN MATCHED THEN UPDATE SET net = 13 WHEN NOT MATCHED THEN INSERT VALUES (n)"
        }
        false => "INSERT INTO thing VALUES (1), (2), (3) ON CONFLICT (id) DO UPDATE SET net = 13",
    };
    // A nested loop keeps the order of the source.
    let error = db
        .attempt(&format!(
            "SET enable_hashjoin = off; SET enable_mergejoin = off; {write}"
        ))
        .await;
    assert_eq!(
        error.unwrap_err().trigger_error(),
        Some(TriggerError::Protected)
    );
}
