//! Large statements. Work is measured in rows read, never in time.

use orm_triggers::prelude::*;

use crate::support::*;

entity! {
    #[sea_orm(table_name = "item")]
    #[positioned(group = "tenant, parent")]
    item {
        #[sea_orm(primary_key, auto_increment = false)]
        pub tenant: i32,
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub parent: Option<i32>,
        pub position: i32,
    }
}

const ITEM: &str = "CREATE TABLE item (tenant int, id int, parent int, position int NOT NULL, PRIMARY KEY (tenant, id))
                    WITH (autovacuum_enabled = off)";

/// Enough small statements for PL/pgSQL to settle on its generic plans.
async fn warm_up(db: &Db) {
    for _ in 0..7 {
        db.run(
            "INSERT INTO item VALUES (0, 1, NULL, NULL), (0, 2, NULL, 1), (0, 3, 1, 1), (0, 4, 1, 1);
             INSERT INTO item VALUES (0, 5, NULL, 1); INSERT INTO item VALUES (0, 6, 1, 1);
             UPDATE item SET position = 9 - position WHERE tenant = 0;
             DELETE FROM item WHERE tenant = 0",
        )
        .await;
    }
}

#[tokio::test]
async fn plans_made_for_a_small_table_stay_linear_on_a_large_one() {
    const ROWS: u64 = 4000;
    for history in [
        "SELECT",
        "ANALYZE item",
        "INSERT INTO item SELECT 0, n, n FROM generate_series(1, 300) n; DELETE FROM item; ANALYZE item",
    ] {
        let db = Db::with(ITEM, item::Entity).await;
        db.run(history).await;
        warm_up(&db).await;
        for statement in [
            &format!(
                "INSERT INTO item SELECT 1, n, nullif(n % 2, 0) FROM generate_series(1, {ROWS}) n"
            ),
            "UPDATE item SET position = 9999 - position",
            "UPDATE item SET id = -id, position = NULL",
            "UPDATE item SET parent = id % 50",
            "DELETE FROM item WHERE position % 2 = 1",
        ] {
            let reads = db.reads("item", statement).await;
            assert!(
                reads < 30 * ROWS,
                "{statement} read {reads} after {history}"
            );
        }
        assert_eq!(item::Entity::check(&*db).await.unwrap(), []);
    }
}

#[tokio::test]
async fn a_small_write_reads_little_of_a_long_list() {
    let db = Db::with(&format!("{ITEM}; ANALYZE item"), item::Entity).await;
    warm_up(&db).await;
    db.run("INSERT INTO item SELECT 1, n, nullif(n % 2, 0) FROM generate_series(1, 6000) n")
        .await;
    for statement in [
        "INSERT INTO item VALUES (1, -1, NULL)",
        "INSERT INTO item VALUES (1, -2, 1), (1, -3, 1)",
        "UPDATE item SET position = position + 5 WHERE tenant = 1 AND id IN (101, 103)",
        // A lone shift may use another index on the group until the table is analysed.
        "ANALYZE item; UPDATE item SET position = 55 WHERE (tenant, id) = (1, 100)",
    ] {
        let reads = db.reads("item", statement).await;
        assert!(reads < 100, "{statement} read {reads}");
    }
}

#[tokio::test]
async fn one_statement_can_write_to_100_000_lists() {
    let db = Db::with(ITEM, item::Entity).await;
    db.run("INSERT INTO item SELECT 1, n, n FROM generate_series(1, 100000) n")
        .await;
    assert_eq!(
        db.text("SELECT count(*) FROM item WHERE position = 1")
            .await,
        "100000"
    );
    db.run("DELETE FROM item").await;
    assert_eq!(db.working_rows("locks").await, 0);
}
