//! Each helper that writes, on the soak's tables, through SeaORM and diesel-async.

use diesel::prelude::{ExpressionMethods, QueryResult, Queryable, Selectable};
use diesel_async::AsyncPgConnection;
use orm_triggers::prelude::*;
use orm_triggers::{Place, diesel as for_diesel};
use sea_orm::{ConnectionTrait, DbErr, EnumIter, Set, TransactionTrait};
use sea_orm_migration::MigratorTraitSelf;

use crate::migration::project::Project;
use crate::production::schema::{TABLES, card, folder, triggers};
use crate::support::*;

mod tables {
    diesel::table! {
        app.card {
            id -> Integer,
            folder_id -> Integer,
            position -> Integer,
            title -> Nullable<Text>,
            updated_at -> Timestamptz,
        }
    }

    diesel::table! {
        app.folder {
            id -> Integer,
            project_id -> Integer,
            parent_id -> Nullable<Integer>,
            left_key -> Integer,
            right_key -> Integer,
            level -> Integer,
            title -> Text,
        }
    }
}

#[derive(Default, Queryable, Selectable, Triggers)]
#[diesel(table_name = tables::card)]
#[positioned(group = "folder_id")]
#[auto_fill]
#[history]
struct Card {
    id: i32,
    folder_id: i32,
    position: i32,
    title: Option<String>,
}

#[derive(Default, Queryable, Selectable, Triggers)]
#[diesel(table_name = tables::folder)]
#[nested_set(tree = "project_id")]
struct Folder {
    id: i32,
    project_id: i32,
    parent_id: Option<i32>,
    left_key: i32,
    right_key: i32,
    level: i32,
}

/// Who installed the triggers.
#[derive(Clone, Copy, Debug)]
pub enum Release {
    This,
    /// Its triggers have no routine.
    First,
}

/// Folder 1 has the folders 2 and 3, and the cards 1, 2, 3 and 4, which is locked.
pub async fn installed(release: Release) -> Db {
    let db = Db::new("SELECT").await;
    match release {
        Release::This => {
            db.run(&(TABLES.to_owned() + &triggers().install_sql()))
                .await
        }
        Release::First => {
            let project = Project::from_fixture(TABLES, "format_1/soak");
            project.migrator().up(&*db, None).await.unwrap();
        }
    }
    db.run(
        "INSERT INTO app.project VALUES (1, 'p');
         INSERT INTO app.folder (id, project_id, parent_id, title) VALUES (1, 1, NULL, 'f'), (2, 1, 1, 'f'), (3, 1, 1, 'f');
         INSERT INTO app.card (id, folder_id, title, locked) SELECT n, 1, 'c', n = 4 FROM generate_series(1, 4) n",
    )
    .await;
    db
}

#[derive(Clone, Copy, Debug, PartialEq, EnumIter)]
pub enum Call {
    MoveTo,
    MoveAfter,
    MoveToGroup,
    Swap,
    Reorder,
    InsertAt,
    Remove,
    MoveNode,
    InsertNode,
    InsertNodeBeside,
    RemoveNode,
    RepairTree,
    Revert,
    Restore,
    Repair,
    Check,
    MoveWhatIsGone,
    MoveUnderItself,
    RemoveWhatIsLocked,
    InsertWithoutTitle,
    RestoreAnOrphan,
    RevertToWhatIsBanned,
}

use Call::*;

impl Call {
    /// Makes the rows that it needs. `id` is one that no row has had.
    pub async fn prepare(self, db: &Db, id: i32) {
        let card = format!("INSERT INTO app.card (id, folder_id, title) VALUES ({id}, 3, 'c');");
        let node = format!(
            "INSERT INTO app.folder (id, project_id, parent_id, title) VALUES ({id}, 1, 3, 'f');"
        );
        let sql = match self {
            MoveToGroup | Remove => card,
            Revert => format!("{card} COMMIT; UPDATE app.card SET title = 'd' WHERE id = {id}"),
            RevertToWhatIsBanned => format!(
                "ALTER TABLE app.card DROP CONSTRAINT IF EXISTS ban; {card} COMMIT;
                 UPDATE app.card SET title = 'd' WHERE id = {id};
                 ALTER TABLE app.card ADD CONSTRAINT ban CHECK (id <> {id} OR title = 'd')"
            ),
            Restore => format!("{card} COMMIT; DELETE FROM app.card WHERE id = {id}"),
            MoveNode | RemoveNode => node,
            RestoreAnOrphan => format!("{node} COMMIT; DELETE FROM app.folder WHERE id = {id}"),
            _ => return,
        };
        db.run(&sql).await;
    }

    /// What the message of its error has, if it is to fail.
    pub fn failure(self) -> Option<&'static str> {
        match self {
            MoveWhatIsGone => Some("[row-gone]"),
            MoveUnderItself => Some("[cycle]"),
            RemoveWhatIsLocked => Some("[protected]"),
            InsertWithoutTitle => Some("not-null constraint"),
            RestoreAnOrphan => Some("foreign key constraint"),
            RevertToWhatIsBanned => Some("check constraint"),
            _ => None,
        }
    }

    #[track_caller]
    pub fn judge(self, result: Result<(), impl ToString>) {
        match (result.map_err(|error| error.to_string()), self.failure()) {
            (Err(error), Some(expected)) if error.contains(expected) => {}
            (Ok(()), None) => {}
            (result, _) => panic!("{self:?}: {result:?}"),
        }
    }

    pub async fn on_sea_orm<C>(self, db: &C, id: i32) -> Result<(), DbErr>
    where
        C: ConnectionTrait + TransactionTrait,
    {
        let card = |id| card::Model {
            id,
            ..Default::default()
        };
        let node = |id| folder::Model {
            id,
            project_id: 1,
            ..Default::default()
        };
        let mut new_card = card::ActiveModel {
            id: Set(id),
            folder_id: Set(2),
            ..Default::default()
        };
        if self != InsertWithoutTitle {
            new_card.title = Set("new".to_owned());
        }
        let new_node = folder::ActiveModel {
            id: Set(id),
            project_id: Set(1),
            title: Set("new".to_owned()),
            ..Default::default()
        };
        let under = |id| Place::first_child_of(&node(id));
        match self {
            MoveTo => _ = card(1).move_to(db, id % 4 + 1).await?,
            MoveAfter => _ = card(1).move_after(db, &card(id % 3 + 2)).await?,
            MoveToGroup => _ = card(id).move_to_group(db, 2).await?,
            Swap => _ = card(1).swap_with(db, &card(2)).await?,
            Reorder => _ = card::Entity::reorder(db, [3, 2, 1]).await?,
            InsertAt | InsertWithoutTitle => _ = new_card.insert_at(db, 1).await?,
            Remove => _ = card(id).remove(db).await?,
            MoveNode => _ = NestedSetModel::move_to(&node(id), db, under(2)).await?,
            InsertNode => _ = NestedSetActiveModel::insert_at(new_node, db, under(2)).await?,
            InsertNodeBeside => {
                let place = Place::before(&node(3));
                NestedSetActiveModel::insert_at(new_node, db, place).await?;
            }
            RemoveNode => _ = NestedSetModel::remove(&node(id), db).await?,
            RepairTree => _ = folder::Entity::repair_tree(db, 1).await?,
            Revert | RevertToWhatIsBanned => {
                let first = card::Entity::history_of(id).one(db).await?.unwrap();
                card::Entity::revert(db, &first).await?;
            }
            Restore => _ = card::Entity::restore(db, id).await?,
            Repair => _ = card::Entity::repair(db).await?,
            Check => assert_eq!(card::Entity::check(db).await?, []),
            MoveWhatIsGone => _ = card(id).move_to(db, 1).await?,
            MoveUnderItself => _ = NestedSetModel::move_to(&node(1), db, under(2)).await?,
            RemoveWhatIsLocked => _ = card(4).remove(db).await?,
            RestoreAnOrphan => _ = card::Entity::restore(db, id + 2000).await?,
        }
        Ok(())
    }

    pub async fn on_diesel(self, db: &mut AsyncPgConnection, id: i32) -> QueryResult<()> {
        use tables::{card as cards, folder as nodes};
        let card = |id| Card {
            id,
            ..Default::default()
        };
        let node = |id| Folder {
            id,
            ..Default::default()
        };
        let title = (self != InsertWithoutTitle).then_some("new");
        let new_card = (
            cards::id.eq(id),
            cards::folder_id.eq(2),
            cards::title.eq(title),
        );
        let new_node = (nodes::id.eq(id), nodes::title.eq("new"));
        let under = |id| for_diesel::Place::first_child_of(&node(id));
        match self {
            MoveTo => _ = card(1).move_to(db, id % 4 + 1).await?,
            MoveAfter => _ = card(1).move_after(db, &card(id % 3 + 2)).await?,
            MoveToGroup => _ = card(id).move_to_group(db, 2).await?,
            Swap => _ = card(1).swap_with(db, &card(2)).await?,
            Reorder => _ = Card::reorder(db, [3, 2, 1]).await?,
            InsertAt | InsertWithoutTitle => _ = Card::insert_at(db, new_card, 1).await?,
            Remove => _ = card(id).remove(db).await?,
            MoveNode => _ = node(id).move_to(db, under(2)).await?,
            InsertNode => _ = Folder::insert_at(db, new_node, under(2)).await?,
            InsertNodeBeside => {
                let place = for_diesel::Place::before(&node(3));
                Folder::insert_at(db, new_node, place).await?;
            }
            RemoveNode => _ = node(id).remove(db).await?,
            RepairTree => _ = Folder::repair_tree(db, 1).await?,
            Revert | RevertToWhatIsBanned => {
                let first = Card::history_of(id).one(db).await?.unwrap();
                Card::revert(db, &first).await?;
            }
            Restore => _ = Card::restore(db, id).await?,
            Repair => _ = Card::repair(db).await?,
            Check => assert_eq!(Card::check(db).await?, []),
            MoveWhatIsGone => _ = card(id).move_to(db, 1).await?,
            MoveUnderItself => _ = node(1).move_to(db, under(2)).await?,
            RemoveWhatIsLocked => _ = card(4).remove(db).await?,
            RestoreAnOrphan => _ = Card::restore(db, id + 2000).await?,
        }
        Ok(())
    }
}

/// Keys that no row has had, also not the card that comes with each folder.
pub fn fresh_ids() -> impl Iterator<Item = i32> {
    (10_000..).step_by(3001)
}
