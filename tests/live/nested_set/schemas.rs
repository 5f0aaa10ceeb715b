//! Other key types, names and options.

use orm_triggers::Place;
use orm_triggers::prelude::*;
use sea_orm::{ActiveModelTrait, DeriveActiveEnum, EntityTrait, EnumIter, Set};

use super::support::*;

entity! {
    #[sea_orm(table_name = "page")]
    #[nested_set(parent = "up", left = "lft", right = "rgt", on_delete = "promote")]
    page {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub up: i64,
        pub lft: i64,
        pub rgt: i64,
    }
}

#[tokio::test]
async fn zero_marks_a_root_where_the_parent_is_not_optional() {
    let db = Db::with(
        "CREATE TABLE page (id bigint PRIMARY KEY, up bigint NOT NULL REFERENCES page,
             lft bigint NOT NULL DEFAULT 0 CHECK (lft > 0), rgt bigint NOT NULL DEFAULT 0)",
        page::Entity,
    )
    .await;
    let pages = "SELECT id || '<' || up FROM page ORDER BY lft";
    // Row 0 is only there for the foreign key.
    db.run("INSERT INTO page VALUES (0); INSERT INTO page VALUES (1, NULL), (2, 1), (3, 2), (4, 0); DELETE FROM page WHERE id = 1").await;
    assert_eq!(db.text(pages).await, "0<0 2<0 3<2 4<0");
    let [zero, two, three, _] = &page::Entity::nodes(()).all(&*db).await.unwrap()[..] else {
        panic!()
    };
    assert_eq!(zero.children().all(&*db).await.unwrap(), []);
    assert_eq!(
        three.ancestors().all(&*db).await.unwrap(),
        std::slice::from_ref(two)
    );
    assert_eq!(two.parent(&*db).await.unwrap(), None);
    assert_eq!(
        failure(two.move_to(&*db, Place::child_of(zero)).await),
        TriggerError::InvalidPlace
    );

    three.move_to(&*db, Place::root_at(1)).await.unwrap();
    db.run("UPDATE page SET up = NULL; ALTER TABLE page DROP CONSTRAINT page_up_fkey; DELETE FROM page WHERE id = 0").await;
    assert_eq!(db.text(pages).await, "3<0 2<0 4<0");
    assert_eq!(page::Entity::roots(()).all(&*db).await.unwrap().len(), 3);
    assert_eq!(page::Entity::check(&*db).await.unwrap(), []);
}

#[derive(Clone, Copy, Debug, PartialEq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Enum", enum_name = "menu")]
pub enum Menu {
    #[sea_orm(string_value = "top")]
    Top,
    #[sea_orm(string_value = "side")]
    Side,
}

entity! {
    #[sea_orm(table_name = "link")]
    #[nested_set(tree = "site, menu", level = "depth")]
    link {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: Uuid,
        pub site: String,
        pub menu: super::Menu,
        pub parent_id: Option<Uuid>,
        pub left_key: Option<i32>,
        pub right_key: Option<i32>,
        pub depth: Option<i64>,
    }
}

#[tokio::test]
async fn keys_may_be_uuids_and_trees_enums_and_composite() {
    let db = Db::with(
        "CREATE TYPE menu AS ENUM ('top', 'side'); CREATE DOMAIN site AS varchar(20) NOT NULL;
         CREATE TABLE link (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), site site, menu menu NOT NULL,
             parent_id uuid REFERENCES link, left_key int, right_key int, depth bigint, extra json)",
        link::Entity,
    ).await;
    let tree = |menu| (r#"it's "x"; --"#.to_owned(), menu);
    let insert = async |place| {
        <link::ActiveModel as Default>::default()
            .insert_at(&*db, place)
            .await
            .unwrap()
    };
    let home = insert(Place::root_of(tree(Menu::Top))).await;
    let about = insert(Place::child_of(&home)).await;
    let team = insert(Place::first_child_of(&about)).await;
    db.run("UPDATE link SET extra = '{}'").await;
    about
        .move_to(&*db, Place::root_of(tree(Menu::Side)))
        .await
        .unwrap();

    let path = team.self_and_ancestors().all(&*db).await.unwrap();
    let path: Vec<_> = path
        .iter()
        .map(|link| (link.menu, link.left_key, link.depth))
        .collect();
    assert_eq!(
        path,
        [
            (Menu::Side, Some(1), Some(0)),
            (Menu::Side, Some(2), Some(1))
        ]
    );
    assert_eq!(about.descendants().all(&*db).await.unwrap().len(), 1);
    about.remove(&*db).await.unwrap();
    assert_eq!(link::Entity::find().all(&*db).await.unwrap(), [home]);
}

entity! {
    #[sea_orm(table_name = "Tree", schema_name = "My $body$")]
    #[nested_set(tree = "own", parent = "type", order_by = "rank, id")]
    awkward {
        #[sea_orm(primary_key, auto_increment = false, column_name = "key_1")]
        pub id: String,
        #[sea_orm(column_name = "${schema} %s")]
        pub own: i32,
        #[sea_orm(column_name = "it's \"$$\"")]
        pub r#type: Option<String>,
        #[sea_orm(column_name = "left")]
        pub left_key: i32,
        #[sea_orm(column_name = "$right")]
        pub right_key: i32,
        #[sea_orm(column_name = "tree")]
        pub rank: Option<String>,
    }
}

#[tokio::test]
async fn awkward_names_stay_data_and_a_collation_is_honoured() {
    let table = r#""My $body$"."Tree""#;
    let db = Db::with(&format!(
        r#"CREATE SCHEMA "My $body$";
           CREATE TABLE {table} (key_1 varchar(9) PRIMARY KEY, "${{schema}} %s" int NOT NULL DEFAULT 1, "it's ""$$""" text,
               "left" int NOT NULL, "$right" int NOT NULL, tree varchar(9) COLLATE "und-x-icu")"#
    ), awkward::Entity).await;
    let new = |id: &str, parent: Option<&str>, rank: &str| awkward::ActiveModel {
        id: Set(id.to_owned()),
        r#type: Set(parent.map(str::to_owned)),
        rank: Set(Some(rank.to_owned())),
        ..Default::default()
    };
    let top = new("'", None, "x").insert(&*db).await.unwrap();
    for (id, rank) in [("c", "B"), ("b", "a"), ("a", "B"), ("d", "c")] {
        new(id, Some("'"), rank).insert(&*db).await.unwrap();
        assert_eq!(awkward::Entity::check(&*db).await.unwrap(), []);
    }
    top.move_to(&*db, Place::root_of(2)).await.unwrap();
    db.run(&format!("DELETE FROM {table} WHERE key_1 = 'd'"))
        .await;
    let subtree = top.subtree(&*db).await.unwrap();
    assert_eq!(
        subtree
            .iter()
            .map(|(_, node)| &*node.id)
            .collect::<String>(),
        "'bac"
    );
}

mod folder {
    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[sea_orm(table_name = "node")]
    #[nested_set]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub parent_id: Option<i32>,
        pub left_key: i32,
        pub right_key: i32,
        pub level: i16,
        #[sea_orm(self_ref, relation_enum = "Parent", from = "parent_id", to = "id")]
        pub parent: HasOne<Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}
}

#[tokio::test]
async fn the_bare_attribute_works_under_sea_orm_model() {
    let db = planted(folder::Entity).await;
    let six = folder::Entity::find_by_id(6)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    six.parent(&*db)
        .await
        .unwrap()
        .unwrap()
        .move_to(&*db, 0)
        .await
        .unwrap();
    assert_eq!(db.trees().await, "1(3(6),2(4,5))");
}
