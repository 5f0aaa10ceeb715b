//! Two teams whose rows are hidden from each other. Their keys and groups are times and floats, whose
//! text depends on the session.

use orm_triggers::prelude::*;

use crate::support::*;

entity! {
    #[sea_orm(table_name = "team")]
    #[auto_fill(force)]
    team {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub edits: i32,
        pub updated_at: DateTimeUtc,
    }
}

entity! {
    #[sea_orm(table_name = "shelf")]
    #[auto_fill(column = "seen_on", value = "new.day")]
    shelf {
        #[sea_orm(primary_key, auto_increment = false)]
        pub day: DateTimeUtc,
        pub edits: i32,
        pub seen_on: Option<Date>,
    }
}

entity! {
    #[sea_orm(table_name = "entry")]
    #[positioned(group = "team_id, day")]
    #[auto_fill]
    #[auto_fill(column = "label", value = "concat(new.day, ' ', 1 / 3::float8, ' ', interval '25 hours', ' ', 'a'::bytea)")]
    #[cascade_touch(parent = "super::team::Entity", foreign_key = "team_id")]
    #[cascade_touch(parent = "super::shelf::Entity", foreign_key = "day", column = "edits", value = "old.edits + 1")]
    #[history]
    #[protect(on = "update", when = "old.locked")]
    #[protect(on = "delete", when = "old.day::date = '2026-01-01' AND old.id = 104")]
    #[trigger(name = "rows", after = "update", when = "NOT {is_shift}", body = "INSERT INTO audit VALUES ('row ' || new.id);")]
    #[trigger(name = "titles", after = "update", level = "statement", of = "title",
              body = "INSERT INTO audit SELECT count(*) || ' titles' FROM {new_rows};")]
    #[trigger(name = "shifts", after = "update", level = "statement", security = "definer",
              body = "INSERT INTO audit VALUES ('shift ' || {is_shift});")]
    entry {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub team_id: i32,
        pub day: DateTimeUtc,
        pub position: i32,
        pub title: Option<String>,
        pub label: Option<String>,
        pub locked: bool,
        pub updated_at: DateTimeUtc,
    }
}

entity! {
    #[sea_orm(table_name = "sheet")]
    #[writable_view(base = "super::entry::Entity")]
    sheet {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub position: i32,
        pub title: Option<String>,
    }
}

entity! {
    #[sea_orm(table_name = "node")]
    #[nested_set(tree = "team_id, day")]
    #[auto_fill]
    #[history]
    #[read_only(when = "old.locked", level = "statement")]
    node {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: f64,
        pub team_id: i32,
        pub day: DateTimeUtc,
        pub parent_id: Option<f64>,
        pub left_key: i32,
        pub right_key: i32,
        pub locked: bool,
        pub updated_at: DateTimeUtc,
    }
}

entity! {
    #[sea_orm(table_name = "memo")]
    #[soft_delete(follows = "Entity", foreign_key = "answers")]
    #[optimistic_lock]
    #[state_machine(transitions = "open -> shut")]
    memo {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: f64,
        pub answers: Option<f64>,
        pub status: String,
        pub version: i32,
        #[sea_orm(column_name = "updated_at")]
        pub deleted_at: Option<DateTimeUtc>,
    }
}

/// Writes that a guard refuses.
pub const REFUSED: &[&str] = &[
    "UPDATE entry SET position = 1 WHERE id = 103",
    "UPDATE sheet SET position = 1 WHERE id = 103",
    "SELECT place(103, 1)",
    "DELETE FROM entry WHERE id = 104",
    "UPDATE shelf SET day = '2026-02-01 20:00Z' WHERE day = '2026-01-01 20:00Z'",
    "UPDATE node SET left_key = 2 WHERE id = 1.000000003",
    "UPDATE memo SET status = 'odd'",
];

/// Direct writes, views and cascades, none of which touches a row of team 2.
pub const ALLOWED: &[&str] = &[
    "DELETE FROM entry WHERE false",
    "UPDATE node SET locked = true WHERE false",
    "INSERT INTO entry (id) VALUES (1) RETURNING position",
    "INSERT INTO entry (id, position) VALUES (1, 2) RETURNING position",
    "INSERT INTO entry (id, position) VALUES (1, NULL), (2, 5), (3, 1) RETURNING position",
    "INSERT INTO entry (id, position) VALUES (101, 4), (1, 1) ON CONFLICT (id) DO UPDATE SET position = excluded.position",
    "UPDATE entry SET title = title WHERE id = 101",
    "UPDATE entry SET title = 't' WHERE id IN (101, 102)",
    "UPDATE entry SET position = 4 WHERE id = 101",
    "UPDATE entry SET position = CASE id WHEN 101 THEN 3 ELSE 2 END WHERE id IN (101, 102)",
    "UPDATE entry SET day = '2026-01-03 20:00Z' WHERE id IN (102, 112) RETURNING position",
    "DELETE FROM entry WHERE id = 101",
    "WITH gone AS (DELETE FROM entry WHERE id = 111) INSERT INTO entry (id, position) VALUES (1, 1)",
    "UPDATE sheet SET position = 4 WHERE id = 102",
    "SELECT place(102, 4)",
    "UPDATE team SET updated_at = '2000-01-01Z' WHERE id = 1",
    "INSERT INTO node (id, parent_id) VALUES (1.000000005, 1.000000002) RETURNING left_key",
    "INSERT INTO node (id, left_key) VALUES (1.000000005, 2), (1.000000006, 3)",
    "INSERT INTO node (id, parent_id) VALUES (1.000000005, 1.000000009)",
    "UPDATE node SET parent_id = 1.000000004 WHERE id = 1.000000002 RETURNING left_key",
    "UPDATE node SET parent_id = NULL WHERE id IN (1.000000002, 1.000000004)",
    "DELETE FROM node WHERE id = 1.000000002",
    "DELETE FROM memo WHERE id = 1.000000001",
];

/// Those that go on to the rows of both teams.
pub const CASCADES: &[&str] = &[
    "UPDATE shelf SET day = '2026-02-01 20:00Z' WHERE day = '2026-01-02 20:00Z'",
    "DELETE FROM shelf WHERE day = '2026-01-02 20:00Z'",
];

pub fn statements() -> impl Iterator<Item = &'static str> {
    [REFUSED, ALLOWED, CASCADES].concat().into_iter()
}

pub fn triggers() -> TriggerSet {
    let set = TriggerSet::new().entity(team::Entity).entity(shelf::Entity);
    (set.entity(entry::Entity).entity(sheet::Entity))
        .entity(node::Entity)
        .entity(memo::Entity)
}

/// `settings` are those of the session that installs.
pub async fn teams(settings: &str) -> Db {
    let db = Db::new(include_str!("schema.sql")).await;
    db.run(settings).await;
    triggers().sync(&*db).await.unwrap();
    db.run("RESET ALL; TRUNCATE audit").await;
    db.grant_plain_rights().await;
    db
}

/// All rows and versions, where a time is only old or new.
const CONTENTS: &str = "
    SELECT concat_ws(' ', name, fields - '{updated_at,history_id,history_from,history_to}'::text[],
        CASE WHEN fields ->> 'updated_at' > '2020' THEN 'stamped' END, CASE WHEN fields ->> 'history_to' > '' THEN 'ended' END)
    FROM (SELECT 'team', to_jsonb(t) FROM team t UNION ALL SELECT 'shelf', to_jsonb(t) FROM shelf t
          UNION ALL SELECT 'entry', to_jsonb(t) FROM entry t UNION ALL SELECT 'version', to_jsonb(t) FROM entry_history t
          UNION ALL SELECT 'node', to_jsonb(t) FROM node t UNION ALL SELECT 'version', to_jsonb(t) FROM node_history t
          UNION ALL SELECT 'memo', to_jsonb(t) FROM memo t UNION ALL SELECT 'audit', to_jsonb(t) FROM audit t) r (name, fields)
    ORDER BY 1";

/// What a plain role's statement came to.
#[derive(Debug, PartialEq)]
pub enum Outcome {
    Stored {
        returned: Vec<i32>,
        rows: Vec<String>,
    },
    Failed(Option<TriggerError>),
}

/// Sends `prelude` and then `statement`, and takes both back.
pub async fn outcome(db: &Db, prelude: &str, statement: &str) -> Outcome {
    use sea_orm::{ConnectionTrait, DbBackend, Statement};
    db.run(&format!("BEGIN; SET ROLE {APP}; {prelude}")).await;
    let result = match statement.contains(';') {
        true => db.attempt(statement).await.map(|()| Vec::new()),
        false => (db.query_all_raw(Statement::from_string(DbBackend::Postgres, statement))).await,
    };
    let outcome = match result {
        Ok(returned) => {
            db.run("RESET ROLE; RESET ALL").await;
            Outcome::Stored {
                returned: Vec::from_iter(returned.iter().map(|it| it.try_get_by_index(0).unwrap())),
                rows: db.texts(CONTENTS).await,
            }
        }
        Err(error) => Outcome::Failed(error.trigger_error()),
    };
    db.run("ROLLBACK").await;
    outcome
}

#[tokio::test]
async fn the_statements_do_what_their_names_say() {
    let db = teams("SELECT").await;
    for statement in statements() {
        let expected = match statement {
            _ if statement.contains("node SET left_key") => Some(TriggerError::ReadOnly),
            _ if statement.contains("'odd'") => Some(TriggerError::InvalidTransition),
            _ if REFUSED.contains(&statement) => Some(TriggerError::Protected),
            _ if statement.contains("1.000000009") => Some(TriggerError::MissingParent),
            _ => None,
        };
        match outcome(&db, "", statement).await {
            Outcome::Stored { .. } => assert_eq!(expected, None, "{statement}"),
            Outcome::Failed(kind) => {
                assert!(kind.is_some() && kind == expected, "{kind:?}: {statement}")
            }
        }
    }
}
