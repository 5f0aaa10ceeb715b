//! The recipes of `docs/triggers.md`, which are too short to be doctests.

use super::*;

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
            }
        }
    };
}

recipes! {
    #[trigger(name = "log_price", after = "update", level = "statement", when = "new.price > old.price",
              body = "INSERT INTO price_log SELECT old.id, old.price, new.price FROM {changed_rows};")]
    #[trigger(name = "count", after = "insert, update, delete", level = "statement", security = "definer",
              body = "UPDATE shop SET items = items + change.total
                      FROM (SELECT shop, sum(step) AS total FROM (
                                SELECT new.shop_id, 1 FROM {new_rows}
                                UNION ALL SELECT old.shop_id, -1 FROM {old_rows}) steps (shop, step)
                            GROUP BY shop) change
                      WHERE shop.id = change.shop AND change.total <> 0;")]
    #[trigger(name = "soft_delete", before = "delete",
              body = "UPDATE item SET status = 'deleted' WHERE id = old.id; RETURN NULL;")]
    #[trigger(name = "budget", after = "insert, update", deferred,
              declare = "total bigint := (SELECT sum(price) FROM item WHERE shop_id = new.shop_id);",
              body = "IF total > 1000000 THEN RAISE check_violation USING MESSAGE = 'over budget'; END IF;")]
    #[trigger(name = "announce", after = "update", when = "NOT {is_shift}",
              body = "PERFORM pg_notify('item', to_json(new)::text);")]
}

#[test]
fn these_are_the_recipes_on_the_page() {
    let squeeze = |text: &str| text.replace(char::is_whitespace, "");
    let page = include_str!("../../../docs/triggers.md");
    let printed = page
        .split("```rust,ignore")
        .skip(1)
        .filter_map(|rest| rest.split("```").next());
    let tested = RECIPES
        .iter()
        .map(|recipe| squeeze(&format!("#[{recipe}]")));
    assert_eq!(Vec::from_iter(printed.map(squeeze)), Vec::from_iter(tested));
}

#[tokio::test]
async fn the_recipes_do_what_they_say() {
    let tables = "CREATE TABLE item (id int PRIMARY KEY, shop_id int, price int, status text);
        CREATE TABLE shop AS SELECT generate_series(1, 2) AS id, 0 AS items;
        CREATE TABLE price_log (id int, before int, after int)";
    let db = Db::with(tables, item::Entity).await;
    let mut listener = sqlx::postgres::PgListener::connect(db.url()).await.unwrap();
    listener.listen("item").await.unwrap();
    db.run(
        "INSERT INTO item VALUES (1, 1, 10), (2, 1, 20), (3, 1, 30);
         UPDATE item SET price = 15, shop_id = 2 WHERE id < 3; DELETE FROM item WHERE id = 3",
    )
    .await;

    assert_eq!(
        db.text("SELECT price_log FROM price_log").await,
        "(1,10,15)"
    );
    assert_eq!(db.text("SELECT items FROM shop ORDER BY id").await, "1 2");
    assert_eq!(
        db.text("SELECT status FROM item WHERE id = 3").await,
        "deleted"
    );
    assert!(
        listener
            .recv()
            .await
            .unwrap()
            .payload()
            .contains(r#""price":15"#)
    );
    let error = db
        .attempt("UPDATE item SET price = 600000")
        .await
        .unwrap_err();
    assert!(error.to_string().contains("over budget"), "{error}");
}
