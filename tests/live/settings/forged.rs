//! A plain role gives our own settings values that real writes had, and made-up ones.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::schema::{ALLOWED, Outcome, REFUSED, outcome, statements, teams};
use crate::support::*;

/// These are meant to be set.
const DOCUMENTED: [&str; 2] = ["orm_triggers.paused", "orm_triggers.context"];

const MADE_UP: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "-1",
    "on",
    ".",
    "..",
    "junk'",
    "{}",
    "1 updated_at",
    "2 updated_at",
    "1 (0,1)",
    "{(2)}",
    "(0,moved,1,1,2,\"2026-01-01 20:00Z\",204,4,1,)",
];

/// How our SQL works out the ID that a hint starts with.
const STATEMENT_ID: &str = "encode(timestamptz_send(statement_timestamp()), 'hex')";

/// Every setting of ours that an installed function or condition reads.
async fn names(db: &Db) -> Vec<String> {
    let mut names = db.texts(
        "SELECT DISTINCT found.name[1] FROM (SELECT prosrc FROM pg_proc WHERE proname ~ '^_ot'
             UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger) code (text),
             regexp_matches(code.text, 'current_setting[(]''([^'']+[.][^'']+)''', 'g') found (name) ORDER BY 1",
    ).await;
    names.retain(|name| !DOCUMENTED.contains(&&**name));
    assert!(names.len() > 20, "{names:?}");
    names
}

/// For each statement, the values that all these settings had at each moment when a trigger fired.
async fn capture(names: &[String], statements: &[&str]) -> Vec<Vec<Vec<String>>> {
    let db = teams("SELECT").await;
    db.run(&format!(
        "CREATE TABLE seen (settings text[]);
         CREATE FUNCTION spy() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$ BEGIN
             INSERT INTO public.seen SELECT array_agg(concat(current_setting(name, true))) FROM unnest('{{{}}}'::text[]) name;
             RETURN coalesce(NEW, OLD);
         END $$",
        names.join(",")
    )).await;
    for table in ["team", "shelf", "entry", "node"] {
        for (name, timing, level) in [
            ("zzz_before", "BEFORE", "ROW"),
            ("zzz_after", "AFTER", "ROW"),
            ("zzz_end", "AFTER", "STATEMENT"),
        ] {
            db.run(&format!("CREATE TRIGGER {name} {timing} INSERT OR UPDATE OR DELETE ON {table} FOR EACH {level} EXECUTE FUNCTION spy()")).await;
        }
    }
    let mut captured = Vec::new();
    for statement in statements {
        db.run("BEGIN").await;
        let seen = match db.attempt(statement).await {
            Ok(()) => {
                db.texts("SELECT DISTINCT to_jsonb(settings) FROM seen ORDER BY 1")
                    .await
            }
            Err(_) => Vec::new(),
        };
        captured.push(Vec::from_iter(
            seen.iter().map(|it| serde_json::from_str(it).unwrap()),
        ));
        db.run("ROLLBACK").await;
    }
    captured
}

/// An expression that sets each of these, and is true.
fn setting<'a>(pairs: impl IntoIterator<Item = (&'a String, String)>) -> String {
    let set = |(name, value)| format!("set_config('{name}', {value}, true)");
    let calls = Vec::from_iter(pairs.into_iter().map(set));
    format!("concat({}) IS NOT NULL", calls.join(", "))
}

fn constant(value: &str) -> String {
    format!("'{}'", value.replace('\'', "''"))
}

/// The value as it would be if the statement under way had set it.
fn renewed(value: &str) -> String {
    let has_id = value.len() >= 16 && value.bytes().take(16).all(|it| it.is_ascii_hexdigit());
    match has_id {
        true => format!(
            "replace({}, '{}', {STATEMENT_ID})",
            constant(value),
            &value[..16]
        ),
        false => constant(value),
    }
}

#[tokio::test]
async fn values_from_before_a_statement_change_nothing() {
    let (db, mut rng) = (teams("SELECT").await, Rng::with_seed(seed(8)));
    let (names, statements) = (names(&db).await, Vec::from_iter(statements()));
    let captured = capture(&names, &statements).await;
    let moments = captured.concat();
    let values_of = |place: usize| {
        let real = moments
            .iter()
            .map(|it| &*it[place])
            .filter(|it| !it.is_empty());
        Vec::from_iter(BTreeSet::from_iter(real))
    };
    let values = Vec::from_iter((0..names.len()).map(values_of));
    assert!(values.iter().filter(|it| !it.is_empty()).count() > 15);

    for (statement, own) in statements.into_iter().zip(&captured) {
        let expected = outcome(&db, "", statement).await;
        let mut forgeries = rng.choose_multiple(own.iter().cloned(), 4);
        forgeries.extend(rng.choose_multiple(moments.iter().cloned(), 3));
        forgeries.extend(MADE_UP.iter().map(|it| vec![it.to_string(); names.len()]));
        for _ in 0..4 {
            let mut any = |real: &Vec<&str>| {
                let pool = [&real[..], MADE_UP, &[""]][rng.usize(..3)];
                rng.choice(pool).map_or(String::new(), ToString::to_string)
            };
            forgeries.push(values.iter().map(&mut any).collect());
        }
        for forgery in forgeries {
            let prelude = setting(names.iter().zip(forgery.iter().map(|it| constant(it))));
            let found = outcome(&db, &format!("SELECT {prelude}"), statement).await;
            assert_eq!(found, expected, "{prelude}\n{statement}");
        }
    }
}

/// Such a writer can disorder its own lists, as the pause lets it. These are what the pause leaves alone.
#[tokio::test]
async fn values_made_for_the_very_statement_pass_no_guard_hide_no_write_and_reach_no_other_team() {
    let (db, mut rng) = (teams("SELECT").await, Rng::with_seed(seed(9)));
    let names = names(&db).await;
    let theirs = [
        "UPDATE entry SET position = CASE id WHEN 201 THEN 3 ELSE 2 END WHERE id IN (201, 202)",
        "WITH gone AS (DELETE FROM entry WHERE id = 211) INSERT INTO entry (id, team_id, position) VALUES (1, 2, 1)",
        "UPDATE node SET parent_id = 2.000000004 WHERE id = 2.000000002",
    ];
    let moments = capture(&names, &[ALLOWED, &theirs].concat()).await.concat();
    let of_team_2 = |rows: &[String]| {
        let is_theirs =
            |row: &&String| row.contains("\"team_id\": 2") || row.contains("\"id\": 2, \"edits");
        Vec::from_iter(rows.iter().filter(is_theirs).cloned())
    };
    let Outcome::Stored { rows: before, .. } = outcome(&db, "", "SELECT 1").await else {
        panic!("nothing was written")
    };
    let moves = ALLOWED
        .iter()
        .filter(|it| it.ends_with("place(102, 4)") || it.contains("sheet"));
    let moves = Vec::from_iter(moves.copied());

    for &statement in REFUSED.iter().chain(ALLOWED) {
        let mut forgeries = Vec::new();
        for moment in rng.choose_multiple(moments.iter(), 6) {
            forgeries.push(Vec::from_iter(moment.iter().map(|it| renewed(it))));
        }
        for value in ["1 (0,1)", "2 (0,1)", "0", MADE_UP[MADE_UP.len() - 1]] {
            let value = format!("{STATEMENT_ID} || {}", constant(value));
            let fits = |name: &String| match value.contains("(0,1)") {
                true => name == "ot1.shift",
                false => name.contains(if value.contains("moved") {
                    ".note_"
                } else {
                    ".unsettled_"
                }),
            };
            let of = |name| {
                if fits(name) {
                    value.clone()
                } else {
                    constant("")
                }
            };
            forgeries.push(names.iter().map(of).collect());
        }
        for forgery in forgeries {
            let forgery = setting(names.iter().zip(forgery));
            // All statements of one string have the same ID.
            let ahead = format!("SELECT {forgery}; {statement};");
            let midway = statement.replacen("WHERE ", &format!("WHERE {forgery} AND "), 1) + ";";
            for text in [ahead, midway] {
                let Outcome::Stored { rows, .. } = outcome(&db, "", &text).await else {
                    continue;
                };
                assert!(!REFUSED.contains(&statement), "{text}");
                assert_eq!(of_team_2(&rows), of_team_2(&before), "{text}");
                for version in before.iter().filter(|it| it.starts_with("version")) {
                    assert!(
                        rows.iter().any(|it| it.starts_with(version)),
                        "{version}\n{text}"
                    );
                }
                if moves.contains(&statement) {
                    let has = |part: &str| {
                        rows.iter()
                            .any(|it| it.contains(part) && it.contains("102"))
                    };
                    assert!(
                        has("\"history_op\": \"update\"") && has("row 102"),
                        "{text}"
                    );
                }
            }
        }
    }
}

#[tokio::test]
async fn a_version_that_another_has_committed_meanwhile_is_never_rewritten() {
    let db = teams("SELECT").await;
    let names = names(&db).await;
    let unsettled = names.iter().filter(|it| it.contains(".unsettled_"));
    let forgery = setting(unsettled.map(|name| (name, format!("{STATEMENT_ID} || '0'"))));
    let (other, forger) = (db.another_session().await, db.another_session().await);
    other.run("SELECT pg_advisory_lock(1)").await;
    let write = format!(
        "SET ROLE {APP}; SELECT pg_advisory_lock(1); UPDATE entry SET position = 4 WHERE id = 101 AND {forgery}"
    );
    tokio::join!(forger.run(&write), async {
        db.until_someone_waits().await;
        other
            .run("UPDATE entry SET title = 'theirs' WHERE id = 102")
            .await;
        other.run("SELECT pg_advisory_unlock(1)").await;
    });
    let theirs = "SELECT position FROM entry_history WHERE title = 'theirs'";
    assert_eq!(db.text(theirs).await, "2");
    assert_eq!(
        db.text("SELECT position FROM entry WHERE id = 102").await,
        "1"
    );
}
