//! What every type goes through. Rows go by their names, so that none of this is generic.

use std::pin::Pin;

use super::*;

/// A type, and five of its values in SQL.
pub struct Subject {
    pub name: &'static str,
    pub values: [&'static str; 5],
    /// Equal to the first value, and written otherwise if the type allows that.
    pub twin: &'static str,
}

type Name = &'static str;

/// A helper, called on the rows with these names.
#[derive(Clone, Copy, Debug)]
pub enum Call {
    MoveTo(Name, i64),
    MoveAfter(Name, Name),
    MoveBefore(Name, Name),
    Swap(Name, Name),
    MoveToGroupOf(Name, Name),
    Reorder(&'static [Name]),
    /// `reorder`, with the groups of two rows as keys.
    ReorderGroups(Name, Name),
    /// `remove`, then `insert_at`.
    Reinsert(Name, i64),
    Next(Name),
    ListOf(Name),
    MoveUnder(Name, Name),
    MoveBehind(Name, Name),
    MoveToIndex(Name, usize),
    MoveToRootsOf(Name, Name),
    /// `remove`, then `insert_at` as the first child of the second.
    Replant(Name, Name),
    Children(Name),
    Ancestors(Name),
    Subtree(Name),
    ForestOf(Name),
    /// `nest`, on `nodes`.
    NestTreeOf(Name),
    RepairTreeOf(Name),
    /// The rows that `as_of` now gives with their present payload.
    AsOfNow,
    /// Reverts to the version before the last.
    Undo(Name),
    /// `remove`, then `restore`.
    Restore(Name),
}

/// The names of the rows that a helper read, each behind its depth in a subtree.
pub type Reply = Result<String, (Option<TriggerError>, String)>;

pub trait Orm {
    fn call(&mut self, call: Call) -> Pin<Box<dyn Future<Output = Reply> + '_>>;
}

entity! {
    #[sea_orm(table_name = "item_view")]
    #[writable_view(base = "super::generated::domain::Entity")]
    view {
        // The triggers take the types from the database.
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub grp: i32,
        pub payload: i32,
        pub name: String,
    }
}

/// A table of this type with these triggers. Rows a, b and c are in one group, which b has as the
/// twin, and d in another.
pub async fn prepare(subject: &Subject, more: &str, triggers: TriggerSet) -> Db {
    let table = item_table(subject.name);
    let view = "CREATE VIEW item_view AS SELECT id, grp, payload, name FROM item";
    let db = Db::new(&format!("{table} {view}; {more}")).await;
    triggers.entity(view::Entity).sync(&*db).await.unwrap();
    let ([v0, v1, v2, v3, v4], twin) = (subject.values, subject.twin);
    db.run(&format!(
        "INSERT INTO item (id, grp, payload, name) VALUES ('{v0}', '{v0}', '{v1}', 'a'), ('{v1}', '{twin}', '{v2}', 'b');
         INSERT INTO item_view VALUES ('{v2}', '{v0}', '{v3}', 'c'), ('{v3}', '{v1}', '{v4}', 'd')"
    ))
    .await;
    db
}

pub async fn run(db: &Db, subject: &Subject, orm: &mut dyn Orm) {
    lists(db, orm).await;
    trees(db, subject, orm).await;
    payloads(db, subject, orm).await;
    guards(db, subject).await;
}

const LISTS: &str =
    "SELECT string_agg(name, '' ORDER BY position) FROM item GROUP BY grp ORDER BY min(name)";

/// A node is `parent/name`.
const TREES: &str = "SELECT string_agg(concat(p.name || '/', t.name), ',' ORDER BY t.left_key)
    FROM item t LEFT JOIN item p ON p.id = t.parent_id GROUP BY t.grp ORDER BY min(t.name)";

const SPELLINGS: &str = "SELECT concat(name, ROW(id, grp, payload)) FROM item ORDER BY name";

async fn writes(db: &Db, orm: &mut dyn Orm, query: &str, steps: &[(Call, &str)]) {
    for &(call, rows) in steps {
        let reply = orm.call(call).await;
        assert!(reply.is_ok(), "{call:?}: {reply:?}");
        assert_eq!(db.text(query).await, rows, "{call:?}");
    }
}

async fn reads(orm: &mut dyn Orm, steps: &[(Call, &str)]) {
    for &(call, rows) in steps {
        assert_eq!(orm.call(call).await.as_deref(), Ok(rows), "{call:?}");
    }
}

async fn lists(db: &Db, orm: &mut dyn Orm) {
    use Call::*;
    let spellings = db.text(SPELLINGS).await;
    let within = [
        (MoveAfter("a", "b"), "bac d"),
        (MoveBefore("c", "b"), "cba d"),
        (Swap("a", "b"), "cab d"),
        (Reorder(&["b", "a", "c"]), "bac d"),
        (MoveToGroupOf("b", "a"), "acb d"),
        (MoveTo("a", 2), "cab d"),
        (Reinsert("b", 2), "cba d"),
    ];
    writes(db, orm, LISTS, &within).await;
    assert_eq!(db.text(SPELLINGS).await, spellings);
    reads(orm, &[(Next("c"), "b"), (ListOf("b"), "cba")]).await;

    for (call, problem) in [
        (Reorder(&["a", "b", "d"]), "is not in the list"),
        (ReorderGroups("a", "b"), "is named twice"),
    ] {
        let (kind, message) = orm.call(call).await.unwrap_err();
        assert_eq!(kind, Some(TriggerError::InvalidOrder), "{message}");
        assert!(message.contains(problem), "{message}");
    }
    let across = [
        (MoveToGroupOf("c", "d"), "ba dc"),
        (MoveBefore("c", "a"), "bca d"),
    ];
    writes(db, orm, LISTS, &across).await;
}

async fn trees(db: &Db, subject: &Subject, orm: &mut dyn Orm) {
    use Call::*;
    let spellings = db.text(SPELLINGS).await;
    let within = [
        (MoveToIndex("c", 1), "a,c,b d"),
        (MoveUnder("b", "a"), "a,a/b,c d"),
        (MoveBehind("c", "b"), "a,a/b,a/c d"),
        (MoveToIndex("c", 0), "a,a/c,a/b d"),
        (Replant("b", "a"), "a,a/b,a/c d"),
        (MoveToRootsOf("b", "c"), "a,a/c,b d"),
        (Undo("b"), "a,a/b,a/c d"),
        (Restore("b"), "a,a/b,a/c d"),
    ];
    writes(db, orm, TREES, &within).await;
    let across = [
        (MoveToRootsOf("c", "d"), "a,a/b d,c"),
        (MoveBehind("c", "b"), "a,a/b,a/c d"),
        (Undo("c"), "a,a/b d,c"),
        (Undo("c"), "a,a/b,a/c d"),
    ];
    assert_eq!(db.text(SPELLINGS).await, spellings);
    writes(db, orm, TREES, &across).await;
    reads(orm, &[(NestTreeOf("b"), "0a1b1c")]).await;

    let respell = format!(
        "UPDATE item SET parent_id = '{}' WHERE name = 'b'",
        subject.twin
    );
    db.run(&respell).await;
    let beside = [
        (MoveBehind("b", "c"), "a,a/c,a/b d"),
        (MoveUnder("b", "a"), "a,a/b,a/c d"),
    ];
    writes(db, orm, TREES, &beside).await;
    let relatives = [
        (Children("a"), "bc"),
        (Ancestors("b"), "a"),
        (Subtree("a"), "0a1b1c"),
        (ForestOf("b"), "0a1b1c"),
        (RepairTreeOf("b"), "0"),
    ];
    reads(orm, &relatives).await;
    assert_eq!(db.working_rows("locks").await, 4, "two lists and two trees");
}

async fn payloads(db: &Db, subject: &Subject, orm: &mut dyn Orm) {
    let spellings = db.text(SPELLINGS).await;
    db.run("UPDATE item SET touches = 0").await;
    // b's edits, a's touches, and what the custom trigger logged.
    let effects = "SELECT concat_ws(' ', sum(edits), sum(touches), (SELECT string_agg(name, '') FROM log)) FROM item";
    db.run("UPDATE item SET payload = payload; UPDATE item_view SET payload = payload")
        .await;
    assert_eq!(db.text(effects).await, "0 0");
    let edit = format!(
        "UPDATE item_view SET payload = '{}' WHERE name = 'b'",
        subject.values[0]
    );
    db.run(&edit).await;
    assert_eq!(db.text(effects).await, "1 1 b");

    reads(orm, &[(Call::AsOfNow, "abcd")]).await;
    writes(db, orm, effects, &[(Call::Undo("b"), "2 2 bb")]).await;
    assert_eq!(db.text(SPELLINGS).await, spellings);
}

async fn guards(db: &Db, subject: &Subject) {
    db.run("UPDATE item SET name = 'sealed', payload = id WHERE name = 'd'; UPDATE item SET payload = payload")
        .await;
    let edit = format!(
        "UPDATE item SET payload = '{}' WHERE name = 'sealed'",
        subject.values[0]
    );
    assert_eq!(kind(db.attempt(&edit).await), TriggerError::ReadOnly);
    let delete = "DELETE FROM item_view WHERE name = 'sealed'";
    assert_eq!(kind(db.attempt(delete).await), TriggerError::Protected);
    db.run("DELETE FROM item_view WHERE name = 'a'").await;
    assert_eq!(db.text("SELECT name FROM item").await, "sealed");
}
