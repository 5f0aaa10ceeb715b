//! A helper that fails in the caller's transaction gives the error that it would outside of one, and
//! the transaction goes on.

use diesel::result::{DatabaseErrorKind, Error};
use diesel_async::{AsyncConnection, AsyncPgConnection};
use orm_triggers::prelude::*;
use sea_orm::{DatabaseExecutor, DbErr, Iterable, RuntimeErr, SqlErr, TransactionTrait};

use super::calls::{Call, Release, fresh_ids, installed};
use crate::positioned::helpers::{new_card, stale};
use crate::support::*;

fn failing() -> impl Iterator<Item = Call> {
    Call::iter().filter(|call| call.failure().is_some())
}

/// All that a program can ask of an error, but for its text.
fn particulars(error: &DbErr) -> String {
    let from_server = match error {
        DbErr::Exec(RuntimeErr::SqlxError(it)) | DbErr::Query(RuntimeErr::SqlxError(it)) => {
            it.as_database_error()
        }
        _ => None,
    };
    format!(
        "{:?}",
        (
            from_server.map(|it| (it.code(), it.kind(), it.table(), it.constraint())),
            matches!(error, DbErr::RecordNotFound(_)),
            error.sql_err().map(|it| std::mem::discriminant(&it)),
            error.trigger_error(),
            error.refusal(),
        )
    )
}

#[tokio::test]
async fn with_sea_orm() {
    for release in [Release::This, Release::First] {
        let db = installed(release).await;
        for (call, id) in failing().zip(fresh_ids()) {
            call.prepare(&db, id).await;
            let (rows, alone) = (db.rows().await, call.on_sea_orm(&*db, id).await);
            let transaction = db.begin().await.unwrap();
            let within = call.on_sea_orm(&transaction, id).await.unwrap_err();
            assert_eq!(particulars(&within), particulars(&alone.unwrap_err()));
            assert_eq!(transaction.rows().await, rows, "{call:?}");
            transaction.commit().await.unwrap();
        }
    }
}

#[tokio::test]
async fn with_diesel() {
    let particulars = |result: diesel::QueryResult<()>| {
        let error = result.unwrap_err();
        let Error::DatabaseError(kind, it) = &error else {
            panic!("{error}");
        };
        let names = [it.table_name(), it.column_name(), it.constraint_name()];
        let ours = (error.trigger_error(), error.refusal());
        format!(
            "{kind:?} {:?} {} {names:?} {ours:?}",
            it.sqlstate(),
            it.message()
        )
    };
    for release in [Release::This, Release::First] {
        let db = installed(release).await;
        let mut alone = AsyncPgConnection::establish(db.url()).await.unwrap();
        let mut within = AsyncPgConnection::establish(db.url()).await.unwrap();
        within.begin_test_transaction().await.unwrap();
        let calls: Vec<_> = failing().zip(fresh_ids()).collect();
        for &(call, id) in &calls {
            call.prepare(&db, id).await;
        }
        for (call, id) in calls {
            assert_eq!(
                particulars(call.on_diesel(&mut within, id).await),
                particulars(call.on_diesel(&mut alone, id).await),
            );
        }
        Call::MoveTo.on_diesel(&mut within, 1).await.unwrap();
    }
}

#[tokio::test]
async fn a_duplicate_is_known_to_sql_err() {
    let db = Db::board(card::Entity).await;
    let transaction = db.begin().await.unwrap();
    let error = new_card("a", "A").insert_at(&transaction, 1).await;
    let error = error.unwrap_err().sql_err();
    assert!(matches!(error, Some(SqlErr::UniqueConstraintViolation(_))));
    assert_eq!(transaction.lists().await, START);
}

#[tokio::test]
async fn a_timeout_and_missing_triggers_end_no_transaction() {
    let db = Db::board(card::Entity).await;
    let other = db.another_session().await;
    let holder = other.begin().await.unwrap();
    stale("a").move_down(&holder).await.unwrap();
    let transaction = db.begin().await.unwrap();
    for (setting, state) in [("lock_timeout", "55P03"), ("statement_timeout", "57014")] {
        transaction
            .run(&format!("SET LOCAL {setting} = '500ms'"))
            .await;
        let error = stale("b").move_down(&transaction).await.unwrap_err();
        assert_eq!(sqlstate(&error), state);
        transaction.run(&format!("RESET {setting}")).await;
    }
    holder.rollback().await.unwrap();

    let unordered = TriggerSet::new().entity(unordered::Entity);
    unordered.sync(&transaction).await.unwrap();
    let error = stale("b").move_down(&transaction).await.unwrap_err();
    assert_eq!(error.trigger_error(), Some(TriggerError::NotInstalled));
    assert_eq!(transaction.lists().await, START);
}

#[tokio::test]
async fn a_deferred_constraint_that_fails_is_an_error() {
    let (db, mut connection) = crate::diesel_models::positioned::board().await;
    let refusal = "IF NEW.id = 'a' THEN RAISE check_violation; END IF";
    db.run(&format!(
        "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {refusal}; RETURN NULL; END $$;
         CREATE CONSTRAINT TRIGGER refuse AFTER UPDATE ON card INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION refuse()"
    ))
    .await;
    assert_eq!(
        sqlstate(&stale("a").move_down(&*db).await.unwrap_err()),
        "23514"
    );
    let a = crate::diesel_models::positioned::card("a");
    let mut other = AsyncPgConnection::establish(db.url()).await.unwrap();
    for result in [a.move_down(&mut connection), a.move_down(&mut other).await] {
        let is_refused = matches!(
            result,
            Err(Error::DatabaseError(DatabaseErrorKind::CheckViolation, _))
        );
        assert!(is_refused, "{result:?}");
    }
    assert_eq!(db.lists().await, START);
}

#[tokio::test]
async fn a_caller_that_only_knows_of_transactions_is_served() {
    async fn sink(db: &impl TransactionTrait, id: &str) -> Result<card::Model, DbErr> {
        stale(id).move_to_end(db).await
    }
    let db = Db::board(card::Entity).await;
    sink(&DatabaseExecutor::Connection(&db), "a").await.unwrap();
    let owned = DatabaseExecutor::OwnedTransaction(db.begin().await.unwrap());
    sink(&owned, "b").await.unwrap();
    sink(&owned, "gone").await.unwrap_err();
    assert_eq!(owned.lists().await, "A: c d a b | B: x y");
    drop(owned);
    assert_eq!(db.lists().await, "A: b c d a | B: x y");
}

#[tokio::test]
async fn helpers_that_are_awaited_together_each_get_their_own_row() {
    use crate::production::schema::card;
    for release in [Release::This, Release::First] {
        let db = installed(release).await;
        let transaction = db.begin().await.unwrap();
        let cards = card::Entity::list(1).all(&transaction).await.unwrap();
        let (one, other) = tokio::join!(
            cards[0].move_to_end(&transaction),
            cards[1].move_to_end(&transaction)
        );
        assert_eq!(
            [one.unwrap().id, other.unwrap().id],
            [cards[0].id, cards[1].id]
        );
    }
}
