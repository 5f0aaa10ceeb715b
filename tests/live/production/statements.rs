//! Random writes. Each gives its rows a title that no other write does, or deletes them.

use fastrand::Rng;

use super::schema::{CARDS, FOLDERS, PROJECTS};

pub enum Write {
    /// Returns the key of each row that it gave the title, or deleted.
    Sql {
        table: &'static str,
        text: String,
        deletes: bool,
    },
    MoveCard {
        card: i32,
        folder: i32,
        position: i32,
    },
    MoveFolder {
        folder: i32,
        parent: i32,
    },
}

pub fn random(rng: &mut Rng, title: &str) -> Write {
    let (card, folder) = (rng.i32(1..=CARDS), rng.i32(1..=FOLDERS));
    let (other, project) = (rng.i32(1..=FOLDERS), rng.i32(1..=PROJECTS));
    let position = rng.i32(-1..10);
    let place = if rng.bool() {
        position.to_string()
    } else {
        "NULL::int".to_owned()
    };

    let set = |table: &'static str, assignments: &str, rest: &str| Write::Sql {
        table,
        text: format!("UPDATE {table} t SET title = '{title}'{assignments} {rest} RETURNING t.id"),
        deletes: false,
    };
    let set_card = |assignments: &str| set("app.card", assignments, &format!("WHERE id = {card}"));
    let set_folder =
        |assignments: &str| set("app.folder", assignments, &format!("WHERE id = {folder}"));
    let add_cards = |prefix: &str, more: i32, conflict: &str| {
        Write::Sql {
        table: "app.card",
        text: format!(
            "{prefix} INSERT INTO app.card (id, folder_id, position, title)
             SELECT n, f.id, {place}, '{title}' FROM generate_series({card}, {card} + {more}) n, app.folder f
             WHERE f.id = {folder} ON CONFLICT (id) DO {conflict} RETURNING id"
        ),
        deletes: false,
    }
    };
    let add_folders = |more: i32, source: &str| {
        Write::Sql {
        table: "app.folder",
        text: format!(
            "INSERT INTO app.folder (id, project_id, parent_id, position, title)
             SELECT n, p.project_id, p.id, {place}, '{title}' FROM generate_series({folder}, {folder} + {more}) n, ({source}) p
             ON CONFLICT DO NOTHING RETURNING id"
        ),
        deletes: false,
    }
    };
    let delete = |table: &'static str, condition: String| Write::Sql {
        table,
        text: format!("DELETE FROM {table} WHERE {condition} RETURNING id"),
        deletes: true,
    };
    let in_folder = format!("WHERE folder_id = {folder}");
    let parent = format!("SELECT id, project_id FROM app.folder WHERE id = {other}");

    match rng.u8(..40) {
        0..4 => add_cards("", 0, "NOTHING"),
        4..6 => add_cards("", 3, "NOTHING"),
        6..8 => add_cards(
            "",
            2,
            "UPDATE SET title = excluded.title, folder_id = excluded.folder_id",
        ),
        8 => add_cards(
            &format!(
                "WITH moved AS (UPDATE app.card SET position = 1 {in_folder} AND id NOT IN ({card}, {card} + 1))"
            ),
            1,
            "NOTHING",
        ),
        9..11 => set_card(""),
        11..14 => set_card(&format!(", position = {place}")),
        14..16 => set_card(", done = NOT done"),
        16 => set_card(&format!(", locked = {}", rng.u8(..8) == 0)),
        17..19 => set(
            "app.card",
            ", folder_id = f.id",
            &format!("FROM app.folder f WHERE f.id = {folder} AND t.id = {card}"),
        ),
        19 => set("app.card", ", position = 6 - position", &in_folder),
        20 => set("app.card", ", done = id % 2 = 0 AND NOT done", &in_folder),
        21..23 => delete("app.card", format!("id = {card}")),
        23 => delete(
            "app.card",
            format!("folder_id = {folder} AND position % 2 = 0"),
        ),
        24..26 => Write::MoveCard {
            card,
            folder,
            position,
        },
        26..28 => add_folders(0, &parent),
        28 => add_folders(2, &parent),
        29 => add_folders(
            0,
            &format!("SELECT NULL::int AS id, {project} AS project_id"),
        ),
        30 => set_folder(if rng.u8(..4) == 0 {
            ", author = 'bob'"
        } else {
            ""
        }),
        31 => set_folder(&format!(", position = {place}")),
        32..34 => set(
            "app.folder",
            ", parent_id = p.id, project_id = p.project_id",
            &format!("FROM ({parent}) p WHERE t.id = {folder}"),
        ),
        34 => set_folder(&format!(", parent_id = NULL, project_id = {project}")),
        35 => set_folder(&format!(", left_key = {}", position + 2)),
        36 => set(
            "app.folder",
            ", parent_id = NULL",
            &format!("WHERE project_id = {project} AND level > 1"),
        ),
        37 => Write::MoveFolder {
            folder,
            parent: other,
        },
        38 => delete("app.folder", format!("id = {folder}")),
        _ => set("app.project", "", &format!("WHERE id = {project}")),
    }
}

/// For the tables with soft deletes, versions and states.
pub fn random_life(rng: &mut Rng, title: &str) -> Write {
    let (card, folder) = (rng.i32(1..=CARDS), rng.i32(1..=FOLDERS));
    let state = ["open", "doing", "done"][rng.usize(..3)];
    let (table, id, assignment) = match rng.u8(..10) {
        0 => ("app.folder", folder, "deleted_at = now()".to_owned()),
        1..6 => ("app.folder", folder, "deleted_at = NULL".to_owned()),
        6..8 => ("app.card", card, "deleted_at = NULL".to_owned()),
        8 => ("app.card", card, format!("status = '{state}'")),
        _ => ("app.card", card, format!("version = {}", rng.u8(1..4))),
    };
    Write::Sql {
        table,
        text: format!(
            "UPDATE {table} SET title = '{title}', {assignment} WHERE id = {id} RETURNING id"
        ),
        deletes: false,
    }
}
