//! `#[state_machine]`

use orm_triggers::prelude::*;
use sea_orm::{DeriveActiveEnum, EnumIter};
use tokio::task::JoinSet;

use crate::support::*;
use TriggerError::InvalidTransition;

#[derive(Clone, Copy, Debug, PartialEq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "Enum", db_type = "Enum", enum_name = "payment")]
pub enum Payment {
    #[sea_orm(string_value = "it's due")]
    Due,
    #[sea_orm(string_value = "paid")]
    Paid,
}

#[derive(Clone, Copy, Debug, PartialEq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
pub enum Rank {
    Low = -1,
    High = 7,
}

type Word = String;

macro_rules! post {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        entity! {
            #[derive(Default)]
            #[sea_orm(table_name = "post")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                #[sea_orm(column_type = "Text")]
                pub status: super::Word,
                pub payment: Option<super::Payment>,
                pub rank: Option<super::Rank>,
            }
        }
    };
}

post!(
    #[state_machine(
        initial = "draft",
        transitions = "draft -> review; review -> draft, live; * -> archived"
    )]
    post
);
post!(
    #[partitioned]
    #[state_machine(
        initial = "draft",
        transitions = "draft -> review; review -> draft, live; * -> archived"
    )]
    partitioned
);
post!(
    #[state_machine(
        column = "payment",
        initial = "NULL, Due",
        transitions = "NULL -> Due; Due -> Paid, NULL"
    )]
    #[state_machine(column = "rank", transitions = "Low -> High")]
    enums
);
post!(
    #[state_machine(
        transitions = "new -> in review; in review -> type, self, new;",
        when = "old.id = 1",
        message = "ask first",
        skippable
    )]
    #[state_machine(
        transitions = "* -> new, in review",
        when = "new.id = 2",
        name = "second"
    )]
    options
);

const TABLE: &str = "CREATE TYPE payment AS ENUM ('it''s due', 'paid');
    CREATE TABLE post (id int PRIMARY KEY, status text DEFAULT 'draft', payment payment, rank smallint)";

#[tokio::test]
async fn only_the_given_steps_are_taken() {
    let parts =
        format!("{TABLE} PARTITION BY RANGE (id); CREATE TABLE part PARTITION OF post DEFAULT");
    for db in [
        Db::with(TABLE, post::Entity).await,
        Db::with(&parts, partitioned::Entity).await,
    ] {
        let states = [
            "'draft'",
            "'review'",
            "'live'",
            "'archived'",
            "'odd'",
            "NULL",
        ];
        let mut taken = Vec::new();
        for from in states {
            for to in states.into_iter().filter(|&to| to != from) {
                db.run(&format!(
                    "SET LOCAL session_replication_role = replica; DELETE FROM post; INSERT INTO post VALUES (1, {from})"
                ))
                .await;
                db.run("UPDATE post SET status = status, rank = 1").await;
                match db.attempt(&format!("UPDATE post SET status = {to}")).await {
                    Ok(()) => taken.push(format!("{from}>{to}").replace('\'', "")),
                    refused => assert_eq!(kind(refused), InvalidTransition),
                }
            }
        }
        assert_eq!(
            taken.join(" "),
            "draft>review draft>archived review>draft review>live review>archived live>archived odd>archived NULL>archived"
        );
        assert_eq!(
            db.refused("INSERT INTO post VALUES (2, 'draft'), (3, 'live')")
                .await,
            InvalidTransition
        );
        assert_eq!(
            db.refused("INSERT INTO post VALUES (2, NULL)").await,
            InvalidTransition
        );
    }
}

#[tokio::test]
async fn the_error_names_the_row_both_states_and_those_allowed() {
    let db = Db::with(TABLE, post::Entity).await;
    db.run("INSERT INTO post VALUES (7)").await;
    for (statement, expected) in [
        (
            "UPDATE post SET status = 'live'",
            "update row (id = 7): status cannot go from 'draft' to 'live'; allowed: 'review', 'archived'",
        ),
        (
            "INSERT INTO post VALUES (8, 'live')",
            "insert row (id = 8): status cannot start as 'live'; allowed: 'draft'",
        ),
        (
            "UPDATE post SET status = 'archived'; UPDATE post SET status = 'draft'",
            "from 'archived' to 'draft'; allowed: none",
        ),
    ] {
        let error = db.attempt(statement).await.unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
        assert_eq!(sqlstate(&error), "23514");
        assert_eq!(error.refusal().unwrap().rule, "state_machine(status)");
    }
    db.assert_current(&TriggerSet::new().entity(post::Entity))
        .await;
}

#[tokio::test]
async fn a_row_is_judged_as_it_is_stored() {
    let db = Db::with(TABLE, post::Entity).await;
    db.run("INSERT INTO post VALUES (1); INSERT INTO post VALUES (1, 'review') ON CONFLICT (id) DO UPDATE SET status = excluded.status").await;
    add_trigger(
        &db,
        "zzz",
        "BEFORE UPDATE ON post FOR EACH ROW",
        "NEW.status := 'odd'",
    )
    .await;
    assert_eq!(
        db.refused("UPDATE post SET rank = 1").await,
        InvalidTransition
    );
}

#[tokio::test]
async fn an_enums_states_are_its_variants() {
    let db = Db::with(TABLE, enums::Entity).await;
    db.run(
        "INSERT INTO post (id, rank) VALUES (1, -1);
         UPDATE post SET payment = 'it''s due', rank = 7; UPDATE post SET payment = 'paid'",
    )
    .await;
    assert_eq!(
        db.refused("UPDATE post SET payment = NULL").await,
        InvalidTransition
    );
    assert_eq!(
        db.refused("UPDATE post SET rank = -1").await,
        InvalidTransition
    );
    assert_eq!(
        db.refused("INSERT INTO post (id, payment) VALUES (2, 'paid')")
            .await,
        InvalidTransition
    );
}

#[tokio::test]
async fn a_label_that_the_enum_lacks_is_refused_unless_the_same_migration_adds_it() {
    let table = TABLE.replace(", 'paid'", "");
    Db::new(&table).await.assert_fix_works(enums::Entity).await;

    let (db, triggers) = (
        Db::new(&table).await,
        TriggerSet::new().entity(enums::Entity),
    );
    db.run(&format!(
        "ALTER TYPE payment ADD VALUE 'paid'; {}",
        triggers.install_sql()
    ))
    .await;
    db.assert_current(&triggers).await;
}

#[tokio::test]
async fn it_has_the_options_of_a_guard() {
    let db = Db::with(TABLE, options::Entity).await;
    db.run("INSERT INTO post SELECT generate_series(1, 3), 'new'; UPDATE post SET status = 'odd' WHERE id = 3").await;
    let refusal = async |id| {
        let statement = format!("UPDATE post SET status = 'type' WHERE id = {id}");
        let refusal = db.attempt(&statement).await.unwrap_err().refusal().unwrap();
        (refusal.rule, refusal.message)
    };
    assert_eq!(
        refusal(1).await,
        ("state_machine(status)".into(), Some("ask first".into()))
    );
    db.run("SET orm_triggers.paused = on; UPDATE post SET status = 'odd' WHERE id = 1")
        .await;
    assert_eq!(refusal(2).await, ("state_machine(second)".into(), None));
}

#[tokio::test]
async fn of_two_steps_out_of_one_state_the_second_starts_from_the_first() {
    let db = Db::with(TABLE, post::Entity).await;
    db.run("INSERT INTO post VALUES (1); UPDATE post SET status = 'review'; COMMIT; BEGIN; SELECT FROM post FOR UPDATE").await;
    let mut writers = JoinSet::new();
    for state in ["draft", "live"] {
        let session = db.another_session().await;
        writers.spawn(async move {
            session
                .attempt(&format!("UPDATE post SET status = '{state}'"))
                .await
        });
    }
    db.until_someone_waits().await;
    db.run("COMMIT").await;
    let refused = writers.join_all().await.into_iter().filter(Result::is_err);
    assert_eq!(Vec::from_iter(refused.map(kind)), [InvalidTransition]);
}

#[test]
fn next_states_are_those_of_a_menu() {
    let post = |status: &str| post::Model {
        status: status.to_owned(),
        ..Default::default()
    };
    assert_eq!(post("review").next_states(), ["draft", "live", "archived"]);
    assert_eq!(post("odd").next_states(), ["archived"]);
    assert_eq!(post("archived").next_states(), [""; 0]);

    let due = enums::Model {
        payment: Some(Payment::Due),
        rank: Some(Rank::Low),
        ..Default::default()
    };
    assert_eq!(due.next_states(), [Some(Payment::Paid), None]);
    assert_eq!(
        enums::Entity::RANK_MACHINE.next_states(&due),
        [Some(Rank::High)]
    );

    let odd = options::Model {
        status: "in review".to_owned(),
        ..Default::default()
    };
    assert_eq!(odd.next_states(), ["type", "self", "new"]);
    assert_eq!(options::Entity::STATUS_MACHINE_2.next_states(&odd), ["new"]);
}

/// The block of SQL in the manual.
pub async fn run_example(sql: &str) {
    let db = Db::with(TABLE, post::Entity).await;
    let error = db.attempt(sql).await.unwrap_err().to_string();
    let printed = sql.split_once("-- ERROR: ").unwrap().1;
    assert!(
        error.contains(&printed.replace("\n--       ", "")),
        "{error}"
    );
}
