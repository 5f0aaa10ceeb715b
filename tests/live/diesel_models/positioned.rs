//! The list helpers, on the table and with the shorthands of the SeaORM tests.

use diesel::prelude::*;

use super::*;
use crate::support::{CARD, START};

table! {
    #[sql_name = "card"]
    cards {
        id -> Text,
        #[sql_name = "list"]
        lane -> Nullable<Text>,
        position -> Nullable<Integer>,
        hidden -> Bool,
        title -> Nullable<Text>,
    }
}

#[derive(
    Clone, Debug, PartialEq, Queryable, Selectable, Identifiable, Insertable, AsChangeset, Triggers,
)]
#[diesel(table_name = cards)]
#[positioned(group = "group", skip_if = "hidden")]
pub struct Card {
    pub id: String,
    #[diesel(column_name = lane)]
    pub group: Option<String>,
    pub position: Option<i32>,
    pub hidden: bool,
    pub title: Option<String>,
}

pub async fn board() -> (Db, PgConnection) {
    let (db, connection) = installed(CARD, TriggerSet::new().model::<Card>()).await;
    db.restart().await;
    (db, connection)
}

/// A model that is right about nothing but its key.
pub fn card(id: &str) -> Card {
    Card {
        id: id.to_owned(),
        group: Some("stale".to_owned()),
        position: Some(77),
        hidden: false,
        title: None,
    }
}

pub fn group(name: &str) -> Option<String> {
    Some(name.to_owned())
}

#[tokio::test]
async fn each_move_takes_a_stale_model_to_its_place() {
    type Step = fn(&mut PgConnection) -> QueryResult<Card>;
    let (db, mut connection) = board().await;
    let steps: [(Step, i32, &str); 11] = [
        (|c| card("a").move_to(c, 3), 3, "A: b c a d | B: x y"),
        (|c| card("c").move_to_start(c), 1, "A: c a b d | B: x y"),
        (|c| card("a").move_to_end(c), 4, "A: b c d a | B: x y"),
        (|c| card("a").move_up(c), 1, START),
        (|c| card("a").move_down(c), 2, "A: b a c d | B: x y"),
        (
            |c| card("a").move_before(c, &card("y")),
            2,
            "A: b c d | B: x a y",
        ),
        (
            |c| card("d").move_after(c, &card("a")),
            2,
            "A: a d b c | B: x y",
        ),
        (
            |c| card("a").swap_with(c, &card("y")),
            2,
            "A: y b c d | B: x a",
        ),
        (
            |c| card("b").move_to_group(c, None),
            1,
            "A: a c d | B: x y | NULL: b",
        ),
        (
            |c| card("b").move_to_group_at(c, group("B"), -3),
            1,
            "A: a c d | B: b x y",
        ),
        (|c| card("b").remove(c), 2, "A: a c d | B: x y"),
    ];
    for (step, position, lists) in steps {
        db.restart().await;
        assert_eq!(
            step(&mut connection).unwrap().position,
            Some(position),
            "{lists}"
        );
        assert_eq!(db.lists().await, lists);
    }
}

#[tokio::test]
async fn insert_at_takes_any_insertable_in_one_write() {
    let (db, mut connection) = board().await;
    let whole = Card {
        group: group("A"),
        title: Some("it's (a, */ title".to_owned()),
        ..card("e")
    };
    let stored = Card::insert_at(&mut connection, &whole, 2).unwrap();
    assert_eq!(
        stored,
        Card {
            position: Some(2),
            ..whole
        }
    );
    let lane = diesel::dsl::sql::<diesel::sql_types::Nullable<diesel::sql_types::Text>>(
        "upper(concat('b', ''))",
    );
    let last = Card::insert_at(
        &mut connection,
        (cards::id.eq("z"), cards::lane.eq(lane)),
        i64::MAX,
    );
    assert_eq!(last.unwrap().position, Some(3));
    assert_eq!(db.lists().await, "A: a e b c d | B: x y z");

    let several = Card::insert_at(&mut connection, vec![card("p"), card("q")], 1);
    assert!(several.unwrap_err().to_string().contains("one row"));
}

#[tokio::test]
async fn queries_compose_and_neighbours_are_found() {
    let (_db, mut connection) = board().await;
    let connection = &mut connection;
    let page = Card::list(group("A"))
        .filter(cards::id.ne("b"))
        .select(cards::id)
        .offset(1);
    assert_eq!(page.load::<String>(connection).unwrap(), ["c", "d"]);
    assert_eq!(card("y").siblings().first(connection).unwrap().id, "x");
    assert_eq!(
        card("y").self_and_siblings().first(connection).unwrap().id,
        "x"
    );
    assert_eq!(card("b").next(connection).unwrap().unwrap().id, "c");
    assert_eq!(card("a").previous(connection).unwrap(), None);

    let reordered = Card::reorder(connection, ["d", "a", "b"])
        .unwrap()
        .into_iter();
    assert_eq!(
        Vec::from_iter(reordered.map(|it| it.position.unwrap())),
        [1, 2, 4]
    );
}

#[tokio::test]
async fn errors_are_typed_and_leave_the_callers_transaction_usable() {
    let (db, mut connection) = board().await;
    db.run("UPDATE card SET hidden = true WHERE id = 'd'").await;
    let outside = Card::lock_list(&mut connection, None);
    assert!(matches!(
        outside,
        Err(diesel::result::Error::NotInTransaction)
    ));
    let work = Connection::transaction(&mut connection, |c| {
        Card::lock_list(c, group("A"))?;
        assert_eq!(kind(card("gone").move_to(c, 1)), TriggerError::RowGone);
        assert_eq!(kind(card("d").move_up(c)), TriggerError::NotInList);
        assert_eq!(
            kind(Card::reorder(c, ["a", "x"])),
            TriggerError::InvalidOrder
        );
        assert!(Card::insert_at(c, cards::id.eq("a"), 1).is_err());
        orm_triggers::diesel::pause(c)?;
        assert_eq!(kind(card("a").move_down(c)), TriggerError::Paused);
        diesel::update(cards::table.find("c"))
            .set(cards::position.eq(9))
            .execute(c)?;
        orm_triggers::diesel::resume(c)
    });
    work.unwrap();

    let triggers = TriggerSet::new().model::<Card>();
    assert_eq!(
        orm_triggers::diesel::check(&mut connection, &triggers)
            .unwrap()
            .len(),
        1
    );
    assert_eq!(
        orm_triggers::diesel::repair(&mut connection, &triggers),
        Ok(1)
    );
    assert_eq!(db.lists().await, "A: a b c | B: x y");
}

#[tokio::test]
async fn saving_a_whole_stale_model_moves_its_row_back_and_leaves_no_gap() {
    let (db, mut connection) = board().await;
    let stale = Card::list(group("A"))
        .offset(1)
        .first(&mut connection)
        .unwrap();
    db.run("UPDATE card SET position = 1 WHERE id = 'd'").await;
    let edited = Card {
        title: Some("new".to_owned()),
        ..stale
    };
    diesel::update(&edited)
        .set(&edited)
        .execute(&mut connection)
        .unwrap();
    assert_eq!(db.lists().await, "A: d b a c | B: x y");
}

table! {
    task {
        id -> Integer,
        project -> Integer,
        owner -> Integer,
        position -> Integer,
        priority -> BigInt,
    }
}

#[derive(Debug, Queryable, Selectable, Triggers)]
#[diesel(table_name = task)]
#[positioned(group = "project")]
#[positioned(group = "owner", column = "priority", start = 0)]
struct Task {
    id: i32,
    project: i32,
    owner: i32,
    position: i32,
    priority: i64,
}

#[tokio::test]
async fn each_of_several_lists_has_its_constant() {
    let (_db, mut connection) =
        installed(crate::support::TASK, TriggerSet::new().model::<Task>()).await;
    let first = Task::insert_at(&mut connection, task::project.eq(1), 1).unwrap();
    let second = Task::BY_PRIORITY
        .insert_at(&mut connection, task::project.eq(1), 0)
        .unwrap();
    assert_eq!((second.position, second.priority), (2, 0));
    assert_eq!(
        Task::BY_PRIORITY
            .move_up(&mut connection, &first)
            .unwrap()
            .priority,
        0
    );
}
