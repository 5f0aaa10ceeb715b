//! SeaORM's hooks, around `insert_at` and `remove`. A row's `title` says what they are to do.

use orm_triggers::Place;
use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;
use sea_orm::{Set, TransactionTrait};

use crate::support::{Db, Sql};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "page")]
#[positioned(group = "book")]
#[nested_set(tree = "book")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i32,
    pub book: i32,
    pub parent_id: Option<i32>,
    pub left_key: i32,
    pub right_key: i32,
    pub position: i32,
    pub title: String,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

async fn obey(db: &impl ConnectionTrait, title: &str, hook: &str) -> Result<(), DbErr> {
    if title.contains(&format!("note {hook}")) {
        db.execute_unprepared(&format!("INSERT INTO note VALUES ('{hook}')"))
            .await?;
    }
    match title.contains(&format!("fail {hook}")) {
        true => Err(DbErr::Custom(hook.to_owned())),
        false => Ok(()),
    }
}

#[async_trait::async_trait]
impl ActiveModelBehavior for ActiveModel {
    async fn before_save<C: ConnectionTrait>(mut self, db: &C, _: bool) -> Result<Self, DbErr> {
        obey(db, self.title.as_ref(), "before").await?;
        match self.title.as_ref().as_str() {
            "rebind" => self.book = Set(2),
            "uproot" => self.parent_id = Set(None),
            "describe" => {
                let (book, parent) = (self.book.as_ref(), self.parent_id.as_ref());
                self.title = Set(format!("{book} {parent:?}"));
            }
            _ => {}
        }
        Ok(self)
    }

    async fn after_save<C: ConnectionTrait>(model: Model, db: &C, _: bool) -> Result<Model, DbErr> {
        obey(db, &model.title, "after").await.map(|()| model)
    }

    async fn before_delete<C: ConnectionTrait>(self, db: &C) -> Result<Self, DbErr> {
        obey(db, self.title.as_ref(), "before").await.map(|()| self)
    }

    async fn after_delete<C: ConnectionTrait>(self, db: &C) -> Result<Self, DbErr> {
        obey(db, self.title.as_ref(), "after").await.map(|()| self)
    }
}

/// Book 1 has page 1, and under it 2. Book 2 has three pages.
async fn books() -> Db {
    let tables = "CREATE TABLE note (hook text); CREATE TABLE page (id serial PRIMARY KEY, book int NOT NULL,
        parent_id int, left_key int NOT NULL, right_key int NOT NULL, position int NOT NULL, title text NOT NULL DEFAULT '')";
    let db = Db::with(tables, Entity).await;
    db.run("INSERT INTO page (book, parent_id) VALUES (1, NULL), (1, 1), (2, NULL), (2, NULL), (2, NULL)")
        .await;
    db
}

fn page(title: &str) -> ActiveModel {
    ActiveModel {
        book: Set(1),
        title: Set(title.to_owned()),
        ..Default::default()
    }
}

fn stale(id: i32) -> Model {
    Model {
        id,
        book: 9,
        parent_id: Some(9),
        left_key: 0,
        right_key: 0,
        position: 9,
        title: String::new(),
    }
}

/// An insert and a removal leave their hooks' notes, or else nothing at all.
async fn assert_all_or_nothing(db: &(impl ConnectionTrait + TransactionTrait)) {
    let state =
        "SELECT concat((SELECT count(*) FROM page WHERE book = 1), ' ', count(*)) FROM note";
    for (title, inserted, removed) in [
        ("", "3 0", "2 0"),
        ("note before, note after", "3 2", "2 2"),
        ("note after", "3 1", "2 1"),
        ("note before, fail before", "2 0", "3 0"),
        ("note before, fail after", "2 0", "3 0"),
        ("note after, fail after", "2 0", "3 0"),
        ("fail after", "2 0", "3 0"),
    ] {
        let reset = "DELETE FROM note; DELETE FROM page WHERE id > 5";
        db.run(reset).await;
        let result = Entity::LISTS.insert_at(db, page(title), 1).await;
        assert_eq!(
            matches!(result, Err(DbErr::Custom(_))),
            title.contains("fail")
        );
        assert_eq!(db.text(state).await, inserted, "{title}");

        db.run(&format!(
            "{reset}; INSERT INTO page (id, book, title) VALUES (99, 1, '{title}')"
        ))
        .await;
        let result = Entity::LISTS.remove(db, &stale(99)).await;
        assert_eq!(
            matches!(result, Err(DbErr::Custom(_))),
            title.contains("fail")
        );
        assert_eq!(db.text(state).await, removed, "{title}");
    }
    assert_eq!(Entity::check(db).await.unwrap(), []);
}

#[tokio::test]
async fn a_hook_that_fails_leaves_nothing_on_a_pool_or_in_a_transaction() {
    let db = books().await;
    assert_all_or_nothing(&*db).await;
    assert_all_or_nothing(&db.begin().await.unwrap()).await;
}

#[tokio::test]
async fn before_save_may_choose_another_list_or_parent() {
    let db = books().await;
    let rebound = Entity::LISTS
        .insert_at(&*db, page("rebind"), 99)
        .await
        .unwrap();
    assert_eq!((rebound.book, rebound.position), (2, 4));
    let place = Place::first_child_of(&stale(1));
    let root = NestedSetActiveModel::insert_at(page("uproot"), &*db, place).await;
    assert_eq!(root.unwrap().parent_id, None);
}

#[tokio::test]
async fn before_save_sees_the_stored_parent_and_tree_of_a_stale_place() {
    let db = books().await;
    for (place, seen) in [
        (Place::child_of(&stale(3)), "2 Some(3)"),
        (Place::before(&stale(2)), "1 Some(1)"),
        (Place::root_of(7), "7 None"),
    ] {
        let mut new = page("describe");
        new.book = sea_orm::NotSet;
        let node = NestedSetActiveModel::insert_at(new, &*db, place).await;
        assert_eq!(node.unwrap().title, seen);
    }
}
