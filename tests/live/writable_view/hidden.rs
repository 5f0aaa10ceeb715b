//! A view that hides a part of a lookup's foreign key, which another lookup may share.

use super::scopes::part;
use crate::support::item::*;

entity! {
    #[sea_orm(table_name = "depot")]
    depot {
        #[sea_orm(primary_key, auto_increment = false)]
        pub tenant: i32,
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub site: String,
    }
}

entity! {
    #[sea_orm(table_name = "line")]
    line {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub tenant: i32,
        pub part_id: Option<i32>,
        pub depot_id: Option<i32>,
    }
}

entity! {
    #[sea_orm(table_name = "sheet")]
    #[writable_view(
        base = "super::line::Entity",
        lookup(column = "name", entity = "super::part::Entity", foreign_key = "tenant, part_id")
    )]
    parts {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub name: Option<String>,
    }
}

macro_rules! stock {
    ($name:ident { $($more:tt)* }) => {
        entity! {
            #[sea_orm(table_name = "sheet")]
            #[writable_view(
                base = "super::line::Entity",
                lookup(column = "name", entity = "super::part::Entity", foreign_key = "tenant, part_id"),
                lookup(column = "site", entity = "super::depot::Entity", foreign_key = "tenant, depot_id")
            )]
            $name {
                #[sea_orm(primary_key)]
                pub id: i32,
                pub name: Option<String>,
                pub site: Option<String>,
                $($more)*
            }
        }
    };
}

stock!(stock {});
stock!(shown_stock { pub tenant: i32, });

/// Each write is followed by the last line's keys, or the kind of error. Line 1 has tenant 1's pin in the north.
async fn assert_outcomes(view: impl Triggered, tenant: &str, filter: &str, cases: &[(&str, &str)]) {
    let db = Db::with(
        &format!(
            "CREATE TABLE part (tenant int, id int, name text); CREATE TABLE depot (tenant int, id int, site text);
             INSERT INTO part VALUES (1, 1, 'nut'), (2, 1, 'bolt'), (2, 2, 'nut'), (1, 3, 'pin');
             INSERT INTO depot VALUES (1, 1, 'north'), (2, 1, 'south');
             CREATE DOMAIN tenant AS smallint NOT NULL;
             CREATE TABLE line (id int PRIMARY KEY, tenant {tenant}, part_id int DEFAULT 3, depot_id int);
             INSERT INTO line VALUES (1, 1, 3, 1);
             CREATE VIEW sheet AS SELECT l.id, name, site, l.tenant::int FROM line l
             LEFT JOIN part p ON (p.tenant, p.id) = (l.tenant, part_id)
             LEFT JOIN depot d ON (d.tenant, d.id) = (l.tenant, depot_id) WHERE {filter}"
        ),
        view,
    )
    .await;
    db.run("SET app.tenant = 1; SET plpgsql.extra_errors = 'all'")
        .await;
    for (write, expected) in cases {
        let last = "SELECT ROW(tenant, part_id, depot_id) FROM line ORDER BY id DESC LIMIT 1";
        let outcome = match db.attempt(&format!("BEGIN; {write}")).await {
            Ok(()) => db.text(last).await,
            Err(error) => format!(
                "{:?}",
                error.trigger_error().unwrap_or_else(|| panic!("{error}"))
            ),
        };
        db.run("ROLLBACK").await;
        assert_eq!(outcome, *expected, "{tenant}: {write}");
    }
}

#[tokio::test]
async fn a_hidden_column_with_a_default_bounds_the_lookup() {
    let own = "current_setting('app.tenant')::int";
    let cases = [
        ("INSERT INTO sheet VALUES (2, 'bolt')", "NoMatch"),
        ("INSERT INTO sheet VALUES (2, 'nut')", "(1,1,)"),
        ("INSERT INTO sheet VALUES (2, NULL)", "(1,,)"),
        ("UPDATE sheet SET name = 'bolt'", "NoMatch"),
        ("UPDATE sheet SET name = 'nut'", "(1,1,1)"),
        ("UPDATE sheet SET name = NULL", "(1,,1)"),
    ];
    assert_outcomes(
        parts::Entity,
        &format!("int DEFAULT {own}"),
        &format!("l.tenant = {own}"),
        &cases,
    )
    .await;
    assert_outcomes(parts::Entity, "tenant DEFAULT 1", "true", &cases).await;
}

#[tokio::test]
async fn a_default_that_is_null_matches_nothing() {
    let cases = [("INSERT INTO sheet VALUES (2, 'bolt')", "NoMatch")];
    assert_outcomes(parts::Entity, "int DEFAULT nullif(1, 1)", "true", &cases).await;
}

#[tokio::test]
async fn one_without_is_found_like_the_rest_of_the_key() {
    let cases = [
        ("INSERT INTO sheet VALUES (2, 'bolt')", "(2,1,)"),
        ("UPDATE sheet SET name = 'bolt'", "(2,1,1)"),
        ("UPDATE sheet SET name = NULL", "(,,1)"),
    ];
    assert_outcomes(parts::Entity, "int", "true", &cases).await;
}

#[tokio::test]
async fn lookups_agree_on_a_column_that_they_share() {
    let cases = [
        ("INSERT INTO sheet VALUES (2, 'bolt', 'north')", "NoMatch"),
        ("INSERT INTO sheet VALUES (2, 'bolt', 'south')", "(2,1,1)"),
        ("INSERT INTO sheet VALUES (2, NULL, 'south')", "(2,,1)"),
        ("UPDATE sheet SET name = 'bolt'", "NoMatch"),
        ("UPDATE sheet SET site = 'south'", "NoMatch"),
        ("UPDATE sheet SET name = NULL", "(1,,1)"),
    ];
    assert_outcomes(stock::Entity, "int", "true", &cases).await;
    assert_outcomes(shown_stock::Entity, "int", "true", &cases).await;
}
