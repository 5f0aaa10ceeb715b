//! Entities of every shape: awkward names, other types, several lists, the new entity format.

use orm_triggers::prelude::*;
use sea_orm::ActiveValue::Set;
use sea_orm::EntityLoaderTrait;
use sea_orm::entity::prelude::*;

use crate::support::*;

#[tokio::test]
async fn two_orders_on_one_table_are_independent() {
    let db = Db::new(TASK).await;
    db.run(
        "INSERT INTO task (project, owner, position, priority) SELECT 1, n % 2, n * 10, n FROM generate_series(1, 4) n;
         ALTER TABLE task ADD UNIQUE (project, position) DEFERRABLE INITIALLY DEFERRED",
    )
    .await;
    db.sync(task::Entity).await.unwrap();
    let third = task::Entity::find_by_id(3)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    third.move_to_end(&*db).await.unwrap();
    task::Entity::BY_PRIORITY
        .move_to_group_at(&*db, &third, 0, 0)
        .await
        .unwrap();
    db.run("DELETE FROM task WHERE id = 2").await;
    let by_default_owner = task::ActiveModel {
        project: Set(1),
        ..Default::default()
    };
    by_default_owner.insert_at(&*db, 2).await.unwrap();
    let rows = "SELECT concat_ws('/', id, position, owner, priority) FROM task ORDER BY id";
    assert_eq!(db.text(rows).await, "1/1/1/0 3/4/0/0 4/3/0/1 5/2/1/1");
}

entity! {
    #[sea_orm(schema_name = "My $body$ \"schema\"", table_name = "Order", rename_all = "camelCase")]
    #[positioned(group = "type, r#ref", column = "sort_key", skip_if = "deleted_at")]
    #[positioned(column = "long_a")]
    #[positioned(column = "long_b", lock = "table")]
    order {
        #[sea_orm(primary_key, auto_increment = false, column_name = "list")]
        pub id: i64,
        #[sea_orm(column_name = "it's \"x\"; -- ${schema} %s \\")]
        pub r#type: String,
        #[sea_orm(enum_name = "Reference")]
        pub r#ref: Option<i32>,
        #[sea_orm(column_name = "$$")]
        pub sort_key: Option<i16>,
        #[sea_orm(column_name = "é\nnote")]
        pub deleted_at: Option<String>,
        #[sea_orm(column_name = "a_name_of_sixty_three_bytes_that_differs_only_at_the_very_end_a")]
        pub long_a: i32,
        #[sea_orm(column_name = "a_name_of_sixty_three_bytes_that_differs_only_at_the_very_end_b")]
        pub long_b: i32,
    }
}

#[tokio::test]
async fn awkward_and_long_names_stay_data() {
    let table = r#""My $body$ ""schema"""."Order""#;
    let db = Db::new(&format!(
        r#"CREATE SCHEMA "My $body$ ""schema""";
           CREATE TABLE {table} (list bigint PRIMARY KEY, "it's ""x""; -- ${{schema}} %s \" varchar(9) NOT NULL,
               ref int, "$$" smallint, U&"é\000Anote" text,
               a_name_of_sixty_three_bytes_that_differs_only_at_the_very_end_a int NOT NULL,
               a_name_of_sixty_three_bytes_that_differs_only_at_the_very_end_b int NOT NULL)"#
    ))
    .await;
    let triggers = TriggerSet::new().entity(order::Entity);
    triggers.sync(&*db).await.unwrap();
    db.run(&format!(
        "INSERT INTO {table} SELECT n, 't' FROM generate_series(1, 4) n"
    ))
    .await;

    let moved = order::Entity::reorder(&*db, [4, 3, 2, 1]).await.unwrap();
    order::Entity::BY_LONG_B
        .move_to_start(&*db, &moved[0])
        .await
        .unwrap();
    moved[1]
        .move_to_group(&*db, ("u".to_owned(), Some(1)))
        .await
        .unwrap();
    db.run(&format!(
        r#"UPDATE {table} SET U&"é\000Anote" = 'now' WHERE list = 2"#
    ))
    .await;

    let rows = order::Entity::list(("t".to_owned(), None))
        .all(&*db)
        .await
        .unwrap();
    let rows: Vec<_> = rows
        .iter()
        .map(|row| (row.id, row.sort_key, row.long_a, row.long_b))
        .collect();
    assert_eq!(rows, [(4, Some(1), 4, 1), (1, Some(2), 1, 2)]);
    assert_eq!(triggers.check(&*db).await.unwrap(), []);
    let status = triggers.status(&*db).await.unwrap();
    assert_eq!(
        status.iter().map(|it| it.state).collect::<Vec<_>>(),
        [orm_triggers::State::Current; 3]
    );
}

#[derive(Clone, Copy, Debug, PartialEq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Enum", enum_name = "lane")]
pub enum Lane {
    #[sea_orm(string_value = "todo")]
    Todo,
    #[sea_orm(string_value = "done")]
    Done,
}

type Rank = i16;

entity! {
    #[sea_orm(table_name = "ticket")]
    #[positioned(group = "lane, board")]
    ticket {
        #[sea_orm(primary_key, auto_increment = false)]
        pub board: Uuid,
        #[sea_orm(primary_key, auto_increment = false)]
        pub code: String,
        pub lane: super::Lane,
        pub position: super::Rank,
    }
}

#[tokio::test]
async fn keys_and_groups_may_be_uuids_enums_domains_and_composite() {
    let setup = "CREATE TYPE lane AS ENUM ('todo', 'done'); CREATE DOMAIN code AS varchar(3) NOT NULL;
                 CREATE TABLE ticket (board uuid, code code, lane lane NOT NULL, position smallint NOT NULL,
                     notes json, PRIMARY KEY (board, code))";
    let db = Db::with(setup, ticket::Entity).await;
    let (first, second) = (Uuid::from_u128(1), Uuid::from_u128(2));
    let mut tickets = Vec::new();
    for code in ["a", "b", "c", "d"] {
        let ticket = ticket::ActiveModel {
            board: Set(first),
            code: Set(code.to_owned()),
            lane: Set(Lane::Todo),
            ..Default::default()
        };
        tickets.push(ticket.insert_at(&*db, 100_000).await.unwrap());
    }
    ticket::Entity::reorder(&*db, ["d", "b"].map(|code| (first, code.to_owned())))
        .await
        .unwrap();
    let moved = tickets[0]
        .move_to_group(&*db, (Lane::Done, second))
        .await
        .unwrap();
    assert_eq!(
        (moved.board, moved.lane, moved.position),
        (second, Lane::Done, 1)
    );
    tickets[2].move_before(&*db, &moved).await.unwrap();
    assert_eq!(tickets[3].next(&*db).await.unwrap().unwrap().code, "b");
    db.run("UPDATE ticket SET notes = '{}'").await;
    let rows = "SELECT concat(lane, ':', code, position) FROM ticket ORDER BY lane, position";
    assert_eq!(db.text(rows).await, "todo:d1 todo:b2 done:c1 done:a2");
}

mod folder {
    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[sea_orm(table_name = "folder")]
    #[positioned(group = "parent_id")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub parent_id: Option<i32>,
        pub position: i32,
        #[sea_orm(self_ref, relation_enum = "Parent", from = "parent_id", to = "id")]
        pub parent: HasOne<Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}
}

#[tokio::test]
async fn the_derive_works_under_sea_orm_model() {
    let setup = "CREATE TABLE folder (id serial PRIMARY KEY, parent_id int, position int NOT NULL);
                 INSERT INTO folder (position) VALUES (5), (6)";
    let db = Db::with(setup, folder::Entity).await;
    let with_relations = folder::Entity::load()
        .filter_by_id(2)
        .one(&*db)
        .await
        .unwrap()
        .unwrap();
    assert_eq!(with_relations.move_up(&*db).await.unwrap().position, 1);
}

#[tokio::test]
async fn the_same_table_in_two_schemas_can_be_written_by_one_statement() {
    let db = Db::new("CREATE SCHEMA other").await;
    for schema in ["other", "public"] {
        db.run(&format!("SET search_path = {schema}; {CARD}")).await;
        db.sync(card::Entity).await.unwrap();
        db.restart().await;
    }
    db.run("WITH moved AS (DELETE FROM card WHERE id < 'c' RETURNING id) INSERT INTO other.card SELECT upper(id), 'A', 1 FROM moved").await;
    assert_eq!(db.lists().await, "A: c d | B: x y");
    db.run("SET search_path = other").await;
    assert_eq!(db.lists().await, "A: A B a b c d | B: x y");
}
