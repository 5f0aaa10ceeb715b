//! The helpers, on SeaORM.

use std::time::{Duration, SystemTime};

use scratch_postgres::Relay;
use sea_orm::{ColumnTrait, PaginatorTrait, QueryFilter, TransactionTrait};

use super::*;

pub fn note(id: &str) -> note::Model {
    note::Model {
        id: id.to_owned(),
        ..Default::default()
    }
}

#[tokio::test]
async fn they_return_the_stored_row() {
    let db = boards().await;
    let gone = note("b").soft_delete(&*db).await.unwrap();
    assert_eq!((gone.position, gone.deleted_at.is_some()), (None, true));
    assert_eq!(gone.soft_delete(&*db).await.unwrap(), gone);
    assert_eq!(kind(gone.move_up(&*db).await), TriggerError::NotInList);

    let in_a = note::Column::LaneId.eq("A");
    assert_eq!(
        note::Entity::kept().filter(in_a).count(&*db).await.unwrap(),
        3
    );
    assert_eq!(note::Entity::deleted().all(&*db).await.unwrap(), [gone]);

    let back = note("b").undelete(&*db).await.unwrap();
    assert_eq!((back.position, back.deleted_at), (Some(4), None));
    assert_eq!(back.undelete(&*db).await.unwrap(), back);
    assert_eq!(back.purge(&*db).await.unwrap(), back);
    assert_eq!(kind(back.soft_delete(&*db).await), TriggerError::RowGone);
    assert_eq!(kind(back.undelete(&*db).await), TriggerError::RowGone);
    assert_eq!(kind(back.purge(&*db).await), TriggerError::RowGone);
}

#[tokio::test]
async fn purge_before_goes_by_the_time_in_any_zone() {
    let db = boards().await;
    db.run(
        "SET timezone = 'Pacific/Kiritimati'; DELETE FROM note WHERE id = 'a';
         UPDATE note SET deleted_at = now() - interval '2 hours' WHERE id = 'b'; DELETE FROM board WHERE id = 2",
    )
    .await;
    let (now, hour) = (SystemTime::now(), Duration::from_secs(3600));
    assert_eq!(
        note::Entity::purge_before(&*db, now - hour).await.unwrap(),
        1
    );
    assert_eq!(marked(&*db, "note").await, "a");
    assert_eq!(
        board::Entity::purge_before(&*db, now - hour).await.unwrap(),
        0
    );
    assert_eq!(
        board::Entity::purge_before(&*db, now + hour).await.unwrap(),
        1
    );
}

#[tokio::test]
async fn each_is_one_statement_and_leaves_the_transaction_as_it_was() {
    let db = boards().await;
    db.run("DELETE FROM lane WHERE id = 'B'").await;
    db.grant_plain_rights().await;
    let relay = Relay::to(db.url(), Duration::ZERO).unwrap();
    let session = connect(relay.url()).await;
    let transaction = session.begin().await.unwrap();
    transaction.run(&format!("SET LOCAL ROLE {APP}")).await;
    note("a").soft_delete(&transaction).await.unwrap();

    let before = relay.round_trips();
    assert_eq!(
        kind(note("x").undelete(&transaction).await),
        TriggerError::DeletedParent
    );
    note("b").soft_delete(&transaction).await.unwrap();
    note("c").purge(&transaction).await.unwrap();
    assert_eq!(relay.round_trips() - before, 3);

    transaction.run("DELETE FROM note WHERE id = 'd'").await;
    transaction.commit().await.unwrap();
    assert_eq!(marked(&*db, "note").await, "a b d x y");
}

#[tokio::test]
async fn without_its_triggers_a_soft_delete_loses_no_row() {
    let db = installed(TABLES, TriggerSet::new()).await;
    let board = board::Model {
        id: 1,
        removed: None,
    };
    assert_eq!(
        kind(board.soft_delete(&*db).await),
        TriggerError::NotInstalled
    );
    db.sync(board::Entity).await.unwrap();
    db.run("ALTER TABLE board DISABLE TRIGGER USER").await;
    assert_eq!(
        kind(board.soft_delete(&*db).await),
        TriggerError::NotInstalled
    );
    assert_eq!(kept(&*db).await, START);
}

mod picky {
    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[sea_orm(table_name = "lane")]
    #[positioned]
    #[soft_delete]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub position: Option<i32>,
        pub deleted_at: Option<DateTimeUtc>,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    #[async_trait::async_trait]
    impl ActiveModelBehavior for ActiveModel {
        async fn after_save<C: ConnectionTrait>(
            model: Model,
            _: &C,
            _: bool,
        ) -> Result<Model, DbErr> {
            match &*model.id {
                "bad" => Err(DbErr::Custom("no".to_owned())),
                _ => Ok(model),
            }
        }
    }
}

#[tokio::test]
async fn a_row_that_a_hook_refuses_does_not_stay_as_a_marked_one() {
    let db = installed(TABLES, TriggerSet::new().entity(picky::Entity)).await;
    for id in ["good", "bad"] {
        let lane = picky::ActiveModel {
            id: sea_orm::Set(id.to_owned()),
            ..Default::default()
        };
        assert_eq!(lane.insert_at(&*db, 1).await.is_ok(), id == "good");
    }
    assert_eq!(
        db.text("SELECT id FROM lane ORDER BY position").await,
        "good A B"
    );
}
