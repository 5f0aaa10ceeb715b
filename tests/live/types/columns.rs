//! Identity and generated columns. SeaORM's generator leaves the latter out, so this entity names one.

use sea_orm::ActiveValue::Set;

use super::*;

entity! {
    #[sea_orm(table_name = "sale")]
    #[positioned(group = "grp")]
    #[history]
    #[auto_fill(column = "edits", value = "old.edits + 1")]
    #[protect(on = "delete", when = "old.gross > 10")]
    #[read_only(columns = "gross", when = "old.gross > 10")]
    sale {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub grp: i32,
        pub position: i32,
        pub net: i32,
        pub gross: i32,
        pub edits: i32,
    }
}

/// `id`, `grp` and `gross` have these definitions after their type.
fn table([id, grp, gross]: [&str; 3]) -> String {
    format!(
        "CREATE TABLE sale (id int {id} PRIMARY KEY, grp int {grp}, position int NOT NULL,
             net int NOT NULL, gross int {gross}, edits int NOT NULL DEFAULT 0)"
    )
}

const IDENTITY: &str = "GENERATED ALWAYS AS IDENTITY";
const STORED: &str = "GENERATED ALWAYS AS (net * 2) STORED";

fn new(net: i32) -> sale::ActiveModel {
    sale::ActiveModel {
        net: Set(net),
        ..Default::default()
    }
}

async fn assert_is_a_payload(db: &Db) {
    db.sync(sale::Entity).await.unwrap();
    let first = new(1).insert_at(&**db, 1).await.unwrap();
    let second = new(50).insert_at(&**db, 1).await.unwrap();
    assert_eq!((second.position, second.gross), (1, 100));
    db.run("UPDATE sale SET net = net; UPDATE sale SET net = 2 WHERE id = 1")
        .await;

    let versions = first.versions().all(&**db).await.unwrap();
    let rows = versions.iter().map(|it| (it.row.gross, it.row.edits));
    assert_eq!(Vec::from_iter(rows), [(2, 0), (4, 1)]);
    let reverted = sale::Entity::revert(&**db, &versions[0]).await.unwrap();
    assert_eq!(reverted.gross, 2);
    reverted.remove(&**db).await.unwrap();
    assert_eq!(sale::Entity::restore(&**db, 1).await.unwrap(), reverted);

    assert_eq!(kind(second.remove(&**db).await), TriggerError::Protected);
    assert_eq!(
        kind(db.attempt("UPDATE sale SET net = 3").await),
        TriggerError::ReadOnly
    );
    assert_eq!(sale::Entity::check(&**db).await.unwrap(), []);
}

async fn assert_is_refused(db: &Db) {
    assert_eq!(
        kind(db.sync(sale::Entity).await),
        TriggerError::UnsuitableTable
    );
    assert_eq!(db.our_objects().await, [""; 0]);
}

#[tokio::test]
async fn an_identity_is_a_key_and_a_stored_column_a_payload() {
    assert_is_a_payload(&Db::new(&table([IDENTITY, "DEFAULT 1", STORED])).await).await;
}

#[tokio::test]
async fn an_identity_is_a_group() {
    let db = Db::with(&table([IDENTITY, IDENTITY, STORED]), sale::Entity).await;
    let first = new(1).insert_at(&*db, 5).await.unwrap();
    db.run("INSERT INTO sale (grp, net) OVERRIDING SYSTEM VALUE VALUES (1, 2)")
        .await;
    let version = first.versions().one(&*db).await.unwrap().unwrap();
    assert_eq!(first.move_to_group(&*db, 1).await.unwrap().position, 2);
    assert_eq!(
        sale::Entity::revert(&*db, &version).await.unwrap().position,
        1
    );
    let refused = first.move_to_group(&*db, 2).await;
    assert_eq!(sqlstate(&refused.unwrap_err()), "428C9");
}

#[tokio::test]
async fn a_stored_column_is_refused_as_key_or_group() {
    for columns in [[STORED, "", ""], [IDENTITY, STORED, ""]] {
        assert_is_refused(&Db::new(&table(columns)).await).await;
    }
}

#[tokio::test]
async fn a_virtual_column_is_refused_as_group_or_payload() {
    let computed = STORED.replace("STORED", "VIRTUAL");
    let (db, payload) = (Db::new("").await, table([IDENTITY, "DEFAULT 1", &computed]));
    let is_supported = "SELECT current_setting('server_version_num')::int >= 180000";
    if db.text(is_supported).await == "false" {
        assert_eq!(sqlstate(&db.attempt(&payload).await.unwrap_err()), "42601");
        return;
    }
    assert_is_refused(&Db::new(&table([IDENTITY, &computed, ""])).await).await;
    db.run(&payload).await;
    assert_is_refused(&db).await;
}
