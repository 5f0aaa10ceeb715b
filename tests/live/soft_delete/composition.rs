//! How the other attributes see a soft delete.

use orm_triggers::history::Operation;

use super::*;

entity! {
    #[sea_orm(table_name = "lane")]
    plain_lane {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub updated_at: Option<DateTimeUtc>,
    }
}

macro_rules! touching {
    ($name:ident, $($option:tt)*) => {
        note_entity!(
            #[soft_delete]
            #[cascade_touch(parent = "super::plain_lane::Entity", foreign_key = "lane_id", $($option)*)]
            $name: i32
        );
    };
}

touching!(on_delete, on = "delete");
touching!(on_insert, on = "insert");
touching!(on_update, on = "update");
touching!(watching, watch = "title");

macro_rules! guarded {
    ($name:ident, $level:literal) => {
        note_entity!(
            #[positioned(group = "lane_id")]
            #[soft_delete(follows = "super::super::lane::Entity", foreign_key = "lane_id")]
            #[protect(on = "delete", when = "old.id = 'x'", level = $level)]
            #[protect(on = "update", when = "old.id = 'a'", level = $level)]
            #[read_only(when = "old.id = 'b'", level = $level)]
            $name: i32
        );
    };
}

guarded!(by_row, "row");
guarded!(by_statement, "statement");

note_entity!(
    #[positioned(group = "lane_id")]
    #[soft_delete]
    #[history]
    recorded: i32
);

/// Whether each touches the lane: a delete, its undoing, an edit, and marked rows that come and go.
async fn touches(entity: impl Triggered) -> Vec<bool> {
    let db = installed(TABLES, TriggerSet::new().entity(entity)).await;
    db.run("DELETE FROM note WHERE id IN ('c', 'd', 'x')").await;
    let mut touches = Vec::new();
    for statement in [
        "DELETE FROM note WHERE id = 'a'",
        "UPDATE note SET deleted_at = NULL WHERE id IN ('a', 'c')",
        "UPDATE note SET title = 't' WHERE id = 'a'",
        "INSERT INTO note VALUES ('z', 'A', NULL, NULL, now());
         SET LOCAL orm_triggers.purge = note; DELETE FROM note WHERE id = 'd'; DELETE FROM note WHERE id IN ('x', 'z')",
    ] {
        db.run(&format!("UPDATE lane SET updated_at = NULL; {statement}"))
            .await;
        touches.push(db.text("SELECT count(updated_at) FROM lane").await != "0");
    }
    touches
}

#[tokio::test]
async fn to_a_touch_a_mark_is_a_delete_and_its_undoing_an_insert() {
    assert_eq!(
        touches(on_delete::Entity).await,
        [true, false, false, false]
    );
    assert_eq!(
        touches(on_insert::Entity).await,
        [false, true, false, false]
    );
    assert_eq!(
        touches(on_update::Entity).await,
        [false, false, true, false]
    );
    assert_eq!(touches(watching::Entity).await, [true, true, true, false]);
}

#[tokio::test]
async fn to_a_guard_a_mark_is_a_delete_and_no_update() {
    use TriggerError::{Protected, ReadOnly};
    for triggers in [
        triggers_with(by_row::Entity),
        triggers_with(by_statement::Entity),
    ] {
        let db = installed(TABLES, triggers).await;
        for (statement, expected) in [
            ("DELETE FROM note WHERE id = 'x'", Protected),
            (
                "UPDATE note SET deleted_at = now() WHERE id = 'x'",
                Protected,
            ),
            ("DELETE FROM lane WHERE id = 'B'", Protected),
            (
                "SET LOCAL orm_triggers.purge = note; DELETE FROM note WHERE id = 'x'",
                Protected,
            ),
            (
                "UPDATE note SET deleted_at = now(), title = 't' WHERE id = 'a'",
                Protected,
            ),
            (
                "UPDATE note SET deleted_at = now(), title = 't' WHERE id = 'b'",
                ReadOnly,
            ),
        ] {
            assert_eq!(db.refused(statement).await, expected, "{statement}");
        }
        let error = db.attempt("DELETE FROM note").await.unwrap_err();
        assert!(
            error.to_string().contains("refuses to delete row"),
            "{error}"
        );
        db.run("DELETE FROM note WHERE id IN ('a', 'b'); UPDATE note SET deleted_at = NULL WHERE id = 'b'").await;
        assert_eq!(kept(&*db).await, "A: c d b | B: x y");
    }
}

#[tokio::test]
async fn a_history_has_the_mark_as_a_version_and_the_purge_as_the_end() {
    use recorded::Entity;
    let db = installed(TABLES, TriggerSet::new().entity(Entity)).await;
    db.run("DELETE FROM note WHERE id = 'b'").await;
    let first = Entity::history_of("b").one(&*db).await.unwrap().unwrap();
    Entity::revert(&*db, &first).await.unwrap();
    assert_eq!(kept(&*db).await, START);

    let marked = first.row.soft_delete(&*db).await.unwrap();
    assert_eq!(Entity::restore(&*db, "b").await.unwrap().deleted_at, None);
    marked
        .soft_delete(&*db)
        .await
        .unwrap()
        .purge(&*db)
        .await
        .unwrap();
    let versions = marked.versions().all(&*db).await.unwrap();
    let seen = versions
        .iter()
        .map(|it| (it.operation, it.row.deleted_at.is_some()));
    use Operation::{Delete, Insert, Update};
    let [mark, undo] = [(Update, true), (Update, false)];
    assert_eq!(
        Vec::from_iter(seen),
        [
            (Insert, false),
            mark,
            undo,
            mark,
            undo,
            mark,
            (Delete, true)
        ]
    );

    assert_eq!(Entity::restore(&*db, "b").await.unwrap().position, Some(4));
    db.assert_current(&TriggerSet::new().entity(Entity)).await;
}
