//! Installation, status and schema changes, for triggers that span tables.

use orm_triggers::State;
use orm_triggers::prelude::*;
use sea_orm::TransactionTrait;
use sea_orm_migration::SchemaManager;

use crate::support::board::*;

/// What is not current, as `attribute: state, detail`.
async fn drift(db: &Db) -> Vec<String> {
    let report = triggers().status(&**db).await.unwrap();
    let drifted = report.into_iter().filter(|it| it.state != State::Current);
    drifted
        .map(|it| format!("{}: {}, {}", it.attribute, it.state, it.detail))
        .collect()
}

#[tokio::test]
async fn the_link_tables_triggers_belong_to_the_child() {
    let db = board().await;
    let manager = SchemaManager::new(&*db);
    db.sync(card_label::Entity).await.unwrap();
    manager.drop_triggers(card_label::Entity).await.unwrap();
    assert_eq!(drift(&db).await, [""; 0]);

    for table in ["card", "list", "board"] {
        manager.drop_table_triggers(table).await.unwrap();
    }
    assert_eq!(db.our_objects().await, [""; 0]);
    let before = db.text("SELECT updated_at FROM list").await;
    triggers().sync(&*db).await.unwrap();
    assert_eq!(db.text("SELECT updated_at FROM list").await, before);
}

#[tokio::test]
async fn status_notices_a_parent_that_has_changed() {
    let db = board().await;
    let unit = "cascade_touch(label.updated_at by card_label.label_id): broken";
    db.run("ALTER TABLE label RENAME updated_at TO changed_at")
        .await;
    assert_eq!(
        drift(&db).await,
        [format!(
            "{unit}, column updated_at of label was renamed or dropped"
        )]
    );
    assert_eq!(
        triggers().sync(&*db).await.unwrap_err().trigger_error(),
        Some(TriggerError::MissingColumn)
    );
    db.run("ALTER TABLE label RENAME TO tag").await;
    assert_eq!(
        drift(&db).await,
        [format!("{unit}, table label was renamed or dropped")]
    );
    assert_eq!(
        triggers().sync(&*db).await.unwrap_err().trigger_error(),
        Some(TriggerError::MissingTable)
    );

    db.run("ALTER TABLE tag RENAME TO label").await;
    SchemaManager::new(&*db)
        .drop_column_triggers("label", "updated_at")
        .await
        .unwrap();
    db.run("UPDATE card SET title = 't'").await;
}

#[tokio::test]
async fn a_link_column_changes_its_type_without_the_triggers() {
    let db = board().await;
    let widen =
        "ALTER TABLE label ALTER id TYPE bigint; ALTER TABLE card_label ALTER label_id TYPE bigint";
    assert!(db.attempt(widen).await.is_err());
    let transaction = db.begin().await.unwrap();
    SchemaManager::new(&transaction)
        .without_triggers("card_label", transaction.attempt(widen))
        .await
        .unwrap();
    transaction.commit().await.unwrap();

    assert_eq!(drift(&db).await, [""; 0]);
    db.run("INSERT INTO label VALUES (5000000000)").await;
    assert_eq!(
        db.stamped_by("INSERT INTO card_label VALUES (1, 5000000000), (1, 3)")
            .await,
        "label3 label5000000000"
    );
}

#[tokio::test]
async fn a_parent_that_the_owner_cannot_reach_is_refused_with_sql_that_fixes_it() {
    for obstacle in [
        format!("GRANT UPDATE ON board TO {OWNER}"),
        format!("GRANT SELECT ON board TO {OWNER}"),
        format!("GRANT ALL ON board TO {OWNER}; ALTER TABLE board ENABLE ROW LEVEL SECURITY"),
    ] {
        let db = Db::new(&format!("{TABLES}; ALTER TABLE list OWNER TO {OWNER}; INSERT INTO board VALUES (1, now()); {obstacle}")).await;
        db.assert_fix_works(list::Entity).await;
        assert_eq!(
            db.stamped_by("INSERT INTO list VALUES (1, 1)").await,
            "board1 list1"
        );
    }
}

macro_rules! mistaken {
    ($name:ident: $($attribute:tt)*) => {
        entity! {
            #[sea_orm(table_name = "list")]
            #[$($attribute)*]
            $name {
                #[sea_orm(primary_key)]
                pub id: i32,
                pub board_id: i32,
                pub updated_at: DateTimeUtc,
            }
        }
    };
}

mistaken!(misspelt: auto_fill(value = "nwo()"));
mistaken!(bare: auto_fill(column = "board_id", value = "board_id + 1"));
mistaken!(mistyped: cascade_touch(parent = "super::board::Entity", foreign_key = "board_id", value = "1"));

#[tokio::test]
async fn a_value_that_does_not_fit_fails_the_installation() {
    let db = Db::new(TABLES).await;
    for (result, cause) in [
        (
            db.sync(misspelt::Entity).await,
            "auto_fill(updated_at) on public.\"list\" does not fit the database: function nwo() does not exist",
        ),
        (db.sync(bare::Entity).await, "write a field as old.field"),
        (db.sync(mistyped::Entity).await, "integer"),
    ] {
        let error = result.unwrap_err();
        assert_eq!(
            error.trigger_error(),
            Some(TriggerError::InvalidValue),
            "{error}"
        );
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(db.our_objects().await, [""; 0]);
}
