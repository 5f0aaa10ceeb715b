//! The entities of [`super::schema`], with dense numbers, with sparse ones, and with soft deletes.
//!
//! The fixtures hold the bodies of their triggers, white space and all.

macro_rules! entities {
    (
        $module:ident: $number:ident $(, $sparse:ident)?; position: ($($position:tt)*);
        folder: ($(#$of_folder:tt)*); card: ($(#$of_card:tt)*) { $($of_cards:tt)* }; both: { $($of_both:tt)* }
    ) => {
        pub mod $module {
            use orm_triggers::Place;
            use orm_triggers::prelude::*;
            use sea_orm::{DatabaseTransaction, DbErr, EntityTrait};

            entity! {
                #[sea_orm(schema_name = "app", table_name = "project")]
                #[auto_fill]
                #[history]
                #[protect(on = "delete")]
                project {
                    #[sea_orm(primary_key, auto_increment = false)]
                    pub id: i32,
                    pub title: String,
                    pub updated_at: DateTimeUtc,
                }
            }

            entity! {
                #[derive(Default)]
                #[sea_orm(schema_name = "app", table_name = "folder")]
                #[nested_set(tree = "project_id" $(, $sparse)?)]
                #[positioned(group = "project_id" $(, $sparse)?)]
                #[auto_fill]
                #[cascade_touch(parent = "super::project::Entity", foreign_key = "project_id")]
                #[history(shifts)]
                #[read_only(columns = "author")]
                #[trigger(name = "welcome", after = "insert",
                          body = "INSERT INTO card (id, folder_id, title) VALUES (new.id + 2000, new.id, 'welcome')
                      ON CONFLICT DO NOTHING;")]
                $(#$of_folder)*
                folder {
                    #[sea_orm(primary_key, auto_increment = false)]
                    pub id: i32,
                    pub project_id: i32,
                    pub parent_id: Option<i32>,
                    pub left_key: $number,
                    pub right_key: $number,
                    pub level: i32,
                    pub position: $($position)*,
                    pub title: String,
                    pub author: String,
                    pub updated_at: DateTimeUtc,
                    $($of_both)*
                }
            }

            entity! {
                #[derive(Default)]
                #[sea_orm(schema_name = "app", table_name = "card")]
                #[positioned(group = "folder_id" $(, $sparse)?)]
                #[auto_fill]
                #[cascade_touch(parent = "super::folder::Entity", foreign_key = "folder_id")]
                #[history]
                #[protect(on = "delete", when = "old.locked")]
                #[trigger(name = "sink", after = "update", when = "new.done AND NOT old.done",
                          body = "UPDATE card SET position = NULL WHERE id = new.id;")]
                #[trigger(name = "follow_up", after = "insert", level = "statement", when = "new.id % 7 = 0 AND new.id < 1000",
                          body = "INSERT INTO card (id, folder_id, position, title)
                      SELECT new.id + 1000, new.folder_id, 1, 'follow up' FROM {new_rows} ON CONFLICT DO NOTHING;")]
                $(#$of_card)*
                card {
                    #[sea_orm(primary_key, auto_increment = false)]
                    pub id: i32,
                    pub folder_id: i32,
                    pub position: $($position)*,
                    pub title: String,
                    pub done: bool,
                    pub locked: bool,
                    pub version: i32,
                    pub updated_at: DateTimeUtc,
                    $($of_both)*
                    $($of_cards)*
                }
            }

            pub fn triggers() -> TriggerSet {
                (TriggerSet::new().entity(project::Entity))
                    .entity(folder::Entity)
                    .entity(card::Entity)
            }

            pub async fn move_card(db: &DatabaseTransaction, card: i32, folder: i32, place: i32) -> Result<(), DbErr> {
                if let Some(card) = card::Entity::find_by_id(card).one(db).await? {
                    card.move_to_group_at(db, folder, $number::from(place)).await?;
                }
                Ok(())
            }

            pub async fn move_folder(db: &DatabaseTransaction, folder: i32, parent: i32) -> Result<(), DbErr> {
                let folder = folder::Entity::find_by_id(folder).one(db).await?;
                if let Some((folder, parent)) = folder.zip(folder::Entity::find_by_id(parent).one(db).await?) {
                    NestedSetModel::move_to(&folder, db, Place::first_child_of(&parent)).await?;
                }
                Ok(())
            }
        }
    };
}

entities! {
    dense: i32; position: (i32);
    folder: (); card: (#[auto_fill(column = "version", value = "old.version + 1", force)]) {}; both: {}
}
entities! {
    sparse: i64, sparse; position: (i64);
    folder: (); card: (#[auto_fill(column = "version", value = "old.version + 1", force)]) {}; both: {}
}
entities! {
    soft: i32; position: (Option<i32>);
    folder: (#[soft_delete]);
    card: (
        #[soft_delete(follows = "super::folder::Entity", foreign_key = "folder_id")]
        #[optimistic_lock]
        #[state_machine(initial = "open", transitions = "open -> doing; doing -> open, done; * -> open")]
    ) { pub status: String, };
    both: { pub deleted_at: Option<DateTimeUtc>, }
}
