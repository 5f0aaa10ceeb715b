//! The `node` table, and its trees as text.

use orm_triggers::prelude::*;
use sea_orm::{DbErr, EntityTrait};

use super::model::Forest;
pub use crate::support::{APP, Db, IS_SHIFT, OWNER, Session, Sql, add_trigger, sqlstate};

/// An entity for the table that [`NODE`] creates.
macro_rules! node {
    ($name:ident: $($option:tt)*) => {
        entity! {
            #[sea_orm(table_name = "node")]
            #[nested_set($($option)*)]
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub tree: Option<i32>,
                pub parent_id: Option<i32>,
                pub left_key: i32,
                pub right_key: i32,
                pub level: i16,
                pub name: Option<String>,
            }
        }
    };
}

node!(node: tree = "tree");
node!(promoting: tree = "tree", on_delete = "promote");
node!(restricting: tree = "tree", on_delete = "restrict");
node!(sorted: tree = "tree", order_by = "name", on_delete = "promote");
node!(queued: tree = "tree", lock = "table");

/// With the constraints that textbooks give a nested set.
pub const NODE: &str = "CREATE TABLE node (
    id integer PRIMARY KEY, tree integer DEFAULT 1, parent_id integer,
    left_key integer NOT NULL, right_key integer NOT NULL, level smallint NOT NULL CHECK (level >= 0), name text,
    CONSTRAINT keys CHECK (left_key < right_key))";

pub const FOREIGN_KEY: &str = "ALTER TABLE node ADD FOREIGN KEY (parent_id) REFERENCES node";

/// The tree that [`Trees::replant`] starts with.
pub const START: &str = "1(2(4,5),3(6))";

/// The `node` table with the entity's triggers and the tree of [`START`].
pub async fn planted(entity: impl Triggered) -> Db {
    let db = Db::with(NODE, entity).await;
    db.replant().await;
    db
}

pub trait Trees: Sql {
    async fn replant(&self) {
        self.run(
            "TRUNCATE node CASCADE; INSERT INTO node (id, parent_id)
             VALUES (1, NULL), (2, 1), (3, 1), (4, 2), (5, 2), (6, 3)",
        )
        .await;
    }

    /// Panics unless all keys and levels are those that the parents call for.
    async fn forest(&self) -> Forest {
        Forest::verified(node::Entity::find().all(self).await.unwrap())
    }

    /// `1(2,3),4 | 2: 5`, where tree 1 goes unnamed.
    async fn trees(&self) -> String {
        self.forest().await.to_string()
    }

    /// Runs each statement on a fresh [`START`], and compares the trees.
    async fn assert_results(&self, cases: &[(&str, &str)]) {
        for (statement, expected) in cases {
            self.replant().await;
            self.run(statement).await;
            assert_eq!(self.trees().await, *expected, "{statement}");
            assert_eq!(self.working_rows("log").await, 0, "{statement}");
        }
    }

    /// Each statement fails in this way, and changes nothing.
    async fn assert_refused(&self, kind: TriggerError, statements: &[&str]) {
        let before = self.trees().await;
        for statement in statements {
            let result = self.attempt(statement).await;
            assert_eq!(failure(result), kind, "{statement}");
            assert_eq!(self.trees().await, before, "{statement}");
        }
    }
}

impl<C: Sql> Trees for C {}

#[track_caller]
pub fn failure<T: std::fmt::Debug>(result: Result<T, DbErr>) -> TriggerError {
    let error = result.unwrap_err();
    error.trigger_error().unwrap_or_else(|| panic!("{error}"))
}

/// A model that is right about nothing but its key.
pub fn stale(id: i32) -> node::Model {
    node::Model {
        id,
        tree: Some(77),
        parent_id: Some(78),
        left_key: 79,
        right_key: 80,
        level: 9,
        name: None,
    }
}

pub fn new_node(id: i32) -> node::ActiveModel {
    node::ActiveModel {
        id: sea_orm::Set(id),
        ..Default::default()
    }
}
