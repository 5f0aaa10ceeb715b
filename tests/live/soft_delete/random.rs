//! Random statements against a model: soft deletes, versions and states, beside a list, a tree and a history.

use std::collections::BTreeMap;

use TriggerError::*;
use fastrand::Rng;

use super::*;

macro_rules! task {
    ($name:ident, $on_delete:literal) => {
        entity! {
            #[sea_orm(table_name = "task")]
            #[positioned(group = "board_id")]
            #[nested_set(tree = "board_id", on_delete = $on_delete)]
            #[soft_delete(follows = "super::super::board::Entity", foreign_key = "board_id")]
            #[optimistic_lock]
            #[state_machine(initial = "open", transitions = "open -> doing; doing -> open, done")]
            #[history]
            $name {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: i32,
                pub board_id: i32,
                pub parent_id: Option<i32>,
                pub left_key: i32,
                pub right_key: i32,
                pub position: Option<i32>,
                pub status: String,
                pub version: i32,
                pub deleted_at: Option<DateTimeUtc>,
            }
        }
    };
}

task!(cascade, "cascade");
task!(promote, "promote");
task!(orphan, "orphan");
task!(restrict, "restrict");

const TASKS: &str = "
    CREATE TABLE board (id int PRIMARY KEY, removed timestamp); INSERT INTO board VALUES (0), (1);
    CREATE TABLE task (id int PRIMARY KEY, board_id int NOT NULL REFERENCES board, parent_id int REFERENCES task,
        left_key int NOT NULL, right_key int NOT NULL, position int, status text NOT NULL DEFAULT 'open',
        version int NOT NULL, deleted_at timestamptz)";

/// What a row was deleted with.
#[derive(Clone, Copy, PartialEq)]
enum Cause {
    Itself,
    Parent,
    Board,
}

#[derive(Clone)]
struct Task {
    board: usize,
    parent: Option<i32>,
    status: &'static str,
    version: i32,
    gone: Option<Cause>,
    /// Its index when it went with another.
    place: usize,
}

#[derive(Clone, Default)]
struct Model {
    on_delete: &'static str,
    tasks: BTreeMap<i32, Task>,
    lists: [Vec<i32>; 2],
    is_gone: [bool; 2],
}

type Outcome = Result<(), TriggerError>;

impl Model {
    fn edit(&mut self, id: i32) -> &mut Task {
        let task = self.tasks.get_mut(&id).unwrap();
        task.version += 1;
        task
    }

    fn find(&self, test: impl Fn(&Task) -> bool) -> Vec<i32> {
        self.tasks
            .iter()
            .filter(|(_, it)| test(it))
            .map(|(&id, _)| id)
            .collect()
    }

    /// The descendants that can be reached through rows with this cause.
    fn below(&self, id: i32, gone: Option<Cause>) -> Vec<i32> {
        let children = self.find(|it| it.parent == Some(id) && it.gone == gone);
        let further = children.iter().flat_map(|&child| self.below(child, gone));
        further.chain(children.iter().copied()).collect()
    }

    fn mark(&mut self, ids: &[i32], cause: Cause) {
        for id in ids {
            let list = &self.lists[self.tasks[id].board];
            let place = list.iter().position(|it| it == id).unwrap();
            let task = self.edit(*id);
            (task.gone, task.place) = (Some(cause), place);
        }
        self.lists
            .iter_mut()
            .for_each(|list| list.retain(|id| !ids.contains(id)));
    }

    fn unmark(&mut self, mut ids: Vec<i32>) {
        ids.sort_by_key(|id| self.tasks[id].place);
        for id in ids {
            self.edit(id).gone = None;
            let Task { board, place, .. } = self.tasks[&id];
            self.lists[board].insert(place.min(self.lists[board].len()), id);
        }
    }

    fn admit(&self, task: &Task) -> Outcome {
        let is_under_deleted = task.parent.is_some_and(|id| self.tasks[&id].gone.is_some());
        if is_under_deleted || self.is_gone[task.board] {
            Err(DeletedParent)
        } else {
            Ok(())
        }
    }

    fn insert(&mut self, id: i32, board: usize, parent: Option<i32>) -> Outcome {
        let task = Task {
            board,
            parent,
            status: "open",
            version: 1,
            gone: None,
            place: 0,
        };
        self.admit(&task)?;
        self.tasks.insert(id, task);
        self.lists[board].push(id);
        Ok(())
    }

    fn delete(&mut self, id: i32) -> Outcome {
        if self.tasks[&id].gone.is_some() {
            return Ok(());
        }
        let kept = self.below(id, None);
        self.mark(&[id], Cause::Itself);
        match self.on_delete {
            "cascade" => self.mark(&kept, Cause::Parent),
            "restrict" if !kept.is_empty() => return Err(HasChildren),
            "restrict" => {}
            other => {
                let heir = self.tasks[&id].parent.filter(|_| other == "promote");
                for child in self.find(|it| it.parent == Some(id) && it.gone.is_none()) {
                    self.edit(child).parent = heir;
                }
            }
        }
        Ok(())
    }

    fn undelete(&mut self, id: i32) -> Outcome {
        if self.tasks[&id].gone.is_some() {
            self.admit(&self.tasks[&id])?;
            self.tasks.get_mut(&id).unwrap().place = usize::MAX;
            self.unmark(vec![id]);
            self.unmark(self.below(id, Some(Cause::Parent)));
        }
        Ok(())
    }

    fn set_board(&mut self, board: usize, is_gone: bool) -> Outcome {
        self.is_gone[board] = is_gone;
        match is_gone {
            true => self.mark(&self.lists[board].clone(), Cause::Board),
            false => {
                self.unmark(self.find(|it| it.board == board && it.gone == Some(Cause::Board)))
            }
        }
        Ok(())
    }

    fn step(&mut self, id: i32, status: &'static str, claim: i32) -> Outcome {
        let task = &self.tasks[&id];
        if ![task.version, task.version + 1].contains(&claim) {
            return Err(StaleRow);
        }
        match (task.status, status) {
            (old, new) if old == new && claim == task.version => {}
            ("open", "open" | "doing") | ("doing", _) | ("done", "done") => {
                self.edit(id).status = status
            }
            _ => return Err(InvalidTransition),
        }
        Ok(())
    }

    fn move_to_start(&mut self, id: i32) -> Outcome {
        let list = &mut self.lists[self.tasks[&id].board];
        if let Some(place @ 1..) = list.iter().position(|&it| it == id) {
            list[..=place].rotate_right(1);
            self.edit(id);
        }
        Ok(())
    }

    /// Makes a random write, and returns its SQL.
    fn write(&mut self, rng: &mut Rng, new_id: i32) -> (String, Outcome) {
        let (board, chosen) = (
            rng.usize(..2),
            rng.choice(self.tasks.keys().copied().collect::<Vec<_>>()),
        );
        let Some(id) = chosen.filter(|_| self.tasks.len() > 25 || rng.u8(..3) > 0) else {
            let parent = chosen.filter(|_| rng.u8(..5) > 0);
            let board = parent.map_or(board, |id| self.tasks[&id].board);
            let spelled = parent.map_or("NULL".to_owned(), |id| id.to_string());
            let sql = format!(
                "INSERT INTO task (id, board_id, parent_id) VALUES ({new_id}, {board}, {spelled})"
            );
            return (sql, self.insert(new_id, board, parent));
        };
        let set = |assignments: &str| format!("UPDATE task SET {assignments} WHERE id = {id}");
        match rng.u8(..16) {
            0..2 => (format!("DELETE FROM task WHERE id = {id}"), self.delete(id)),
            2 => (
                set("deleted_at = coalesce(deleted_at, now())"),
                self.delete(id),
            ),
            3..9 => (set("deleted_at = NULL"), self.undelete(id)),
            9 => (
                format!("DELETE FROM board WHERE id = {board}"),
                self.set_board(board, true),
            ),
            10..13 => (
                format!("UPDATE board SET removed = NULL WHERE id = {board}"),
                self.set_board(board, false),
            ),
            13 => (set("position = 1"), self.move_to_start(id)),
            _ => {
                let status = ["open", "doing", "done"][rng.usize(..3)];
                let claim = self.tasks[&id].version + rng.i32(-1..3);
                (
                    set(&format!("status = '{status}', version = {claim}")),
                    self.step(id, status, claim),
                )
            }
        }
    }

    fn rows(&self) -> Vec<String> {
        let row = |(id, task): (&i32, &Task)| {
            let place = self.lists[task.board].iter().position(|it| it == id);
            let (parent, position) = (task.parent.unwrap_or(-1), place.map_or(0, |it| it + 1));
            format!(
                "{id} {parent} {position} {} {} {}",
                task.status,
                task.version,
                task.gone.is_some()
            )
        };
        self.tasks.iter().map(row).collect()
    }
}

async fn agree(entity: impl Triggered, on_delete: &'static str, rounds: usize) {
    let (db, triggers) = (
        Db::new(TASKS).await,
        TriggerSet::new().entity(board::Entity).entity(entity),
    );
    triggers.sync(&*db).await.unwrap();
    let (mut model, mut rng) = (
        Model {
            on_delete,
            ..Model::default()
        },
        Rng::with_seed(seed(rounds as u64)),
    );
    let rows =
        "SELECT concat_ws(' ', id, coalesce(parent_id, -1), coalesce(position, 0), status, version,
                    (deleted_at IS NOT NULL)::text) FROM task ORDER BY id";
    let mut changes = 0;
    for round in 0..rounds {
        // The writes of one transaction share their time.
        if rng.u8(..8) == 0 || round.is_multiple_of(20) {
            db.run("COMMIT").await;
            db.take_turns(round).await;
            db.run("BEGIN").await;
        }
        let mut next = model.clone();
        let (sql, expected) = next.write(&mut rng, round as i32);
        let result = db.attempt(&format!("SAVEPOINT write; {sql}")).await;
        assert_eq!(
            result.is_err().then(|| kind(result)),
            expected.err(),
            "round {round}: {sql}"
        );
        match expected {
            Ok(()) => {
                changes += usize::from(next.rows() != model.rows());
                model = next;
            }
            Err(_) => db.run("ROLLBACK TO write").await,
        }
        assert_eq!(db.texts(rows).await, model.rows(), "round {round}: {sql}");
    }
    assert!(changes > rounds / 5, "{changes}");
    db.run("COMMIT; RESET ROLE; RESET ALL").await;
    db.assert_current(&triggers).await;
}

#[tokio::test]
async fn subtrees_that_go_with_their_top() {
    agree(cascade::Entity, "cascade", 400).await;
}

#[tokio::test]
async fn children_that_stay() {
    agree(promote::Entity, "promote", 150).await;
    agree(orphan::Entity, "orphan", 151).await;
    agree(restrict::Entity, "restrict", 152).await;
}
