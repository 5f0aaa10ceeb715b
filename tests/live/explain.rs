//! `triggers explain` against the order in which triggers really fire, and `#[trace]`.

use std::io;
use std::sync::Mutex;

use orm_triggers::{StatementKind, explain};

use crate::migration::command_line::migrate;
use crate::support::item::*;

item!(
    #[trigger(
        name = "second",
        before = "insert, update, delete",
        body = "INSERT INTO log VALUES (TG_NAME)"
    )]
    #[trigger(
        name = "first",
        after = "insert, update, delete, truncate",
        level = "statement",
        body = "INSERT INTO log VALUES (TG_NAME)"
    )]
    #[trigger(
        name = "last",
        after = "update",
        deferred,
        body = "INSERT INTO log VALUES (TG_NAME)"
    )]
    announcing
);

#[tokio::test]
async fn the_explained_order_is_the_real_one() {
    let db = Db::with(&ITEM.replace("DEFERRABLE", ""), announcing::Entity).await;
    db.run(
        "CREATE FUNCTION announce() RETURNS trigger LANGUAGE plpgsql AS
            $$ BEGIN INSERT INTO log VALUES (TG_NAME); RETURN coalesce(NEW, OLD); END $$",
    )
    .await;
    let (mut rng, mut names) = (fastrand::Rng::with_seed(seed(8)), Vec::new());
    for number in 0..40 {
        let name = format!(
            "{}{number}",
            rng.choice(["a", "Z", "_", "zz", "é", "1 "]).unwrap()
        );
        let (timing, level) = (
            rng.choice(["BEFORE", "AFTER"]),
            rng.choice(["ROW", "STATEMENT"]),
        );
        let events = [
            "INSERT",
            "UPDATE",
            "DELETE",
            "INSERT OR UPDATE",
            "DELETE OR TRUNCATE",
        ];
        let event = events[rng.usize(..4 + usize::from(level == Some("STATEMENT")))];
        db.run(&format!(
            r#"CREATE TRIGGER "{name}" {} {event} ON item FOR EACH {} EXECUTE FUNCTION announce()"#,
            timing.unwrap(),
            level.unwrap()
        ))
        .await;
        names.push(name);
    }
    db.run(&format!(
        r#"ALTER TABLE item DISABLE TRIGGER "{}", ENABLE REPLICA TRIGGER "{}", ENABLE ALWAYS TRIGGER "{}""#,
        names[0], names[1], names[2]
    ))
    .await;

    let explanation = explain(&*db, "public.item").await.unwrap();
    for (write, statement) in [
        (StatementKind::Insert, "INSERT INTO item VALUES (4)"),
        (
            StatementKind::Update,
            "UPDATE item SET type = 'x' WHERE id = 1",
        ),
        (StatementKind::Delete, "DELETE FROM item WHERE id = 2"),
        (StatementKind::Truncate, "TRUNCATE item"),
    ] {
        assert_eq!(
            logged(&db, statement).await,
            explanation.firing_order(write).join(", "),
            "{write:?}"
        );
    }

    // With a row of each kind, the BEFORE ROW triggers for an insert fire twice.
    db.run("INSERT INTO item VALUES (1)").await;
    let upsert = "INSERT INTO item VALUES (2), (1) ON CONFLICT (id) DO UPDATE SET type = 'u'";
    let twice = db.texts("SELECT tgname FROM pg_trigger WHERE tgtype & 7 = 7 AND tgenabled IN ('O', 'A') ORDER BY tgname");
    let twice = twice.await.join(", ");
    assert_eq!(
        logged(&db, upsert)
            .await
            .replacen(&format!("{twice}, {twice}"), &twice, 1),
        explanation.firing_order(StatementKind::Upsert).join(", ")
    );
}

#[tokio::test]
async fn the_command_prints_ours_and_others_with_what_decides_whether_they_fire() {
    let db = Db::new(order_book::SCHEMA).await;
    order_book::triggers().sync(&*db).await.unwrap();
    add_trigger(
        &db,
        "mine",
        "BEFORE UPDATE OF quantity ON line FOR EACH ROW WHEN (NEW.quantity > 9)",
        "NULL",
    )
    .await;
    let out = migrate(&db, "triggers explain line").expect(0).out;
    let words = out.split_whitespace().collect::<Vec<_>>().join(" ");
    for expected in [
        "UPDATE on public.line BEFORE ROW mine calls mine(), if the statement sets quantity, when new.quantity > 9 AFTER ROW RI_",
        " constraint line_item_id_fkey _ot1_15_001_line_order_id_",
        "_update protect(update, delete) DELETE on",
        "INSERT ... ON CONFLICT DO UPDATE on public.line BEFORE ROW (update, on a conflict) mine",
    ] {
        assert!(words.contains(expected), "{expected}\nis not in\n{out}");
    }
    assert!(
        migrate(&db, "triggers explain sheet")
            .expect(0)
            .out
            .contains("INSTEAD OF ROW")
    );
    assert!(
        migrate(&db, "triggers explain lnie")
            .expect(1)
            .err
            .contains("there is no table or view lnie")
    );
}

entity! {
    #[sea_orm(table_name = "traced")]
    #[trace]
    traced {
        #[sea_orm(primary_key)]
        pub id: i32,
    }
}

/// sqlx hands notices to `tracing`.
static NOTICES: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Notices;

impl io::Write for Notices {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        NOTICES.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[tokio::test]
async fn trace_gives_a_notice_at_each_timing() {
    tracing_subscriber::fmt().with_writer(|| Notices).init();
    let db = Db::with("CREATE TABLE traced (id int PRIMARY KEY)", traced::Entity).await;
    db.run(
        "INSERT INTO traced SELECT generate_series(1, 12); UPDATE traced SET id = 0 WHERE id = 1;
         DELETE FROM traced WHERE false; TRUNCATE traced",
    )
    .await;
    let notices = String::from_utf8(NOTICES.lock().unwrap().clone()).unwrap();
    let notices = notices
        .lines()
        .filter_map(|line| Some(line.split_once("[trace]: public.traced ")?.1));
    assert_eq!(
        Vec::from_iter(notices.skip(24)),
        [
            "AFTER INSERT ROW, depth 1, new (12)",
            "AFTER INSERT STATEMENT, depth 1, 12 rows, new (1) (2) (3) (4) (5) (6) (7) (8) (9) (10) and 2 more",
            "BEFORE UPDATE STATEMENT, depth 1",
            "BEFORE UPDATE ROW, depth 1, old (1), new (0)",
            "AFTER UPDATE ROW, depth 1, old (1), new (0)",
            "AFTER UPDATE STATEMENT, depth 1, 1 row, old (1), new (0)",
            "BEFORE DELETE STATEMENT, depth 1",
            "AFTER DELETE STATEMENT, depth 1, 0 rows",
            "BEFORE TRUNCATE STATEMENT, depth 1",
            "AFTER TRUNCATE STATEMENT, depth 1",
        ]
    );
}
