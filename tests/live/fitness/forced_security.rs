//! `FORCE ROW LEVEL SECURITY`, under which policies bind the table's owner and so the triggers.

use orm_triggers::State;
use orm_triggers::prelude::*;
use sea_orm::TransactionTrait;

use crate::support::*;

entity! {
    #[sea_orm(table_name = "folder")]
    #[positioned]
    folder {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub position: i32,
        pub edits: i32,
    }
}

entity! {
    #[sea_orm(table_name = "note")]
    #[positioned(group = "folder_id")]
    #[nested_set]
    #[history]
    #[cascade_touch(parent = "super::folder::Entity", foreign_key = "folder_id", column = "edits", value = "old.edits + 1")]
    note {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub folder_id: i32,
        pub parent_id: Option<i32>,
        pub position: i32,
        pub left_key: i32,
        pub right_key: i32,
    }
}

fn triggers() -> TriggerSet {
    TriggerSet::new()
        .entity(folder::Entity)
        .entity(note::Entity)
}

/// The application sees only odd notes. `policies` are the owner's on `note`.
async fn forced(policies: &str) -> Db {
    Db::new(&format!(
        "GRANT CREATE ON SCHEMA public TO {OWNER}; SET ROLE {OWNER};
         CREATE TABLE folder (id int PRIMARY KEY, position int, edits int NOT NULL DEFAULT 0);
         CREATE TABLE note (id int PRIMARY KEY, folder_id int NOT NULL DEFAULT 1, parent_id int,
             position int, left_key int, right_key int);
         INSERT INTO folder VALUES (1); INSERT INTO note (id, parent_id) VALUES (1, NULL), (2, 1), (3, NULL), (4, NULL);
         ALTER TABLE folder ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
         ALTER TABLE note ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
         GRANT SELECT, INSERT, UPDATE, DELETE ON note TO {APP}; CREATE POLICY odd ON note USING (id % 2 = 1);
         CREATE POLICY upkeep ON folder TO {OWNER} USING (true); {policies}"
    ))
    .await
}

fn all_rows() -> String {
    format!("CREATE POLICY upkeep ON note TO {OWNER} USING (true)")
}

#[tokio::test]
async fn a_policy_that_shows_the_owner_every_row_is_enough() {
    let one_by_one = ["SELECT", "UPDATE", "DELETE"]
        .map(|it| format!("CREATE POLICY may_{it} ON note FOR {it} TO {OWNER} USING (true);"))
        .concat();
    let for_others = format!("CREATE POLICY few ON note AS RESTRICTIVE TO {APP} USING (id < 9)");
    for (policies, isolation) in [
        (all_rows(), "READ COMMITTED"),
        (one_by_one + &for_others, "REPEATABLE READ"),
    ] {
        let db = forced(&policies).await;
        triggers().sync(&*db).await.unwrap();
        db.run(&format!(
            "SET ROLE {APP}; SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL {isolation}"
        ))
        .await;
        db.run("INSERT INTO note (id, position) VALUES (5, 1); DELETE FROM note WHERE id = 1")
            .await;
        let third = note::Model {
            id: 3,
            folder_id: 1,
            parent_id: None,
            position: 0,
            left_key: 0,
            right_key: 0,
        };
        third.move_to_end(&*db).await.unwrap();
        assert_eq!(
            sqlstate(&note::Entity::check(&*db).await.unwrap_err()),
            "42501"
        );

        db.run(&format!("SET ROLE {OWNER}")).await;
        assert_eq!(
            db.text("SELECT id || '/' || left_key FROM note ORDER BY position")
                .await,
            "5/5 4/3 3/1"
        );
        assert_eq!(
            db.text("SELECT count(*) FROM note_history WHERE history_op = 'delete'")
                .await,
            "2"
        );
        assert_ne!(db.text("SELECT edits FROM folder").await, "0");
        db.assert_current(&triggers()).await;
        let transaction = db.begin().await.unwrap();
        assert_eq!(triggers().check(&transaction).await.unwrap(), []);
        assert_eq!(triggers().repair(&transaction).await.unwrap(), 0);
        transaction.run("TRUNCATE note").await;
    }
}

#[tokio::test]
async fn any_other_is_refused_and_stops_writes_once_it_is_there() {
    let db = forced(&all_rows()).await;
    triggers().sync(&*db).await.unwrap();
    let before = db.text("SELECT n FROM note n ORDER BY id").await;
    for change in [
        "DROP POLICY upkeep ON note",
        "ALTER POLICY upkeep ON note USING (id < 4)",
        "ALTER POLICY upkeep ON note WITH CHECK (id < 4)",
        &format!("ALTER POLICY upkeep ON note TO {APP}"),
        "CREATE POLICY few ON note AS RESTRICTIVE FOR UPDATE USING (id < 4)",
        "CREATE POLICY few ON note AS RESTRICTIVE FOR DELETE USING (id <> 2)",
        "DROP POLICY upkeep ON folder",
    ] {
        db.run(&format!(
            "BEGIN; INSERT INTO note (id) VALUES (7); {change}"
        ))
        .await;
        let status = triggers().status(&*db).await.unwrap();
        assert!(
            status.iter().any(|it| it.state == State::Broken),
            "{change}"
        );
        let error = db
            .attempt("DELETE FROM note WHERE id = 1")
            .await
            .unwrap_err()
            .to_string();
        assert!(error.contains("row-level security"), "{change}: {error}");
        db.run("ROLLBACK").await;
    }
    assert_eq!(db.text("SELECT n FROM note n ORDER BY id").await, before);

    let refused = triggers().sync(&*forced("").await).await.unwrap_err();
    assert!(
        refused.to_string().contains("a policy USING (true)"),
        "{refused}"
    );
}

#[tokio::test]
async fn a_policy_that_is_newer_than_the_snapshot_counts() {
    let db = forced(&all_rows()).await;
    triggers().sync(&*db).await.unwrap();
    db.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
        .await;
    let other = db.another_session().await;
    other
        .run("CREATE POLICY few ON note AS RESTRICTIVE USING (id < 4)")
        .await;
    let error = db
        .attempt("UPDATE note SET position = 9 WHERE id = 1")
        .await
        .unwrap_err();
    assert_eq!(
        error.trigger_error(),
        Some(TriggerError::UnsuitableTable),
        "{error}"
    );
}
