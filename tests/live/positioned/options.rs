//! What ordinary schemas need: a default on the position, `skip_null`, and `force`.

use orm_triggers::prelude::*;
use sea_orm::ActiveValue::Set;
use sea_orm::{ActiveModelTrait, EntityTrait, IntoActiveModel};

use crate::support::*;

/// An entity for `card`, and a Diesel model that has to get the same SQL.
macro_rules! on_both_orms {
    ($name:ident, $model:ident: $(#[$($attribute:tt)*])*) => {
        card!($(#[$($attribute)*])* $name);

        #[derive(diesel::Queryable, diesel::Selectable, Triggers)]
        #[diesel(table_name = cards)]
        $(#[$($attribute)*])*
        struct $model {
            id: String,
            list: Option<String>,
            position: Option<i32>,
            hidden: bool,
        }
    };
}

diesel::table! {
    #[sql_name = "card"]
    cards { id -> Text, list -> Nullable<Text>, position -> Nullable<Integer>, hidden -> Bool }
}

on_both_orms!(optional, Optional: #[positioned(group = "list", skip_null, skip_if = "hidden")]);
on_both_orms!(forced, Forced: #[positioned(group = "list", force, skip_if = "hidden", functions)]);

card!(
    #[positioned(group = "list", force)]
    #[history]
    #[read_only(columns = "title")]
    recorded
);

macro_rules! slot {
    ($name:ident: $($option:tt)*) => {
        entity! {
            #[sea_orm(table_name = "slot")]
            #[positioned(group = "day", $($option)*)]
            #[partitioned]
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub day: i32,
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub position: i32,
            }
        }
    };
}

slot!(slot: force);
slot!(free_slot:);

async fn found<E: EntityTrait>(db: &Db, id: &str) -> E::Model
where
    String: Into<<E::PrimaryKey as sea_orm::PrimaryKeyTrait>::ValueType>,
{
    E::find_by_id(id.to_owned())
        .one(&**db)
        .await
        .unwrap()
        .unwrap()
}

#[test]
fn diesel_gets_the_same_sql() {
    let set = TriggerSet::new;
    assert!(
        set().model::<Optional>().install_sql() == set().entity(optional::Entity).install_sql()
    );
    assert!(set().model::<Forced>().install_sql() == set().entity(forced::Entity).install_sql());
}

#[tokio::test]
async fn a_default_below_the_start_is_no_position() {
    for (column, blank) in [
        ("int NOT NULL DEFAULT 0", 0),
        ("int DEFAULT -1", -1),
        ("int DEFAULT -1::smallint", -1),
        ("int DEFAULT 0.0", 0),
        ("smallint NOT NULL DEFAULT 0::smallint", 0),
        ("bigint NOT NULL DEFAULT '-5'", -5),
        ("rank NOT NULL", 0),
        ("rank DEFAULT -2", -2),
    ] {
        let table = CARD.replace("position integer", &format!("position {column}"));
        let db = Db::with(
            &format!("CREATE DOMAIN rank AS int DEFAULT 0; {table}"),
            card::Entity,
        )
        .await;
        db.restart().await;
        let insert = |values| {
            format!("INSERT INTO card (id, list, position) VALUES {values} RETURNING position")
        };
        assert_eq!(
            db.text(&insert("('e', 'A', DEFAULT)".into())).await,
            "5",
            "{column}"
        );
        assert_eq!(db.text(&insert(format!("('f', 'B', {blank})"))).await, "3");
        db.copy_in("COPY card (id, list) FROM STDIN", "g\tB\nh\tB\n")
            .await;
        // Any other number, and that one in an update, still means first.
        db.run(&insert("('i', 'A', -9)".into())).await;
        db.run("UPDATE card SET position = DEFAULT WHERE id = 'y'")
            .await;
        assert_eq!(
            db.lists().await,
            "A: i a b c d e | B: y x f g h",
            "{column}"
        );
        db.assert_current(&TriggerSet::new().entity(card::Entity))
            .await;
    }
}

#[tokio::test]
async fn a_default_counts_from_when_it_is_set_until_it_is_dropped() {
    let db = Db::board(card::Entity).await;
    for (change, id) in [
        ("DROP DEFAULT", 'e'),
        ("SET DEFAULT 0", 'f'),
        ("DROP DEFAULT", 'g'),
    ] {
        db.run(&format!(
            "ALTER TABLE card ALTER position {change}; INSERT INTO card VALUES ('{id}', 'B', 0)"
        ))
        .await;
    }
    assert_eq!(db.lists().await, "A: a b c d | B: g e x y f");
    // A helper's 0 is a place like any other.
    db.run("ALTER TABLE card ALTER position SET DEFAULT 0")
        .await;
    super::helpers::new_card("h", "A")
        .insert_at(&*db, 0)
        .await
        .unwrap();
    assert_eq!(db.lists().await, "A: h a b c d | B: g e x y f");
}

#[tokio::test]
async fn any_other_default_is_refused_but_for_force() {
    for default in ["1", "length('')", "0 - 1"] {
        let table = format!("{CARD}; ALTER TABLE card ALTER position SET DEFAULT {default}");
        let db = Db::with(&table, forced::Entity).await;
        db.restart().await;
        assert_eq!(db.lists().await, START);
        Db::new(&table).await.assert_fix_works(card::Entity).await;
    }
    let db = Db::new(&format!(
        "{CARD}; ALTER TABLE card ALTER position SET DEFAULT 0"
    ))
    .await;
    db.assert_fix_works(stacked::Entity).await;
}

#[tokio::test]
async fn a_row_without_a_group_comes_and_goes_without_a_look_at_the_others() {
    let db = Db::board(optional::Entity).await;
    db.run(
        "INSERT INTO card (id, position) SELECT n, n FROM generate_series(1, 5000) n; ANALYZE card",
    )
    .await;
    assert_eq!(db.text("SELECT count(position) FROM card").await, "6");
    for statement in [
        "UPDATE card SET list = 'B' WHERE id = '1'",
        "UPDATE card SET list = NULL WHERE id = 'x'",
        "DELETE FROM card WHERE id = '2'",
        "INSERT INTO card (id) VALUES ('z')",
    ] {
        let reads = db.reads("card", statement).await;
        assert!(reads < 50, "{statement} read {reads}");
    }
    let listed = "SELECT id || position FROM card WHERE position IS NOT NULL AND list IS DISTINCT FROM 'A' ORDER BY position";
    assert_eq!(db.text(listed).await, "y1 12");
}

#[tokio::test]
async fn a_list_that_is_deleted_lets_its_rows_go() {
    let db = Db::board(optional::Entity).await;
    db.run(
        "CREATE TABLE list (id text PRIMARY KEY); INSERT INTO list VALUES ('A'), ('B');
         ALTER TABLE card ADD FOREIGN KEY (list) REFERENCES list ON DELETE SET NULL; DELETE FROM list WHERE id = 'B'",
    )
    .await;
    assert_eq!(db.lists().await, "A: a b c d | NULL: x@NULL y@NULL");
    db.sync(hideable::Entity).await.unwrap();
    assert_eq!(db.lists().await, "A: a b c d | NULL: x y");
    db.sync(optional::Entity).await.unwrap();
    assert_eq!(db.lists().await, "A: a b c d | NULL: x@NULL y@NULL");
}

#[tokio::test]
async fn helpers_give_a_row_a_group_and_take_it_away() {
    let db = Db::board(optional::Entity).await;
    db.run("INSERT INTO card (id, hidden) VALUES ('e', false), ('f', false), ('g', false), ('h', true)").await;
    let row = async |id| found::<optional::Entity>(&db, id).await;
    let list = |name: &str| Some(name.to_owned());

    let (a, e, f) = (row("a").await, row("e").await, row("f").await);
    for refused in [
        e.move_to(&*db, 1).await,
        e.swap_with(&*db, &a).await,
        e.move_after(&*db, &f).await,
        a.move_after(&*db, &e).await,
        row("h").await.move_to_group(&*db, list("A")).await,
    ] {
        assert_eq!(
            refused.unwrap_err().trigger_error(),
            Some(TriggerError::NotInList)
        );
    }
    e.move_after(&*db, &a).await.unwrap();
    f.move_to_group(&*db, list("B")).await.unwrap();
    row("g")
        .await
        .move_to_group_at(&*db, list("B"), 1)
        .await
        .unwrap();
    for _ in 0..2 {
        assert_eq!(a.move_to_group(&*db, None).await.unwrap().position, None);
    }
    let loose = optional::ActiveModel {
        id: Set("i".into()),
        list: Set(None),
        ..Default::default()
    };
    assert_eq!(loose.insert_at(&*db, 1).await.unwrap().position, None);
    assert_eq!(
        db.lists().await,
        "A: e b c d | B: g x y f | NULL: a@NULL i@NULL"
    );
    assert_eq!(optional::Entity::list(None).all(&*db).await.unwrap(), []);
}

#[tokio::test]
async fn under_force_only_helpers_and_a_new_group_move_a_row() {
    let db = Db::board(forced::Entity).await;
    let row = async |id| found::<forced::Entity>(&db, id).await;
    let (a, b, x) = (row("a").await, row("b").await, row("x").await);
    a.move_to(&*db, 3).await.unwrap();
    assert_eq!(db.lists().await, "A: b c a d | B: x y");

    let saved = a.clone().into_active_model().reset_all().update(&*db).await;
    assert_eq!(saved.unwrap().position, Some(3));
    db.run(
        "INSERT INTO card VALUES ('d', 'A', 1), ('e', 'A', 1)
         ON CONFLICT (id) DO UPDATE SET (list, position) = (excluded.list, excluded.position);
         UPDATE card SET position = NULL;
         UPDATE card SET list = 'B', position = 1 WHERE id = 'c'",
    )
    .await;
    assert_eq!(db.lists().await, "A: b a d e | B: x c y");

    forced::Entity::reorder(&*db, ["e", "d", "a", "b"].map(String::from))
        .await
        .unwrap();
    b.swap_with(&*db, &x).await.unwrap();
    a.move_before(&*db, &b).await.unwrap();
    let new = forced::ActiveModel {
        id: Set("f".into()),
        list: Set(Some("A".into())),
        ..Default::default()
    };
    new.insert_at(&*db, 2).await.unwrap();
    assert_eq!(db.lists().await, "A: e f d x | B: a b c y");

    // Neither what follows a helper in one query string, nor what a trigger does meanwhile, is its work.
    add_trigger(
        &db,
        "meddle",
        "AFTER UPDATE OF position ON card FOR EACH ROW WHEN (NEW.id = 'x' AND pg_trigger_depth() = 0)",
        "UPDATE card SET position = 1 WHERE id = 'y'",
    )
    .await;
    db.run("SELECT card_move_to('x', 1), card_reorder('{}'); UPDATE card SET position = 1 WHERE id = 'c'").await;
    assert_eq!(db.lists().await, "A: x e f d | B: a b c y");

    db.run("SET LOCAL orm_triggers.paused = on; UPDATE card SET position = 5 - position WHERE list = 'B'").await;
    assert_eq!(db.lists().await, "A: x e f d | B: y c b a");
}

#[tokio::test]
async fn a_discarded_position_makes_no_version_and_a_reverted_one_counts() {
    let db = Db::board(recorded::Entity).await;
    db.run("UPDATE card SET position = 1").await;
    assert_eq!(db.text("SELECT count(*) FROM card_history").await, "6");

    let first = recorded::Entity::history_of("b".to_owned())
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    found::<recorded::Entity>(&db, "b")
        .await
        .move_to_end(&*db)
        .await
        .unwrap();
    recorded::Entity::revert(&*db, &first).await.unwrap();
    db.run("DELETE FROM card WHERE id = 'a'").await;
    recorded::Entity::restore(&*db, "a".to_owned())
        .await
        .unwrap();
    assert_eq!(db.lists().await, START);
}

#[tokio::test]
async fn a_row_that_enters_another_partition_is_no_new_row() {
    let db = Db::with(
        "CREATE TABLE slot (day int, id int, position int NOT NULL, PRIMARY KEY (day, id)) PARTITION BY LIST (day);
         CREATE TABLE slot_1 PARTITION OF slot FOR VALUES IN (1); CREATE TABLE slot_2 PARTITION OF slot DEFAULT",
        slot::Entity,
    )
    .await;
    db.run(
        "INSERT INTO slot VALUES (1, 1, 9), (1, 2, 1), (2, 3, 2), (2, 4, 1);
         UPDATE slot SET day = 2, position = 3 WHERE id = 1",
    )
    .await;
    assert_eq!(
        db.text("SELECT id FROM slot WHERE day = 2 ORDER BY position")
            .await,
        "1 3 4"
    );
    let second = slot::Model {
        day: 1,
        id: 2,
        position: 1,
    };
    second.move_to_group_at(&*db, 2, 2).await.unwrap();
    assert_eq!(
        db.text("SELECT id FROM slot WHERE day = 2 ORDER BY position")
            .await,
        "1 2 3 4"
    );

    db.run("ALTER TABLE slot ALTER position SET DEFAULT 0")
        .await;
    db.sync(free_slot::Entity).await.unwrap();
    db.run("INSERT INTO slot VALUES (1, 5); UPDATE slot SET day = 2, position = 0 WHERE id = 5")
        .await;
    assert_eq!(
        db.text("SELECT id FROM slot ORDER BY position").await,
        "5 1 2 3 4"
    );
}

/// A block of the manual, whose comments say what the lists are after each statement.
pub async fn run_example(block: &str) {
    let db = Db::new(&format!(
        "{CARD}; ALTER TABLE card ALTER position SET DEFAULT 0"
    ))
    .await;
    let installed = match (block.contains("NULL"), block.contains("title")) {
        (true, _) => db.sync(optional::Entity).await,
        (_, true) => db.sync(forced::Entity).await,
        _ => db.sync(card::Entity).await,
    };
    installed.unwrap();
    db.restart().await;
    for (statement, comment) in block.lines().filter_map(|line| line.split_once("-- ")) {
        db.run(statement).await;
        let lists = db.lists().await;
        for said in comment.split(", ") {
            let said = match said {
                "and b has no position" => "NULL: b@NULL".to_owned(),
                _ if said.contains(':') => said.to_owned(),
                _ => format!("A: {said}"),
            };
            assert!(
                lists.split(" | ").any(|it| it == said),
                "{statement}: {lists}"
            );
        }
    }
}
