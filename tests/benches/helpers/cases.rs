//! The helpers that are timed, in pairs that undo each other, each with its floor.

use crate::nested_set::node;
use crate::positioned::card;

/// The key of the row that is inserted and removed.
pub const NEW: i64 = -1;

#[derive(Clone, Copy)]
pub enum Call {
    MoveTo(i64, i64),
    MoveAfter(i64, i64),
    Swap(i64, i64),
    MoveToGroup(i64, i64),
    Reorder([i64; 10]),
    InsertAt(i64),
    Remove,
    MoveNode {
        node: i64,
        parent: i64,
        index: usize,
    },
    InsertUnder(i64),
    RemoveNode,
}

pub struct Case {
    /// `None` if it only undoes the other.
    pub name: Option<&'static str>,
    pub call: Call,
    pub floor: String,
}

fn case(name: impl Into<Option<&'static str>>, call: Call, floor: impl Into<String>) -> Case {
    Case {
        name: name.into(),
        call,
        floor: floor.into() + " RETURNING *",
    }
}

pub fn card(id: i64) -> card::Model {
    card::Model {
        id,
        ..Default::default()
    }
}

pub fn node(id: i64) -> node::Model {
    node::Model {
        id,
        ..Default::default()
    }
}

/// List 0 has the rows 1 to 100, in that order.
pub fn of_lists() -> Vec<[Case; 2]> {
    use Call::*;
    let send = |to: i64, step: i64| {
        format!(
            "UPDATE floor SET position = CASE id WHEN 50 THEN {to} ELSE position + {step} END
             WHERE list_id = 0 AND position BETWEEN 50 AND 55"
        )
    };
    let regroup = |list: i64| {
        format!(
            "UPDATE floor SET list_id = {list}, position = (SELECT max(position) + 1 FROM floor WHERE list_id = {list})
             WHERE id = 100"
        )
    };
    let swap = "UPDATE floor SET position = 105 - position WHERE id IN (50, 55)";
    let reverse = "UPDATE floor SET position = 111 - position WHERE id BETWEEN 51 AND 60";
    let order = |first: i64, step: i64| std::array::from_fn(|index| first + step * index as i64);
    let shift = |step| format!("UPDATE floor SET position = position + {step} WHERE list_id = 0");
    vec![
        [
            case("`move_to`, by five places", MoveTo(50, 55), send(55, -1)),
            case(None, MoveTo(50, 50), send(50, 1)),
        ],
        [
            case("`move_after`, the same", MoveAfter(50, 55), send(55, -1)),
            case(None, MoveAfter(50, 49), send(50, 1)),
        ],
        [
            case("`swap_with`", Swap(50, 55), swap),
            case(None, Swap(50, 55), swap),
        ],
        [
            case("`move_to_group`", MoveToGroup(100, 1), regroup(1)),
            case(None, MoveToGroup(100, 0), regroup(0)),
        ],
        [
            case("`reorder`, ten keys", Reorder(order(60, -1)), reverse),
            case(None, Reorder(order(51, 1)), reverse),
        ],
        [
            case(
                "`insert_at`, before five rows",
                InsertAt(96),
                format!(
                    "WITH room AS ({} AND position >= 96) INSERT INTO floor VALUES ({NEW}, 0, 'new', 96)",
                    shift(1)
                ),
            ),
            case(
                "`remove`, the same",
                Remove,
                format!(
                    "WITH gap AS ({} AND position > 96) DELETE FROM floor WHERE id = {NEW}",
                    shift(-1)
                ),
            ),
        ],
    ]
}

/// The last children of the root 1 are 10, whose last child is 101, and 11.
pub fn of_trees() -> Vec<[Case; 2]> {
    use Call::*;
    let send = |parent: i64, step: i64| {
        format!(
            "UPDATE floor SET parent_id = CASE id WHEN 101 THEN {parent} ELSE parent_id END,
                 left_key = left_key + {step} * CASE id WHEN 101 THEN 1 WHEN 11 THEN -1 ELSE 0 END,
                 right_key = right_key + {step} * CASE id WHEN 101 THEN 1 WHEN 10 THEN -1 ELSE 0 END
             WHERE id IN (10, 11, 101)"
        )
    };
    let to = |parent, index| MoveNode {
        node: 101,
        parent,
        index,
    };
    let widen =
        |step| format!("UPDATE floor SET right_key = right_key + {step} WHERE id IN (1, 11)");
    vec![
        [
            case(
                "a tree's `move_to`, to the next parent",
                to(11, 0),
                send(11, 2),
            ),
            case(None, to(10, usize::MAX), send(10, -2)),
        ],
        [
            case(
                "a tree's `insert_at`, as the last node",
                InsertUnder(11),
                format!(
                    "WITH room AS ({}) INSERT INTO floor VALUES ({NEW}, 0, 11, 'new', 221, 222, 2)",
                    widen(2)
                ),
            ),
            case(
                "a tree's `remove`, the same",
                RemoveNode,
                format!(
                    "WITH gap AS ({}) DELETE FROM floor WHERE id = {NEW}",
                    widen(-2)
                ),
            ),
        ],
    ]
}
