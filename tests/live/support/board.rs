//! Cards touch their list, lists their board, and cards their labels through `card_label`.

use orm_triggers::prelude::*;
use sea_orm::{Related, RelationDef, RelationTrait};

pub use crate::support::{APP, Db, OWNER, Session, Sql, add_trigger};

entity! {
    #[sea_orm(table_name = "board")]
    #[auto_fill(column = "updated_at", force)]
    board {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub updated_at: DateTimeWithTimeZone,
    }
}

entity! {
    #[sea_orm(table_name = "list")]
    #[auto_fill(column = "updated_at")]
    #[cascade_touch(parent = "super::board::Entity", column = "updated_at", foreign_key = "board_id")]
    list {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub board_id: i32,
        pub updated_at: DateTimeWithTimeZone,
    }
}

entity! {
    #[sea_orm(table_name = "card")]
    #[positioned(group = "list_id")]
    #[auto_fill(column = "updated_at")]
    #[cascade_touch(parent = "super::list::Entity", column = "updated_at")]
    #[cascade_touch(parent = "super::label::Entity", column = "updated_at", watch = "title")]
    card {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub list_id: Option<i32>,
        pub title: String,
        pub views: i32,
        pub position: i32,
        pub updated_at: DateTimeWithTimeZone,
    }
    relations {
        #[sea_orm(belongs_to = "super::list::Entity", from = "Column::ListId", to = "super::list::Column::Id")]
        List,
    }
}

entity! {
    #[sea_orm(table_name = "label")]
    label {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub updated_at: DateTimeWithTimeZone,
    }
}

entity! {
    #[sea_orm(table_name = "card_label")]
    card_label {
        #[sea_orm(primary_key)]
        pub card_id: i32,
        #[sea_orm(primary_key)]
        pub label_id: i32,
    }
    relations {
        #[sea_orm(belongs_to = "super::card::Entity", from = "Column::CardId", to = "super::card::Column::Id")]
        Card,
        #[sea_orm(belongs_to = "super::label::Entity", from = "Column::LabelId", to = "super::label::Column::Id")]
        Label,
    }
}

impl Related<label::Entity> for card::Entity {
    fn to() -> RelationDef {
        card_label::Relation::Label.def()
    }

    fn via() -> Option<RelationDef> {
        Some(card_label::Relation::Card.def().rev())
    }
}

/// `card` has columns that its entity lacks: one without equality, and a generated one.
pub const TABLES: &str = "
    CREATE TABLE board (id int PRIMARY KEY, updated_at timestamptz NOT NULL);
    CREATE TABLE list (id int PRIMARY KEY, board_id int NOT NULL REFERENCES board ON DELETE CASCADE, updated_at timestamptz NOT NULL);
    CREATE TABLE card (id int PRIMARY KEY, list_id int REFERENCES list ON DELETE CASCADE ON UPDATE CASCADE,
        title text NOT NULL DEFAULT '', views int NOT NULL DEFAULT 0, position int NOT NULL, updated_at timestamptz NOT NULL,
        data json DEFAULT '{}', shout text GENERATED ALWAYS AS (upper(title) || views) STORED);
    CREATE TABLE label (id int PRIMARY KEY, updated_at timestamptz NOT NULL DEFAULT now());
    CREATE TABLE card_label (card_id int REFERENCES card ON DELETE CASCADE ON UPDATE CASCADE,
        label_id int REFERENCES label ON DELETE CASCADE, note text, PRIMARY KEY (card_id, label_id))";

/// Board 1 has lists 1 (cards 1, 2, 3) and 2 (card 4), and board 2 has list 3 (card 5).
/// Card 1 has labels 1 and 2, and card 2 has label 2.
pub const ROWS: &str = "
    TRUNCATE board, label CASCADE;
    INSERT INTO board VALUES (1), (2); INSERT INTO list VALUES (1, 1), (2, 1), (3, 2); INSERT INTO label VALUES (1), (2), (3);
    INSERT INTO card VALUES (1, 1), (2, 1), (3, 1), (4, 2), (5, 3); INSERT INTO card_label VALUES (1, 1), (1, 2), (2, 2)";

pub fn triggers() -> TriggerSet {
    let set = TriggerSet::new().entity(board::Entity).entity(list::Entity);
    set.entity(card::Entity).entity(card_label::Entity)
}

pub async fn board() -> Db {
    board_after("SELECT").await
}

pub async fn board_after(preparation: &str) -> Db {
    let db = Db::new(&format!("{preparation}; {TABLES}")).await;
    triggers().sync(&*db).await.unwrap();
    db.run(ROWS).await;
    db
}

pub trait Stamps: Sql {
    /// The rows that have a new `updated_at` after the statement, such as `card1 list1`.
    async fn stamped_by(&self, statement: &str) -> String {
        let tables = "SELECT table_name FROM information_schema.columns WHERE column_name = 'updated_at' ORDER BY 1";
        let tables = self.texts(tables).await;
        let age = tables
            .iter()
            .map(|table| format!("UPDATE {table} SET updated_at = 'epoch';"));
        self.run(&format!(
            "SET LOCAL orm_triggers.paused = on; {}",
            age.collect::<String>()
        ))
        .await;
        self.run(statement).await;
        let stamped = tables.iter().map(|table| {
            format!("SELECT '{table}' || id FROM {table} WHERE updated_at <> 'epoch'")
        });
        self.text(&(stamped.collect::<Vec<_>>().join(" UNION ALL ") + " ORDER BY 1"))
            .await
    }

    /// Runs each statement after `rows`, and compares what it stamped.
    async fn assert_stamps(&self, rows: &str, cases: &[(&str, &str)]) {
        for (statement, expected) in cases {
            self.run(rows).await;
            assert_eq!(self.stamped_by(statement).await, *expected, "{statement}");
        }
    }
}

impl<C: Sql> Stamps for C {}

/// Has `writes` record each update of these tables, as `list1`.
pub async fn count_writes(db: &Db, tables: &[&str]) {
    db.run("CREATE TABLE writes (name text)").await;
    for table in tables {
        let (event, body) = (
            format!("AFTER UPDATE ON {table} FOR EACH ROW"),
            "INSERT INTO writes VALUES (TG_TABLE_NAME || NEW.id)",
        );
        add_trigger(db, &format!("count_{table}"), &event, body).await;
    }
}

pub async fn writes_of(db: &Db, statement: &str) -> String {
    db.run("TRUNCATE writes").await;
    db.run(statement).await;
    db.text("SELECT name FROM writes ORDER BY 1").await
}
