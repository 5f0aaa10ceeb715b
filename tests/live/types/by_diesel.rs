//! The scenario's calls on one Diesel model, which carries any type as the bytes that Diesel would.

use std::io::Write;
use std::pin::Pin;
use std::time::{Duration, SystemTime};

use diesel::connection::SimpleConnection;
use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::expression::AsExpression;
use diesel::pg::{Pg, PgValue};
use diesel::prelude::*;
use diesel::query_builder::QueryId;
use diesel::serialize::{self, IsNull, Output, ToSql};
use diesel::sql_types::SqlType;
use orm_triggers::Subtree;
use orm_triggers::diesel::Place;

use super::scenario::{self, Call, Orm, Reply, Subject};
use super::*;

#[derive(SqlType, QueryId)]
#[diesel(postgres_type(name = "subject"))]
pub struct Any;

#[derive(Clone, Debug, PartialEq, AsExpression, FromSqlRow)]
#[diesel(sql_type = Any)]
pub struct Bytes(Vec<u8>);

impl FromSql<Any, Pg> for Bytes {
    fn from_sql(value: PgValue) -> deserialize::Result<Self> {
        Ok(Self(value.as_bytes().to_vec()))
    }
}

impl ToSql<Any, Pg> for Bytes {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        out.write_all(&self.0)?;
        Ok(IsNull::No)
    }
}

table! {
    use diesel::sql_types::*;
    use super::Any;

    item {
        id -> Any,
        grp -> Any,
        parent_id -> Nullable<Any>,
        payload -> Any,
        name -> Text,
        position -> Integer,
        left_key -> Integer,
        right_key -> Integer,
        edits -> Integer,
        touches -> Integer,
    }
}

#[derive(Debug, Queryable, Selectable, Triggers)]
#[diesel(table_name = item)]
#[positioned(group = "grp")]
#[nested_set(tree = "grp")]
#[history]
#[auto_fill(column = "edits", value = "old.edits + 1", watch = "payload")]
#[cascade_touch(
    parent = "item",
    foreign_key = "parent_id",
    column = "touches",
    value = "old.touches + 1",
    watch = "payload"
)]
#[read_only(columns = "id, payload", when = "old.name = 'sealed'")]
#[protect(on = "delete", when = "old.payload = old.id")]
#[trigger(
    name = "log",
    after = "update",
    level = "statement",
    when = "new.payload <> old.payload",
    body = "INSERT INTO log SELECT c.name FROM {new_rows} c;"
)]
pub struct Item {
    id: Bytes,
    grp: Bytes,
    parent_id: Option<Bytes>,
    payload: Bytes,
    name: String,
    position: i32,
    left_key: i32,
    right_key: i32,
    edits: i32,
    touches: i32,
}

/// Runs the scenario under the default settings, and under odd ones.
pub async fn run(subject: &Subject, more: &str) {
    for settings in ["RESET ALL", ODD_SETTINGS] {
        let triggers = TriggerSet::new().model::<Item>();
        let db = scenario::prepare(subject, more, triggers.clone()).await;
        let mut connection = PgConnection::establish(db.url()).unwrap();
        connection.batch_execute(settings).unwrap();
        println!("under: {settings}");
        scenario::run(&db, subject, &mut connection).await;
        assert_eq!(triggers.check(&*db).await.unwrap(), []);
    }
}

impl Orm for PgConnection {
    fn call(&mut self, call: Call) -> Pin<Box<dyn Future<Output = Reply> + '_>> {
        let reply = answer(self, call).map_err(|error| (error.trigger_error(), error.to_string()));
        Box::pin(async { reply })
    }
}

fn names(rows: Vec<Item>) -> String {
    rows.into_iter().map(|it| it.name).collect()
}

fn outline(trees: &[Subtree<Item>]) -> String {
    let nodes = trees.iter().flat_map(Subtree::iter);
    nodes
        .map(|(depth, row)| format!("{depth}{}", row.name))
        .collect()
}

fn answer(c: &mut PgConnection, call: Call) -> QueryResult<String> {
    use Call::*;
    let rows = item::table.select(Item::as_select()).load(c)?;
    let row = |wanted: &str| rows.iter().find(|it| it.name == wanted).unwrap();
    let (id, group) = (|name| row(name).id.clone(), |name| row(name).grp.clone());
    let copy = |name| {
        let payload = item::payload.eq(row(name).payload.clone());
        (
            item::id.eq(id(name)),
            item::grp.eq(group(name)),
            payload,
            item::name.eq(name),
        )
    };
    let send =
        |c: &mut PgConnection, name, place: Place<Item>| NestedSetRow::move_to(row(name), c, place);
    let lists = Item::LISTS;
    if let Reinsert(it, _) | Restore(it) = call {
        lists.remove(c, row(it))?;
    }
    let written = match call {
        MoveTo(it, position) => lists.move_to(c, row(it), position)?,
        MoveAfter(it, target) => row(it).move_after(c, row(target))?,
        MoveBefore(it, target) => row(it).move_before(c, row(target))?,
        Swap(it, other) => row(it).swap_with(c, row(other))?,
        MoveToGroupOf(it, other) => row(it).move_to_group(c, group(other))?,
        Reorder(order) => Item::reorder(c, order.iter().copied().map(id))?.remove(0),
        ReorderGroups(a, b) => Item::reorder(c, [group(a), group(b)])?.remove(0),
        Reinsert(it, position) => lists.insert_at(c, copy(it), position)?,
        Next(it) => row(it).next(c)?.unwrap(),
        ListOf(it) => return Item::list(group(it)).load(c).map(names),
        MoveUnder(it, parent) => send(c, it, Place::first_child_of(row(parent)))?,
        MoveBehind(it, sibling) => send(c, it, Place::after(row(sibling)))?,
        MoveToIndex(it, index) => send(c, it, index.into())?,
        MoveToRootsOf(it, other) => send(c, it, Place::root_of(group(other)))?,
        Replant(it, parent) => {
            NestedSetRow::remove(row(it), c)?;
            <Item as NestedSetRow>::insert_at(c, copy(it), Place::first_child_of(row(parent)))?
        }
        Children(it) => return row(it).children().load(c).map(names),
        Ancestors(it) => return row(it).ancestors().load(c).map(names),
        Subtree(it) => return Ok(outline(&[row(it).subtree(c)?])),
        ForestOf(it) => return Ok(outline(&Item::forest(c, group(it))?)),
        NestTreeOf(it) => return Ok(outline(&Item::nest(Item::nodes(group(it)).load(c)?))),
        RepairTreeOf(it) => return Ok(Item::repair_tree(c, group(it))?.to_string()),
        AsOfNow => {
            let now = Item::as_of(SystemTime::now() + Duration::from_secs(999));
            let mut past: Vec<Item> = now.order(item::name).load(c)?;
            past.retain(|it| it.payload == row(&it.name).payload);
            return Ok(names(past));
        }
        Undo(it) => {
            let versions = row(it).versions().newest_first().all(c)?;
            Item::revert(c, &versions[1])?
        }
        Restore(it) => Item::restore(c, id(it))?,
    };
    Ok(written.name)
}
