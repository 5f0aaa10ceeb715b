//! With the other options and attributes, and on the way from a dense list and back.

use sea_orm::EntityTrait;
use sea_orm_migration::MigratorTraitSelf;

use super::*;
use crate::migration::project::{FORMS, Project, set};
use crate::support::{IS_SHIFT, add_trigger};

sparse_card!(dense: #[positioned(group = "list")] #[history]);
sparse_card!(recorded:
    #[positioned(group = "list", sparse)]
    #[history]
    #[auto_fill(column = "title", value = "concat(old.title, '+')")]
    #[protect(on = "update", when = "old.hidden")]
);
sparse_card!(forced: #[positioned(group = "list", sparse, force, skip_null, start = 0)]);

entity! {
    #[sea_orm(table_name = "slot")]
    #[positioned(group = "day", sparse)]
    #[positioned(group = "day", column = "rank")]
    #[partitioned]
    slot {
        #[sea_orm(primary_key, auto_increment = false)]
        pub day: i32,
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub position: i64,
        pub rank: i32,
    }
}

const CROWDED: &str =
    "INSERT INTO card VALUES ('a', 'A', 8, true), ('b', 'A', 9, true), ('c', 'A', 10, true)";

#[tokio::test]
async fn a_respaced_row_has_only_shifted() {
    let db = Db::with(&table(), recorded::Entity).await;
    db.run(CROWDED).await;
    assert!(updates(&db, "card", "INSERT INTO card VALUES ('e', 'A', 9)").await > 2);
    db.run(&format!(
        "INSERT INTO card VALUES ('f', 'A', {0}), ('g', 'A', {0})",
        at("c")
    ))
    .await;
    assert_eq!(order(&*db).await, "A: a e b f g c");
    assert_eq!(db.text("SELECT count(title) FROM card").await, "0");
    let versions = "SELECT id FROM card_history h JOIN card USING (id) WHERE h.hidden OR h.position = card.position ORDER BY id";
    assert_eq!(db.text(versions).await, "a b c e f g");

    let first = recorded::Entity::history_of("e".to_owned())
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    db.run("UPDATE card SET position = NULL WHERE id = 'e'")
        .await;
    assert_eq!(db.text("SELECT title FROM card WHERE id = 'e'").await, "+");
    recorded::Entity::revert(&*db, &first).await.unwrap();
    assert_eq!(order(&*db).await, "A: a e b f g c");
    db.assert_current(&set(recorded::Entity)).await;
}

#[tokio::test]
async fn a_trigger_may_move_a_row_but_not_stop_a_shift() {
    let db = board(card::Entity).await;
    let body = format!(
        "IF NEW.title = 'top' THEN NEW.position := {}; ELSIF NEW.title = 'end' THEN NEW.position := NULL; END IF",
        at("a")
    );
    add_trigger(
        &db,
        "zzz_last",
        "BEFORE UPDATE ON card FOR EACH ROW WHEN (OLD.title IS NULL AND NEW.title IS NOT NULL)",
        &body,
    )
    .await;
    db.run("UPDATE card SET title = 'top' WHERE id = 'c'; UPDATE card SET title = 'end' WHERE id = 'b'").await;
    assert_eq!(order(&*db).await, "A: c a d b | B: x y");

    db.run(&format!(
        "TRUNCATE card; {}",
        CROWDED.replace("true", "false")
    ))
    .await;
    for stop in ["RETURN NULL", "NEW.position := OLD.position"] {
        db.run("BEGIN").await;
        add_trigger(
            &db,
            "stop",
            "BEFORE UPDATE ON card FOR EACH ROW",
            &format!("IF {IS_SHIFT} THEN {stop}; END IF"),
        )
        .await;
        let error = db
            .attempt("INSERT INTO card VALUES ('e', 'A', 9)")
            .await
            .unwrap_err();
        assert_eq!(
            error.trigger_error(),
            Some(TriggerError::ShiftBlocked),
            "{error}"
        );
        db.run("ROLLBACK").await;
    }
}

#[tokio::test]
async fn force_skip_null_start_and_a_default_mean_what_they_do_in_a_dense_list() {
    let db = board(forced::Entity).await;
    db.run("UPDATE card SET position = 1; INSERT INTO card VALUES ('e', 'A', 1), ('f', NULL, 1)")
        .await;
    assert_eq!(order(&*db).await, "A: a b c d e | B: x y");
    let row = forced::Entity::find_by_id("f")
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    row.move_to_group_at(&*db, Some("B".to_owned()), 1)
        .await
        .unwrap();
    assert_eq!(row.index(&*db).await.unwrap(), 1);

    db.run("ALTER TABLE card ALTER position SET DEFAULT 0")
        .await;
    db.sync(card::Entity).await.unwrap();
    db.run("INSERT INTO card (id, list) VALUES ('g', 'B')")
        .await;
    assert_eq!(order(&*db).await, "A: a b c d e | B: x f y g");
}

#[tokio::test]
async fn it_shares_a_partitioned_table_with_a_dense_list() {
    let db = Db::with(
        "CREATE TABLE slot (day int, id int, position bigint NOT NULL, rank int NOT NULL, PRIMARY KEY (day, id)) PARTITION BY LIST (day);
         CREATE TABLE slot_1 PARTITION OF slot FOR VALUES IN (1); CREATE TABLE slot_2 PARTITION OF slot DEFAULT",
        slot::Entity,
    )
    .await;
    db.run("INSERT INTO slot VALUES (1, 1, 9), (1, 2, 10), (2, 3, 8), (2, 4, 9); UPDATE slot SET day = 2 WHERE id = 1").await;
    let second = slot::Model {
        day: 1,
        id: 2,
        position: 1,
        rank: 1,
    };
    second.move_to_group_at(&*db, 2, 2).await.unwrap();
    assert_eq!(
        db.text("SELECT id FROM slot WHERE day = 2 ORDER BY position")
            .await,
        "3 2 1 4"
    );
    db.assert_current(&set(slot::Entity)).await;
}

#[tokio::test]
async fn what_a_pause_leaves_is_found_and_repaired_in_its_order() {
    let db = board(card::Entity).await;
    let sound = db.text("SELECT ctid FROM card WHERE list = 'B'").await;
    db.run("SET orm_triggers.paused = on; ALTER TABLE card DROP CONSTRAINT card_list_position_key")
        .await;
    db.run(&format!("INSERT INTO card VALUES ('e', 'A', NULL), ('f', 'A', {}), ('g', 'A', -1e18); RESET orm_triggers.paused", at("c"))).await;
    let problem = card::Entity::check(&*db).await.unwrap().remove(0).problem;
    assert!(
        problem.starts_with(
            "1 without a position, 1 duplicated, positions run from -1000000000000000000 to"
        ),
        "{problem}"
    );
    card::Entity::repair(&*db).await.unwrap();
    assert_eq!(order(&*db).await, "A: g a b c f d e | B: x y");
    assert_eq!(
        db.text("SELECT ctid FROM card WHERE list = 'B'").await,
        sound
    );

    db.run("DELETE FROM card WHERE list = 'B'").await;
    assert_eq!(card::Entity::repair(&*db).await.unwrap(), 0);
    assert_eq!(db.working_rows("locks").await, 1);
}

#[tokio::test]
async fn a_migration_turns_a_dense_list_sparse_and_back_in_its_order() {
    for form in FORMS {
        let (db, mut project) = (Db::new("SELECT").await, Project::new());
        project.form = form;
        project.by_hand(&table(), "DROP TABLE card");
        project.generate(&set(dense::Entity)).unwrap();
        project.migrator().up(&*db, None).await.unwrap();
        db.restart().await;
        db.run("UPDATE card SET position = 1 WHERE id = 'c'").await;

        project.generate(&set(recorded::Entity)).unwrap();
        project.migrator().up(&*db, None).await.unwrap();
        db.assert_current(&set(recorded::Entity)).await;
        assert_eq!(
            updates(
                &db,
                "card",
                &format!("INSERT INTO card VALUES ('e', 'A', {})", at("b"))
            )
            .await,
            0
        );

        project.migrator().down(&*db, Some(1)).await.unwrap();
        db.assert_current(&set(dense::Entity)).await;
        assert_eq!(db.lists().await, "A: c a e b d | B: x y");
    }
}

#[tokio::test]
async fn a_column_that_is_too_small_is_refused() {
    Db::new(CARD).await.assert_fix_works(card::Entity).await;
}
