//! What computes a new row's values sees its list under the lock, and is one write with the insert.

use std::time::Duration;

use diesel::dsl::sql;
use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;
use sea_orm::{Set, TransactionTrait};

use crate::diesel_models::positioned::{Card, board, cards};
use crate::support::{APP, CARD, Db, START, Sql};

/// An entity for the table `card` with these hooks.
macro_rules! hooked {
    ($name:ident { $($hooks:tt)* }) => {
        mod $name {
            use super::*;

            #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
            #[sea_orm(table_name = "card")]
            #[positioned(group = "list")]
            pub struct Model {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: String,
                pub list: String,
                pub position: i32,
                pub title: Option<String>,
            }

            #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
            pub enum Relation {}

            #[async_trait::async_trait]
            impl ActiveModelBehavior for ActiveModel { $($hooks)* }

            pub fn new(id: &str) -> ActiveModel {
                ActiveModel { id: Set(id.to_owned()), list: Set("A".to_owned()), ..Default::default() }
            }
        }
    };
}

hooked!(counting {
    async fn before_save<C: ConnectionTrait>(mut self, db: &C, _: bool) -> Result<Self, DbErr> {
        self.title = Set(Some(Entity::list("A".to_owned()).count(db).await?.to_string()));
        Ok(self)
    }
});

hooked!(waiting {
    async fn after_save<C: ConnectionTrait>(model: Model, _: &C, _: bool) -> Result<Model, DbErr> {
        if model.id == "slow" {
            std::future::pending::<()>().await;
        }
        Ok(model)
    }
});

hooked!(tidy {
    async fn before_save<C: ConnectionTrait>(mut self, _: &C, _: bool) -> Result<Self, DbErr> {
        self.list = Set(self.list.as_ref().trim().to_owned());
        Ok(self)
    }
});

hooked!(picky {
    async fn after_save<C: ConnectionTrait>(model: Model, _: &C, _: bool) -> Result<Model, DbErr> {
        match model.id.starts_with("bad") {
            true => Err(DbErr::Custom("no".to_owned())),
            false => Ok(model),
        }
    }
});

/// Commits a fifth row of list A once someone waits for it.
async fn while_another_row_arrives<T>(db: &Db, insert: impl Future<Output = T>) -> T {
    let other = db.another_session().await;
    let holder = other.begin().await.unwrap();
    holder.run("INSERT INTO card VALUES ('first', 'A')").await;
    let commit = async {
        db.until_someone_waits().await;
        holder.commit().await.unwrap();
    };
    tokio::join!(insert, commit).0
}

#[tokio::test]
async fn a_hook_reads_under_the_lock() {
    let db = Db::with(CARD, counting::Entity).await;
    for _ in 0..2 {
        db.restart().await;
        let card = while_another_row_arrives(&db, counting::new("e").insert_at(&*db, 1)).await;
        assert_eq!(card.unwrap().title.unwrap(), "5");
    }
}

#[tokio::test]
async fn so_does_a_subquery_among_diesels_values() {
    use diesel::ExpressionMethods;
    use diesel_async::{AsyncConnection, AsyncPgConnection};
    let (db, _) = board().await;
    let mut connection = AsyncPgConnection::establish(db.url()).await.unwrap();
    let count = sql("(SELECT count(*)::text FROM card WHERE list = 'A')");
    let new = (
        cards::id.eq("e"),
        cards::lane.eq("A"),
        cards::title.eq(count),
    );
    let card = while_another_row_arrives(&db, Card::insert_at(&mut connection, new, 1)).await;
    assert_eq!(card.unwrap().title.unwrap(), "5");
}

#[tokio::test]
async fn an_insert_that_is_dropped_in_its_hook_leaves_no_row() {
    let db = Db::board(waiting::Entity).await;
    waiting::new("quick").insert_at(&*db, 1).await.unwrap();
    db.restart().await;
    for _ in 0..2 {
        let insert = waiting::new("slow").insert_at(&*db, 1);
        tokio::time::timeout(Duration::from_millis(300), insert)
            .await
            .unwrap_err();
        assert_eq!(db.lists().await, START);
    }
}

#[tokio::test]
async fn a_hook_that_fails_for_the_first_time_is_never_silent_about_a_row_that_stays() {
    let db = Db::board(picky::Entity).await;
    db.run(&format!(
        "GRANT SELECT, INSERT ON card TO {APP}; SET ROLE {APP}"
    ))
    .await;
    picky::new("e").insert_at(&*db, 9).await.unwrap();
    let first = picky::new("bad").insert_at(&*db, 9).await.unwrap_err();
    assert!(
        first.to_string().contains("could not be deleted"),
        "{first}"
    );
    let later = picky::new("bad2").insert_at(&*db, 9).await.unwrap_err();
    assert_eq!(later, DbErr::Custom("no".to_owned()));
    assert_eq!(db.lists().await, "A: a b c d e bad | B: x y");
}

#[tokio::test]
async fn a_hook_that_only_computes_may_correct_the_group_and_costs_no_round_trip() {
    let table = CARD.replace("list text", "list varchar(1)");
    let db = Db::with(&table, tidy::Entity).await;
    let relay = scratch_postgres::Relay::to(db.url(), Duration::ZERO).unwrap();
    let session = crate::support::connect(relay.url()).await;
    let (transaction, mut before) = (session.begin().await.unwrap(), 0);
    for id in ["a", "b"] {
        let mut new = tidy::new(id);
        new.list = Set(" A".to_owned());
        before = relay.round_trips();
        new.insert_at(&transaction, 1).await.unwrap();
    }
    assert_eq!(relay.round_trips() - before, 1);
    assert_eq!(transaction.lists().await, "A: b a");
}
