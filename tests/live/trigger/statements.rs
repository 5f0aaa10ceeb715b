//! `#[trigger]`

use sea_orm_migration::MigratorTraitSelf;

use crate::migration::project::{Project, set};
use crate::support::item::*;

item!(
    #[trigger(
        name = "z",
        before = "insert, update, delete",
        body = "new.type := concat(new.r#type, 'z')"
    )]
    #[trigger(
        name = "a",
        before = "update",
        of = "price",
        when = "new.price > 0",
        body = "IF new.price = 13 THEN RETURN NULL; END IF; NEW . \"type\" := new.type || 'a';"
    )]
    shaping
);

#[tokio::test]
async fn row_triggers_fire_as_written_and_let_the_write_go_ahead() {
    let db = items(shaping::Entity).await;
    for (statement, returned) in [
        ("INSERT INTO item VALUES (4, 0, '')", "z"),
        (r#"UPDATE item SET "Cost" = 5 WHERE id = 1"#, "aza"),
        (r#"UPDATE item SET "Cost" = 0 WHERE id = 2"#, "bz"),
        ("UPDATE item SET type = '' WHERE id = 3", "z"),
        (r#"UPDATE item SET "Cost" = 13"#, ""),
        ("DELETE FROM item WHERE id = 4", "z"),
    ] {
        assert_eq!(
            db.text(&format!("{statement} RETURNING type")).await,
            returned,
            "{statement}"
        );
    }
}

item!(
    #[trigger(name = "from a file", after = "update", declare = "label text := old.type || ' '", body = include_str!("stamp.sql"))]
    filed
);

#[tokio::test]
async fn strings_and_comments_survive_a_generated_migration() {
    let (mut project, db) = (Project::new(), Db::new(ITEM).await);
    project.generate(&set(filed::Entity)).unwrap();
    assert_eq!(project.generate(&set(filed::Entity)).unwrap(), None);
    project.migrator().up(&*db, None).await.unwrap();
    assert_eq!(
        logged(&db, "UPDATE item SET id = id WHERE id = 1").await,
        "old.price ${schema} a it's new.price 10"
    );
    let source = db
        .text("SELECT prosrc FROM pg_proc WHERE proname ~ '_fire$'")
        .await;
    assert!(source.contains("-- new.nothing and"), "{source}");
    project.migrator().down(&*db, None).await.unwrap();
    assert_eq!(db.our_objects().await, [""; 0]);
}

item!(
    #[trigger(
        name = "rise",
        after = "update",
        level = "statement",
        when = "new.price > old.price",
        body = "INSERT INTO log SELECT format('%s>%s %s>%s', old.id, new.id, old.price, new.price) FROM {changed_rows} WHERE old.id < 3;
                INSERT INTO log SELECT 'sum ' || sum(n.\"Cost\") FROM {new_rows} n;
                INSERT INTO log SELECT to_jsonb(old) ->> 'twice' FROM {old_rows} ORDER BY old.id DESC LIMIT 1;"
    )]
    rises
);

#[tokio::test]
async fn a_statement_trigger_sees_the_rows_that_meet_its_condition_paired_across_a_new_key() {
    let db = items(rises::Entity).await;
    assert_eq!(logged(&db, r#"UPDATE item SET "Cost" = "Cost""#).await, "");
    assert_eq!(
        logged(&db, r#"UPDATE item SET "Cost" = 25"#).await,
        "1>1 10>25, 2>2 20>25, sum 50, 40"
    );
    assert_eq!(
        logged(&db, r#"UPDATE item SET id = 4 - id, "Cost" = 28 - id * 2"#).await,
        "1>3 25>26, sum 26, 50"
    );
}

#[tokio::test]
async fn pairing_stays_linear_with_a_plan_that_was_made_for_one_row() {
    let db = items(rises::Entity).await;
    for _ in 0..7 {
        db.run(r#"UPDATE item SET "Cost" = "Cost" + 1 WHERE id = 1"#)
            .await;
    }
    // A nested loop would count ten billion pairs.
    db.run(
        r#"INSERT INTO item SELECT generate_series(4, 100000), 0;
           SET LOCAL statement_timeout = '2min'; UPDATE item SET "Cost" = 1 WHERE id > 3"#,
    )
    .await;
    assert_eq!(
        db.text("SELECT count(*) FROM log WHERE entry = 'sum 99997'")
            .await,
        "1"
    );
}

item!(
    #[trigger(
        name = "all",
        after = "insert, update, delete",
        level = "statement",
        of = "type",
        body = "INSERT INTO log SELECT concat_ws(' ', TG_OP, (SELECT count(*) FROM {old_rows}),
                    (SELECT count(*) FROM {new_rows}), (SELECT string_agg(concat(old.id, '>', new.id), ' ') FROM {changed_rows}));
                RETURN NEW;"
    )]
    #[trigger(
        name = "wipe",
        before = "truncate",
        level = "statement",
        when = "current_user <> ''",
        body = "INSERT INTO log SELECT 'wiping ' || count(*) FROM item"
    )]
    several
);

#[tokio::test]
async fn several_operations_and_a_column_list_work_with_the_rows() {
    let db = items(several::Entity).await;
    for (statement, entry) in [
        ("INSERT INTO item VALUES (4), (5)", "INSERT 0 2 >4 >5"),
        ("UPDATE item SET type = type WHERE id = 1", "UPDATE 1 1 1>1"),
        (r#"UPDATE item SET "Cost" = 1"#, ""),
        ("DELETE FROM item WHERE id = 5", "DELETE 1 0 5>"),
        ("DELETE FROM item WHERE false", "DELETE 0 0"),
        ("TRUNCATE item", "wiping 4"),
    ] {
        assert_eq!(logged(&db, statement).await, entry, "{statement}");
    }
}

item!(
    #[trigger(
        name = "late",
        after = "insert",
        deferred,
        when = "new.price < (SELECT min(\"Cost\") FROM item WHERE id < 4)",
        body = "INSERT INTO log SELECT count(*) FROM item"
    )]
    deferred
);

#[tokio::test]
async fn a_deferred_trigger_waits_for_the_commit_and_may_have_a_subquery() {
    let db = items(deferred::Entity).await;
    let inserts = "INSERT INTO item VALUES (4, 1); INSERT INTO item VALUES (5, 99); INSERT INTO log VALUES ('end')";
    assert_eq!(logged(&db, inserts).await, "end, 5");
}

item!(
    #[trigger(
        name = "owner",
        after = "insert",
        security = "definer",
        skippable,
        body = "INSERT INTO log VALUES (current_user)"
    )]
    #[trigger(
        name = "caller",
        after = "delete",
        body = "INSERT INTO log VALUES (current_user)"
    )]
    rights
);

#[tokio::test]
async fn a_body_runs_as_the_caller_unless_it_asks_otherwise() {
    let db = Db::new(&format!(
        "GRANT ALL ON SCHEMA public TO {OWNER}; SET LOCAL ROLE {OWNER}; {ITEM}; GRANT ALL ON item TO {APP}"
    ))
    .await;
    db.sync(rights::Entity).await.unwrap();
    let as_app = format!("SET LOCAL ROLE {APP}; SET LOCAL search_path = ''");
    assert_eq!(
        logged(
            &db,
            &format!("{as_app}; INSERT INTO public.item VALUES (4)")
        )
        .await,
        OWNER
    );
    let denied = db
        .attempt(&format!("{as_app}; DELETE FROM public.item"))
        .await;
    assert_eq!(sqlstate(&denied.unwrap_err()), "42501");

    let paused = "SET LOCAL orm_triggers.paused = on; INSERT INTO item VALUES (5); DELETE FROM item WHERE id = 5";
    assert_eq!(
        logged(&db, paused).await,
        db.text("SELECT current_user").await
    );
}

card!(
    #[positioned(group = "list")]
    #[trigger(
        name = "rows",
        after = "update",
        when = "NOT {is_shift}",
        body = "INSERT INTO log VALUES (new.id)"
    )]
    #[trigger(
        name = "shifts",
        after = "update",
        level = "statement",
        body = "INSERT INTO log SELECT count(*) || ' shifted' FROM {new_rows} HAVING {is_shift}"
    )]
    listening
);

#[tokio::test]
async fn a_trigger_can_tell_a_shift() {
    let db = Db::with(&format!("{CARD}; {ITEM}"), listening::Entity).await;
    db.restart().await;
    assert_eq!(
        logged(&db, "UPDATE card SET position = 1 WHERE id = 'c'").await,
        "c, 2 shifted"
    );
}

item!(
    #[trigger(
        name = "typo",
        after = "update",
        level = "statement",
        when = "type = 'a'",
        body = "NULL"
    )]
    bare_column
);
item!(
    #[trigger(
        name = "swap",
        instead_of = "insert",
        body = "INSERT INTO log VALUES (new.price)"
    )]
    #[trigger(
        name = "count",
        before = "insert",
        level = "statement",
        body = "INSERT INTO log VALUES ('begin')"
    )]
    viewed
);

#[tokio::test]
async fn installation_refuses_a_condition_or_a_table_that_does_not_fit() {
    let db = Db::new(ITEM).await;
    let error = db.sync(bare_column::Entity).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::InvalidValue));
    assert!(
        error
            .to_string()
            .contains("trigger(typo) on public.\"item\""),
        "{error}"
    );
    let error = db.sync(viewed::Entity).await.unwrap_err();
    assert!(error.to_string().contains("is not a view"), "{error}");

    db.run("ALTER TABLE item RENAME TO stock; CREATE VIEW item AS TABLE stock")
        .await;
    db.sync(viewed::Entity).await.unwrap();
    assert_eq!(
        logged(&db, "INSERT INTO item VALUES (7, 70)").await,
        "begin, 70"
    );
    let status = set(viewed::Entity).status(&*db).await.unwrap();
    assert!(
        status
            .iter()
            .all(|it| it.state == orm_triggers::State::Current),
        "{status:?}"
    );
}

item!(
    #[trigger(
        name = "names",
        after = "update",
        level = "statement",
        when = "new.price > old.price",
        declare = "r record; n record; o int; new_row item;",
        body = "FOR r IN WITH new_rows AS (SELECT 1 WHERE false) SELECT new.* FROM {new_rows} LOOP
                    INSERT INTO log SELECT r.id || N' US$ ' || count(*) FROM {changed_rows};
                END LOOP"
    )]
    clashing
);

#[tokio::test]
async fn a_users_names_do_not_clash_with_those_of_the_placeholders() {
    let db = items(clashing::Entity).await;
    assert_eq!(
        logged(&db, r#"UPDATE item SET "Cost" = 15"#).await,
        "1 US$1"
    );
}

item!(
    #[trigger(name = "clumsy", before = "insert", body = "IF true THEN NULL;")]
    unfinished
);

#[tokio::test]
async fn a_syntax_error_in_a_body_names_its_trigger() {
    let db = Db::new(ITEM).await;
    let error = db.sync(unfinished::Entity).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::InvalidValue));
    let expected = "trigger(clumsy) on public.\"item\" does not fit the database: syntax error";
    assert!(error.to_string().contains(expected), "{error}");
}
