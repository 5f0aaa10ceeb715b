//! Rights that get around the triggers.

use orm_triggers::Warning;
use orm_triggers::WarningKind::{self, *};
use scratch_postgres::Server;

use super::*;

thing!(
    #[positioned(group = "list_id")]
    #[history]
    #[cascade_touch(
        parent = "super::list::Entity",
        foreign_key = "list_id",
        column = "edits",
        value = "old.edits + 1"
    )]
    everything
);

async fn warnings(db: &Db) -> Vec<Warning> {
    let status = set(everything::Entity).status(&**db).await.unwrap();
    assert!(
        status.iter().all(|it| it.state == State::Current),
        "{status:?}"
    );
    let all = status.into_iter().flat_map(|it| it.warnings);
    all.filter(|it| it.kind != OutdatedServer).collect()
}

#[tokio::test]
async fn each_excess_of_rights_is_named_with_a_fix_that_works() {
    const SECURED: &str = "ALTER TABLE thing ENABLE ROW LEVEL SECURITY";
    let server = Server::start(&[]).unwrap();
    let db = Db::on(&server, r#"CREATE ROLE "An app"; CREATE ROLE other"#).await;
    let cases: [(&str, &[WarningKind]); 17] = [
        (
            "GRANT SELECT, INSERT, UPDATE, DELETE ON thing, list TO $app; GRANT SELECT ON thing_history TO $app",
            &[],
        ),
        ("GRANT SELECT (id) ON thing, thing_history TO $app", &[]),
        ("GRANT pg_read_all_data TO $app", &[]),
        (
            &format!(
                "{SECURED}; ALTER ROLE $app BYPASSRLS; GRANT SELECT ON ALL TABLES IN SCHEMA app TO $app"
            ),
            &[],
        ),
        (
            "GRANT postgres TO $app; GRANT ALL ON ALL TABLES IN SCHEMA app TO $app",
            &[],
        ),
        ("GRANT ALL ON thing TO $app", &[MayCreateTriggers]),
        ("GRANT TRIGGER ON list TO PUBLIC", &[MayCreateTriggers]),
        (
            "GRANT USAGE ON SCHEMA app TO $app; GRANT TRIGGER ON thing TO $app WITH GRANT OPTION;
             SET ROLE $app; GRANT TRIGGER ON thing TO other; RESET ROLE",
            &[MayCreateTriggers],
        ),
        ("GRANT SELECT ON thing_history TO PUBLIC", &[MayRead]),
        (
            "GRANT SELECT (id) ON thing TO $app; GRANT SELECT (id, net) ON thing_history TO $app",
            &[MayRead],
        ),
        (
            &format!("GRANT SELECT ON thing, thing_history TO $app; {SECURED}"),
            &[MayRead],
        ),
        (
            &format!("GRANT SELECT ON ALL TABLES IN SCHEMA app TO $app; {SECURED}"),
            &[MayRead],
        ),
        (
            &format!("GRANT pg_read_all_data TO $app; {SECURED}"),
            &[MayRead],
        ),
        ("GRANT UPDATE (net) ON thing_history TO $app", &[MayWrite]),
        ("GRANT pg_write_all_data TO $app", &[MayWrite]),
        (
            "GRANT ALL ON ALL TABLES IN SCHEMA app TO $app",
            &[MayCreateTriggers, MayWrite],
        ),
        (
            "GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA app TO $app",
            &[MayExecute],
        ),
    ];
    for (grants, kinds) in cases {
        reset(
            &db,
            &format!(r#"DROP ROLE "An app"; CREATE ROLE "An app"; {TABLES}"#),
        )
        .await;
        db.sync(everything::Entity).await.unwrap();
        db.run(&grants.replace("$app", r#""An app""#)).await;
        let found = warnings(&db).await;
        assert!(
            found.iter().all(|it| kinds.contains(&it.kind))
                && kinds
                    .iter()
                    .all(|&kind| found.iter().any(|it| it.kind == kind)),
            "after {grants}: {found:#?}"
        );
        for warning in found {
            follow(&db, &warning.to_string()).await;
        }
        assert_eq!(warnings(&db).await, [], "after {grants}");
        db.run("INSERT INTO thing VALUES (1)").await;
    }
}
