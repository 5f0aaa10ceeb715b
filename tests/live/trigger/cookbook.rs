//! The recipes of `docs/triggers.md`, and the manual's blocks of SQL.

use crate::support::item::*;

macro_rules! recipes {
    ($(#[$($recipe:tt)*])*) => {
        const RECIPES: &[&str] = &[$(stringify!($($recipe)*)),*];

        entity! {
            #[sea_orm(table_name = "item")]
            $(#[$($recipe)*])*
            item {
                #[sea_orm(primary_key)]
                pub id: i32,
                pub shop_id: i32,
                pub price: i32,
                pub name: String,
            }
        }
    };
}

recipes! {
    #[trigger(name = "tidy", before = "insert, update", of = "name", body = "new.name := trim(new.name);")]
    #[trigger(name = "log_price", after = "update", level = "statement", when = "new.price > old.price",
              body = "INSERT INTO price_log SELECT old.id, old.price, new.price FROM {changed_rows};")]
    #[trigger(name = "count", after = "insert, update, delete", level = "statement", security = "definer",
              body = "UPDATE shop SET items = items + change.total
                      FROM (SELECT shop, sum(step) AS total FROM (
                                SELECT new.shop_id, 1 FROM {new_rows}
                                UNION ALL SELECT old.shop_id, -1 FROM {old_rows}) steps (shop, step)
                            GROUP BY shop) change
                      WHERE shop.id = change.shop AND change.total <> 0;")]
    #[trigger(name = "budget", after = "insert, update", deferred,
              declare = "total bigint := (SELECT sum(price) FROM item WHERE shop_id = new.shop_id);",
              body = "IF total > 1000000 THEN RAISE check_violation USING MESSAGE = 'over budget'; END IF;")]
    #[trigger(name = "announce", after = "update", when = "NOT {is_shift}",
              body = "PERFORM pg_notify('item', new.id::text);")]
}

#[test]
fn these_are_the_recipes_on_the_page() {
    let squeeze = |text: &str| text.replace(char::is_whitespace, "");
    let page = include_str!("../../../docs/triggers.md");
    let recipes = page
        .split("\n## ")
        .find(|it| it.starts_with("Recipes"))
        .unwrap();
    let printed = (recipes.split("\n#[trigger(").skip(1))
        .map(|rest| format!("#[trigger({})]", rest.split_once(")]\n").unwrap().0));
    let tested = RECIPES
        .iter()
        .map(|recipe| squeeze(&format!("#[{recipe}]")));
    assert_eq!(
        Vec::from_iter(printed.map(|it| squeeze(&it))),
        Vec::from_iter(tested)
    );
}

const TABLES: &str = "CREATE TABLE shop (id int PRIMARY KEY, items int DEFAULT 0); INSERT INTO shop VALUES (1), (2);
    CREATE TABLE item (id int PRIMARY KEY, shop_id int REFERENCES shop ON DELETE CASCADE, price int, name text, status text);
    CREATE TABLE price_log (id int, before int, after int)";

#[tokio::test]
async fn the_recipes_do_what_they_say() {
    let db = Db::with(TABLES, item::Entity).await;
    let mut listener = sqlx::postgres::PgListener::connect(db.url()).await.unwrap();
    listener.listen("item").await.unwrap();
    db.run(
        "INSERT INTO item VALUES (1, 1, 10, repeat('x', 9000)), (2, 1, 20, ' saw '), (3, 1, 30, '');
         UPDATE item SET price = 15, shop_id = 2 WHERE id < 3; DELETE FROM item WHERE id = 3",
    )
    .await;

    assert_eq!(
        db.text("SELECT price_log FROM price_log").await,
        "(1,10,15)"
    );
    assert_eq!(db.text("SELECT items FROM shop ORDER BY id").await, "0 2");
    assert_eq!(db.text("SELECT name FROM item WHERE id = 2").await, "saw");
    assert_eq!(listener.recv().await.unwrap().payload(), "1");
    let error = db
        .attempt("UPDATE item SET price = 600000")
        .await
        .unwrap_err();
    assert!(error.to_string().contains("over budget"), "{error}");
}

card!(
    #[positioned(group = "list")]
    #[history]
    recorded
);

/// The name of its page, and its text.
fn blocks_of_sql() -> Vec<(String, String)> {
    let mut blocks = Vec::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs")).unwrap() {
        let entry = entry.unwrap();
        let page = std::fs::read_to_string(entry.path()).unwrap();
        let texts = page
            .split("```sql\n")
            .skip(1)
            .map(|rest| rest.split_once("\n```").unwrap().0);
        blocks.extend(texts.map(|sql| (entry.file_name().into_string().unwrap(), sql.to_owned())));
    }
    blocks
}

entity! {
    #[sea_orm(table_name = "card")]
    #[positioned]
    #[protect(on = "update")]
    fixed {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub position: i32,
    }
}

#[tokio::test]
async fn each_block_of_sql_in_the_manual_does_what_it_says() {
    let blocks = blocks_of_sql();
    assert!(!blocks.is_empty());
    for (page, sql) in blocks {
        let db = Db::board(recorded::Entity).await;
        let query = sql.trim_end_matches(';');
        match &*page {
            "adopting.md" => {
                db.run(&format!(
                    "ALTER TABLE card OWNER TO {OWNER}, ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
                     ALTER TABLE card_history OWNER TO {OWNER}; GRANT CREATE ON SCHEMA public TO {OWNER}; {}",
                    sql.replace("TO owner", &format!("TO {OWNER}"))
                ))
                .await;
                db.sync(recorded::Entity).await.unwrap();
                db.run("DELETE FROM card WHERE id = 'a'").await;
                assert_eq!(db.lists().await, "A: b c d | B: x y");
            }
            "architecture.md" => {
                let (statement, result) = sql.split_once(";  -- ").unwrap();
                if statement.starts_with("INSERT") {
                    assert_eq!(db.text(statement).await, result);
                } else {
                    db.run("INSERT INTO card (id, list) VALUES ('e', 'A')")
                        .await;
                    db.run(statement).await;
                    assert_eq!(db.lists().await, format!("A: {result} | B: x y"));
                }
            }
            "database.md" => {
                let body = format!("{sql} NEW.title := 'edited'");
                add_trigger(&db, "mark", "BEFORE UPDATE ON card FOR EACH ROW", &body).await;
                db.run("UPDATE card SET position = 1 WHERE id = 'c'").await;
                assert_eq!(
                    db.text("SELECT id FROM card WHERE title = 'edited'").await,
                    "c"
                );
            }
            "deployment.md" => {
                db.run("ALTER TABLE card_history ALTER history_id RESTART")
                    .await;
                db.run(&sql).await;
                assert_eq!(
                    db.text("INSERT INTO card (id) VALUES ('z') RETURNING id")
                        .await,
                    "z"
                );
            }
            // `diesel_models::without_triggers` runs such a change.
            "diesel.md" => assert!(sql.starts_with(orm_triggers_sql::YOUR_CHANGE)),
            "nested_set.md" => crate::nested_set::options::run_example(&sql).await,
            "positioned.md" => crate::positioned::options::run_example(&sql).await,
            "soft_delete.md" => crate::soft_delete::run_example(&sql).await,
            "state_machine.md" => crate::state_machine::run_example(&sql).await,
            "helpers.md" => {
                let db = Db::board(crate::helpers::functions::published::Entity).await;
                for (query, rows) in sql.lines().filter_map(|line| line.split_once(';')) {
                    let query = format!("SELECT id || ' ' || position FROM ({query}) returned");
                    assert_eq!(
                        format!("-- {}", db.texts(&query).await.join(", ")),
                        rows.trim()
                    );
                }
            }
            "history.md" => {
                db.run("UPDATE card SET title = 'new'").await;
                let now = query.replace("account", "card").replace("$1", "now()");
                assert_eq!(
                    db.text(&format!("SELECT count(*) FROM ({now}) v")).await,
                    "6"
                );
            }
            "security.md" if sql.contains("-- ERROR: ") => {
                let db = Db::with(&CARD.replace("id text", "id integer"), fixed::Entity).await;
                db.run("INSERT INTO card (id) VALUES (6), (7)").await;
                let error = db.attempt(&sql).await.unwrap_err().to_string();
                assert!(
                    error.contains(sql.split_once("-- ERROR: ").unwrap().1),
                    "{error}"
                );
            }
            "security.md" => {
                let role = "pg_read_all_settings";
                db.run(&sql.replace("TO app", &format!("TO {role}"))).await;
                let triggers = TriggerSet::new().entity(recorded::Entity);
                let status = triggers.status(&*db).await.unwrap();
                assert!(status.iter().all(|it| it.warnings.is_empty()));
                db.run(&format!("SET ROLE {role}; DELETE FROM card WHERE id = 'a'"))
                    .await;
                assert_eq!(db.text("SELECT count(*) FROM card_history").await, "7");
            }
            _ => panic!("run this block of {page} here: {sql}"),
        }
    }
}
