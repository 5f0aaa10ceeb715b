//! An owner that is no superuser, and an application that has rights on the tables alone.

use scratch_postgres::Server;

use super::schema::{TABLES, assert_healthy, populate, server, triggers};
use super::workload::Workload;
use crate::support::*;

/// The owner runs `before` ahead of the installation. Returns the superuser's session.
async fn deployed(server: &Server, setup: &str, before: &str) -> Db {
    let db = Db::on(server, setup).await;
    let password = db.url().split([':', '@']).nth(2).unwrap();
    db.run(&format!(
        "CREATE ROLE owner LOGIN PASSWORD '{password}'; CREATE ROLE application LOGIN PASSWORD '{password}';
         DO $$ BEGIN EXECUTE format('GRANT CREATE ON DATABASE %I TO owner', current_database()); END $$"
    ))
    .await;
    let owner = connect(&db.url_as("owner")).await;
    owner
        .run(&format!(
            "{TABLES}; GRANT USAGE ON SCHEMA app TO application;
         GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA app TO application; {before}"
        ))
        .await;
    let path = owner.text("SELECT current_setting('search_path')").await;
    owner.run("BEGIN").await;
    owner.run(&triggers().install_sql()).await;
    assert_eq!(
        owner.text("SELECT current_setting('search_path')").await,
        path
    );
    owner.run("COMMIT").await;
    populate(&db).await;
    db
}

async fn assert_the_application_works(db: &Db) {
    let workload = Workload::new(&db.url_as("application"), 4, 400);
    workload.run_in_peace().await.assert_kept(db).await;
}

#[tokio::test]
async fn with_an_empty_search_path() {
    let server = server(&[]);
    let db = deployed(&server, "SELECT", "SET search_path = ''").await;
    db.run("ALTER ROLE application SET search_path = ''").await;
    assert_the_application_works(&db).await;
}

#[tokio::test]
async fn with_a_hostile_search_path_when_installing_and_when_writing() {
    let server = server(&[]);
    let db = deployed(
        &server,
        include_str!("hostile.sql"),
        "SET search_path = hostile, app",
    )
    .await;
    let bound = "SELECT count(*) FROM pg_depend d JOIN pg_proc p ON p.oid = d.refobjid
                 WHERE d.classid = 'pg_trigger'::regclass AND p.pronamespace = 'hostile'::regnamespace";
    assert_eq!(db.text(bound).await, "0");
    db.run("ALTER ROLE application SET search_path = hostile, pg_catalog")
        .await;
    assert_the_application_works(&db).await;

    let application = connect(&db.url_as("application")).await;
    application.run(
        "CREATE TEMPORARY TABLE card (); CREATE TEMPORARY TABLE folder (); CREATE DOMAIN pg_temp.text AS integer;
         INSERT INTO app.folder (id, project_id, title) VALUES (999, 1, 'new')",
    )
    .await;
    assert_healthy(&db).await;
}

#[tokio::test]
async fn with_row_level_security_that_hides_part_of_each_list_and_tree() {
    let server = server(&[]);
    let policies = ["app.folder", "app.card"].map(|table| {
        format!("ALTER TABLE {table} ENABLE ROW LEVEL SECURITY; CREATE POLICY most ON {table} USING (id < 2000) WITH CHECK (true);")
    });
    let db = deployed(&server, "SELECT", &policies.concat()).await;
    db.run(
        "INSERT INTO app.folder (id, project_id, parent_id, title) SELECT id + 5000, project_id, id, 'hidden' FROM app.folder;
         INSERT INTO app.card (id, folder_id, position, title) SELECT id + 10000, id, 2, 'hidden' FROM app.folder",
    )
    .await;
    assert_the_application_works(&db).await;
}

#[tokio::test]
async fn default_privileges_open_no_function_and_no_working_table() {
    let server = server(&[]);
    let generous = "ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO application;
                    ALTER DEFAULT PRIVILEGES GRANT ALL ON FUNCTIONS TO application WITH GRANT OPTION;
                    ALTER TABLE app.card ENABLE ROW LEVEL SECURITY";
    let db = deployed(&server, "SELECT", generous).await;
    let callable = "SELECT proname FROM pg_proc WHERE proname ~ '^_ot' AND has_function_privilege('application', oid, 'EXECUTE')
                    AND (prosecdef OR proname !~ '_public_(routine|schemas)$')";
    assert_eq!(db.text(callable).await, "");
    let open = |rights| {
        format!(
            "SELECT DISTINCT split_part(relname, '_', 3) FROM pg_class
             WHERE relname ~ '^_ot' AND relkind = 'r' AND has_table_privilege('application', oid, '{rights}')"
        )
    };
    assert_eq!(
        db.text(&open("INSERT, UPDATE, DELETE, TRUNCATE, TRIGGER"))
            .await,
        ""
    );
    assert_eq!(db.text(&open("SELECT")).await, "folder");
    assert_healthy(&db).await;
}
