//! What earlier releases generated, from `tests/fixtures`, replayed by this one.

use orm_triggers::cli::check_generated;
use orm_triggers::prelude::*;
use sea_orm_migration::MigratorTraitSelf;

use super::assorted;
use super::project::{FORMS, Project, set};
use crate::production::schema as soak;
use crate::support::*;

const BOARD: &str = "INSERT INTO list VALUES (7, 'l'); INSERT INTO card (list_id, title) VALUES (7, 'a'), (7, 'b'), (7, 'c')";

#[tokio::test]
async fn format_1_is_upgraded_and_rolled_all_the_way_back_and_forward() {
    for form in FORMS {
        let (db, replay) = (Db::new("SELECT").await, Db::new("SELECT").await);
        let mut project = Project::released_kanban();
        project.form = form;
        project.generate(&entity::triggers()).unwrap().unwrap();
        check_generated(&project.dir, &entity::triggers()).unwrap();
        let migrator = project.migrator();
        let count = migrator.migrations().len();

        // Five install all that the board has, and the last two only replace its SQL.
        let mut catalogs = Vec::new();
        for _ in 0..count {
            catalogs.push(db.catalog().await);
            migrator.up(&*db, Some(1)).await.unwrap();
        }
        db.run(BOARD).await;
        let (rows, upgraded) = (db.rows().await, db.catalog().await);
        db.assert_current(&entity::triggers()).await;

        for step in (1..count).rev() {
            migrator.down(&*db, Some(1)).await.unwrap();
            let mut catalog = db.catalog().await;
            catalog.retain(|line| step > 4 || !line.contains("card_history"));
            assert_eq!(catalog, catalogs[step], "{form:?}, back to {step}");
            if step == 3 {
                assert_eq!(db.rows().await, rows);
                migrator.up(&*db, None).await.unwrap();
                assert_eq!(
                    (db.rows().await, db.catalog().await),
                    (rows.clone(), upgraded.clone())
                );
                migrator.down(&*db, Some(count as u32 - 3)).await.unwrap();
            }
        }
        migrator.reset(&*db).await.unwrap();
        assert_eq!(db.our_objects().await, [""; 0]);
        migrator.up(&*db, None).await.unwrap();
        db.assert_current(&entity::triggers()).await;
        // The history has outlived its table, and says that its rows are gone.
        let entries =
            "SELECT history_op || ' ' || title FROM card_history ORDER BY history_op DESC, title";
        assert_eq!(
            db.text(entries).await,
            "insert a insert b insert c delete a delete b delete c"
        );

        migrator.up(&*replay, None).await.unwrap();
        migrator.fresh(&*replay).await.unwrap();
        assert_eq!(replay.catalog().await, upgraded);
    }
}

#[tokio::test]
async fn format_1_serves_todays_helpers_before_and_after_an_upgrade() {
    let (db, mut project) = (Db::new("SELECT").await, Project::released_kanban());
    project.add_fixture("format_2/kanban");
    let migrator = project.migrator();
    migrator.up(&*db, Some(5)).await.unwrap();
    db.run(BOARD).await;
    for (goes_up, order) in [
        (true, "b c a"),
        (true, "c a b"),
        (false, "a b c"),
        (true, "b c a"),
    ] {
        let first = entity::card::Entity::list(7).one(&*db).await.unwrap();
        first.unwrap().move_to_end(&*db).await.unwrap();
        let before = db.rows().await;
        match goes_up {
            true => migrator.up(&*db, Some(1)).await.unwrap(),
            false => migrator.down(&*db, Some(1)).await.unwrap(),
        }
        assert_eq!(db.rows().await, before);
        assert_eq!(
            db.text("SELECT title FROM card ORDER BY position").await,
            order
        );
        assert_eq!(entity::triggers().check(&*db).await.unwrap(), []);
    }
    assert_eq!(db.text("SELECT count(*) FROM card_history").await, "7");
}

#[tokio::test]
async fn a_rename_a_drop_and_a_tenant_go_on_from_format_1() {
    for form in FORMS {
        let db = Db::new("CREATE SCHEMA a; CREATE SCHEMA b").await;
        let mut project = Project::released_kanban();
        for tenant in ["b", "a"] {
            db.run(&format!("SET search_path = {tenant}")).await;
            project.migrator().up(&*db, None).await.unwrap();
            db.run(BOARD).await;
        }
        let (rows, catalog) = (db.rows().await, db.catalog().await);

        project.form = form;
        project.by_hand(
            "ALTER TABLE list RENAME TO lane",
            "ALTER TABLE lane RENAME TO list",
        );
        project.generate(&set(lane::Entity)).unwrap();
        project.migrator().up(&*db, None).await.unwrap();
        db.assert_current(&set(lane::Entity)).await;
        db.run("SET search_path = b; DELETE FROM card WHERE false; SET search_path = a")
            .await;

        project.migrator().down(&*db, Some(2)).await.unwrap();
        assert_eq!((db.rows().await, db.catalog().await), (rows, catalog));
    }
}

entity! {
    #[sea_orm(table_name = "lane")]
    #[positioned]
    lane {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub position: i32,
    }
}

/// Whatever a later release renders, these must still declare what their entities do.
#[tokio::test]
async fn format_2_replays_and_needs_no_more_than_an_upgrade() {
    for (folder, tables, triggers) in [
        ("assorted", assorted::tables(), assorted::triggers()),
        ("soak", soak::TABLES.to_owned(), soak::triggers()),
        ("mixed", CARD.to_owned(), set(stacked::Entity)),
    ] {
        let db = Db::new("SELECT").await;
        let mut project = Project::from_fixture(&tables, &format!("format_2/{folder}"));
        if let Err(missing) = check_generated(&project.dir, &triggers) {
            let text = missing.to_string();
            let mut edits = text.lines().filter(|line| line.starts_with("  "));
            assert!(
                edits.all(|line| line.contains("new SQL in this release")),
                "{text}"
            );
            project.generate(&triggers).unwrap();
        }
        project.migrator().up(&*db, None).await.unwrap();
        db.assert_current(&triggers).await;
        project.migrator().reset(&*db).await.unwrap();
        assert_eq!(db.our_objects().await, [""; 0]);
    }
}

/// That example is built apart, so no other test sees its migration fall behind.
#[test]
fn the_loco_example_has_this_releases_sql() {
    let file =
        include_str!("../../../examples/loco_board/migration/src/m20261224_164358_order_cards.rs");
    let up = file
        .split("r#\"")
        .nth(1)
        .unwrap()
        .split("\"#")
        .next()
        .unwrap();
    let script = up
        .parse::<orm_triggers_sql::Declaration>()
        .unwrap()
        .script(&[])
        .unwrap();
    let digests = Vec::from_iter(
        script
            .units()
            .map(|unit| format!("{:?}", &unit.digest[..8])),
    );
    assert_eq!(
        up.lines().last().unwrap(),
        format!("rendered {}", digests.join(", "))
    );
}
