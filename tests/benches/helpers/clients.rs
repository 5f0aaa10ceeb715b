//! One connection of either ORM.

use diesel::pg::Pg;
use diesel::prelude::{
    Connection, ExpressionMethods, PgConnection, QueryResult, Queryable, Selectable,
};
use diesel::query_builder::{AstPass, QueryFragment, QueryId};
use orm_triggers::Place;
use orm_triggers::prelude::*;
use sea_orm::{
    ConnectOptions, ConnectionTrait, Database, DatabaseConnection, DbBackend, DbErr, Set, Statement,
};

use super::cases::Call::{self, *};
use super::cases::{NEW, card, node};
use crate::nested_set::node;
use crate::positioned::card;

pub enum Client {
    SeaOrm(DatabaseConnection),
    Diesel(PgConnection),
}

/// Without the ping before each statement, which would only flatter the ratios.
pub async fn pool(url: &str) -> DatabaseConnection {
    let mut options = ConnectOptions::new(url);
    options.max_connections(1).test_before_acquire(false);
    Database::connect(options).await.unwrap()
}

impl Client {
    pub async fn sea_orm(url: &str) -> Self {
        Self::SeaOrm(pool(url).await)
    }

    pub fn diesel(url: &str) -> Self {
        Self::Diesel(PgConnection::establish(url).unwrap())
    }

    pub async fn send(&mut self, sql: &str) {
        match self {
            Self::SeaOrm(db) => {
                let statement = Statement::from_string(DbBackend::Postgres, sql);
                db.query_all_raw(statement).await.unwrap();
            }
            Self::Diesel(db) => drop(db.execute_returning_count(&Prepared(sql)).unwrap()),
        }
    }

    pub async fn call(&mut self, call: Call) {
        match self {
            Self::SeaOrm(db) => on_sea_orm(db, call).await.unwrap(),
            Self::Diesel(db) => on_diesel(db, call).unwrap(),
        }
    }
}

async fn on_sea_orm(db: &DatabaseConnection, call: Call) -> Result<(), DbErr> {
    match call {
        MoveTo(id, position) => drop(card(id).move_to(db, position).await?),
        MoveAfter(id, target) => drop(card(id).move_after(db, &card(target)).await?),
        Swap(id, other) => drop(card(id).swap_with(db, &card(other)).await?),
        MoveToGroup(id, list) => drop(card(id).move_to_group(db, list).await?),
        Reorder(keys) => drop(card::Entity::reorder(db, keys).await?),
        InsertAt(position) => {
            let mut new = card::ActiveModel::from(card(NEW));
            new.title = Set("new".to_owned());
            new.insert_at(db, position).await?;
        }
        Remove => drop(card(NEW).remove(db).await?),
        MoveNode {
            node: id,
            parent,
            index,
        } => {
            node(id)
                .move_to(db, Place::child_at(&node(parent), index))
                .await?;
        }
        InsertUnder(parent) => {
            let mut new = node::ActiveModel::from(node(NEW));
            new.name = Set("new".to_owned());
            new.insert_at(db, Place::child_of(&node(parent))).await?;
        }
        RemoveNode => drop(node(NEW).remove(db).await?),
    }
    Ok(())
}

diesel::table! {
    #[sql_name = "ours"]
    cards {
        id -> BigInt,
        list_id -> BigInt,
        title -> Text,
        position -> Nullable<Integer>,
    }
}

diesel::table! {
    #[sql_name = "ours"]
    nodes {
        id -> BigInt,
        tree -> BigInt,
        parent_id -> Nullable<BigInt>,
        name -> Text,
        left_key -> Integer,
        right_key -> Integer,
        level -> Integer,
    }
}

#[derive(Default, Queryable, Selectable, Triggers)]
#[diesel(table_name = cards)]
#[positioned(group = "list_id")]
struct Card {
    id: i64,
    list_id: i64,
    title: String,
    position: Option<i32>,
}

#[derive(Default, Queryable, Selectable, Triggers)]
#[diesel(table_name = nodes)]
#[nested_set(tree = "tree")]
struct Node {
    id: i64,
    tree: i64,
    parent_id: Option<i64>,
    name: String,
    left_key: i32,
    right_key: i32,
    level: i32,
}

fn on_diesel(db: &mut PgConnection, call: Call) -> QueryResult<()> {
    use orm_triggers::diesel::Place;
    let card = |id| Card {
        id,
        ..Default::default()
    };
    let node = |id| Node {
        id,
        ..Default::default()
    };
    match call {
        MoveTo(id, position) => drop(card(id).move_to(db, position)?),
        MoveAfter(id, target) => drop(card(id).move_after(db, &card(target))?),
        Swap(id, other) => drop(card(id).swap_with(db, &card(other))?),
        MoveToGroup(id, list) => drop(card(id).move_to_group(db, list)?),
        Reorder(keys) => drop(Card::reorder(db, keys)?),
        InsertAt(position) => {
            let new = (
                cards::id.eq(NEW),
                cards::list_id.eq(0),
                cards::title.eq("new"),
            );
            Card::insert_at(db, new, position)?;
        }
        Remove => drop(card(NEW).remove(db)?),
        MoveNode {
            node: id,
            parent,
            index,
        } => {
            node(id).move_to(db, Place::child_at(&node(parent), index))?;
        }
        InsertUnder(parent) => {
            let new = (nodes::id.eq(NEW), nodes::name.eq("new"));
            Node::insert_at(db, new, Place::child_of(&node(parent)))?;
        }
        RemoveNode => drop(node(NEW).remove(db)?),
    }
    Ok(())
}

/// Diesel's `sql_query` would prepare its statement anew each time.
struct Prepared<'a>(&'a str);

impl QueryFragment<Pg> for Prepared<'_> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        out.push_sql(self.0);
        Ok(())
    }
}

impl QueryId for Prepared<'_> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}
