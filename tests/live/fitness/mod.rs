//! What installation refuses, what `status` reports, and that the advice of both works.

/// An entity for the table `thing` that [`TABLES`] creates.
macro_rules! thing {
    ($(#[$($attribute:tt)*])* $name:ident) => {
        entity! {
            #[sea_orm(table_name = "thing")]
            $(#[$($attribute)*])*
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub list_id: i32,
                pub position: Option<i32>,
                pub hidden: bool,
                pub parent_id: Option<i32>,
                pub left_key: i32,
                pub right_key: i32,
                pub level: i32,
                pub net: i32,
                pub edits: i32,
            }
        }
    };
}

mod deferred_keys;
mod extensions;
mod fixes;
mod forced_security;
mod indexes;
mod releases;
mod virtual_columns;
mod warnings;

use orm_triggers::prelude::*;
use orm_triggers::{State, Status};

use crate::support::*;

const TABLES: &str = "CREATE TABLE list (id int PRIMARY KEY, edits int DEFAULT 0); INSERT INTO list VALUES (1), (2);
    CREATE TABLE thing (id int PRIMARY KEY, list_id int NOT NULL DEFAULT 1, position int, hidden bool NOT NULL DEFAULT false,
        parent_id int, left_key int, right_key int, level int, net int NOT NULL DEFAULT 1, edits int NOT NULL DEFAULT 0)";

entity! {
    #[sea_orm(table_name = "list")]
    list {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub edits: i32,
    }
}

thing!(
    #[positioned(group = "list_id")]
    listed
);
thing!(
    #[positioned(group = "list_id", skip_if = "hidden")]
    skipping
);
thing!(
    #[nested_set(tree = "list_id")]
    tree
);
thing!(
    #[history]
    recorded
);
thing!(
    #[auto_fill(column = "edits", value = "old.edits + 1", watch = "net")]
    filled
);
thing!(
    #[cascade_touch(
        parent = "super::list::Entity",
        foreign_key = "list_id",
        column = "edits",
        value = "old.edits + 1"
    )]
    touching
);
thing!(
    #[partitioned]
    #[positioned(group = "id", skip_if = "hidden")]
    split
);

fn set(entity: impl Triggered) -> TriggerSet {
    TriggerSet::new().entity(entity)
}

/// Makes [`TABLES`] anew in a schema that only this session's search path has.
async fn reset(db: &Db, tables: &str) {
    db.run(&format!(
        "DROP SCHEMA IF EXISTS app CASCADE; CREATE SCHEMA app; SET search_path = app; {tables}"
    ))
    .await;
}

/// Runs the SQL that a message ends with, under another search path.
async fn follow(db: &Db, message: &str) {
    let (_, fix) = message
        .split_once("run: ")
        .unwrap_or_else(|| panic!("no fix in: {message}"));
    let fix = &fix[..=fix.rfind(';').unwrap()];
    db.run(&format!("SET LOCAL search_path = ''; {fix}")).await;
}

/// Installation must be refused, and succeed after the fix. Returns the message.
async fn refused_then_fixed(db: &Db, triggers: &TriggerSet) -> String {
    let error = triggers.sync(&**db).await.unwrap_err();
    assert_eq!(
        error.trigger_error(),
        Some(TriggerError::UnsuitableTable),
        "{error}"
    );
    follow(db, &error.to_string()).await;
    let retried = triggers.sync(&**db).await;
    retried.unwrap_or_else(|again| panic!("{again}\nafter: {error}"));
    db.assert_current(triggers).await;
    error.to_string()
}

async fn first_drift(db: &Db, triggers: &TriggerSet) -> Status {
    let status = triggers.status(&**db).await.unwrap();
    let drift = status.into_iter().find(|it| it.state != State::Current);
    drift.expect("all is current")
}

/// `status` must say `broken`, and `current` after its fix. Returns the detail.
async fn broken_then_fixed(db: &Db, triggers: &TriggerSet) -> String {
    let Status { state, detail, .. } = first_drift(db, triggers).await;
    assert_eq!(state, State::Broken, "{detail}");
    follow(db, &detail).await;
    db.assert_current(triggers).await;
    detail
}
