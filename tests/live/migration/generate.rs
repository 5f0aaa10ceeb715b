//! `triggers generate`, which needs no database.

use std::fs;
use std::path::{Path, PathBuf};

use orm_triggers::cli::{GenerateError, check_generated, generate};
use orm_triggers::prelude::*;

use super::command_line::run;
use super::life_cycle::renamed_table as ticket;
use super::project::{MIGRATOR, Project, set};
use crate::support::*;

fn files(dir: &Path) -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(dir)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect();
    files.sort();
    files
}

fn module(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

#[test]
fn with_no_difference_nothing_is_written() {
    let mut project = Project::with_cards();
    let before = files(project.dir.path());
    assert_eq!(project.generate(&set(card::Entity)).unwrap(), None);
    check_generated(&project.dir, &set(card::Entity)).unwrap();
    assert_eq!(files(project.dir.path()), before);
}

#[test]
fn the_check_names_each_entity_and_attribute() {
    let project = Project::with_cards();
    let message = |triggers| {
        check_generated(&project.dir, &triggers)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        message(set(queued::Entity).entity(ticket::Entity)),
        "a migration is missing:\n  \
         positioned(position) on card has changed (live::support::queued::Entity)\n  \
         positioned(position) on ticket is new (live::migration::life_cycle::renamed_table::Entity)\n\
         help: run `triggers generate NAME`"
    );
    assert!(
        message(TriggerSet::new())
            .contains("positioned(position) on card is no longer on any entity")
    );
}

#[test]
fn the_output_does_not_depend_on_the_order_of_the_entities() {
    let sets = [
        set(card::Entity).entity(ticket::Entity),
        set(ticket::Entity).entity(card::Entity),
    ];
    let [first, second] = sets.map(|triggers| {
        let mut project = Project::new();
        let path = project.generate(&triggers).unwrap().unwrap();
        fs::read_to_string(&path)
            .unwrap()
            .replace(module(&path), "")
    });
    assert_eq!(first, second);
}

#[test]
fn a_new_migration_sorts_after_all_others() {
    let mut project = Project::new();
    fs::write(
        project.dir.path().join("lib.rs"),
        MIGRATOR.replace("m2020", "m2999"),
    )
    .unwrap();
    let path = project.generate(&set(card::Entity)).unwrap().unwrap();
    assert_eq!(module(&path), "m29990101_000001_triggers");
}

/// Generates a migration on each of two branches, and has Git merge them.
fn merge(project: &Project, ours: &TriggerSet, theirs: &TriggerSet) {
    let git = |line: &str| {
        let options = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.com",
            "-c",
            "commit.gpgsign=false",
        ];
        let dir = ["-C", project.dir.path().to_str().unwrap()];
        run(
            "git",
            None,
            &[&dir[..], &options, &line.split(' ').collect::<Vec<_>>()].concat(),
        )
        .expect(0);
    };
    git("init -b base");
    for (branch, triggers) in [
        ("base", None),
        ("theirs", Some(theirs)),
        ("ours", Some(ours)),
    ] {
        if let Some(triggers) = triggers {
            git(&format!("switch -c {branch} base"));
            generate(&project.dir, branch, triggers).unwrap().unwrap();
        }
        git("add .");
        git("commit -m change");
    }
    git("merge --no-edit theirs");
}

#[test]
fn branches_that_touch_different_tables_merge() {
    let main = Project::with_cards();
    merge(
        &main,
        &set(queued::Entity),
        &set(card::Entity).entity(ticket::Entity),
    );
    check_generated(&main.dir, &set(queued::Entity).entity(ticket::Entity)).unwrap();
}

#[test]
fn branches_that_change_one_attribute_get_a_clear_message() {
    let main = Project::with_cards();
    merge(&main, &set(queued::Entity), &set(hideable::Entity));
    let error = generate(&main.dir, "more", &set(queued::Entity)).unwrap_err();
    let GenerateError::Conflict {
        attribute,
        earlier,
        later,
    } = &error
    else {
        panic!("{error}");
    };
    assert_eq!(attribute, "positioned(position) on card");
    assert!(
        earlier.ends_with("_ours") && later.ends_with("_theirs"),
        "{error}"
    );

    let in_that_crate = format!("CARGO_MANIFEST_DIR={}", main.dir.path().display());
    let up = run(
        "env",
        None,
        &[&in_that_crate, env!("CARGO_BIN_EXE_migrate-kanban"), "up"],
    );
    assert!(up.expect(1).err.contains("both change"));
}

#[test]
fn a_file_that_cannot_be_trusted_is_named_and_nothing_is_written() {
    for (from, to, advice) in [
        ("FORMAT: u32 = 1", "FORMAT: u32 = 2", "upgrade orm-triggers"),
        ("UNLOGGED ", "", "was edited; restore the generated file"),
        (
            "_triggers::Migration",
            "_other::Migration",
            "not in the migrator's list",
        ),
        (
            "vec![",
            "\n<<<<<<< HEAD\nvec![\n=======\n",
            "finish the merge",
        ),
    ] {
        let mut project = Project::with_cards();
        for (path, text) in files(project.dir.path()) {
            fs::write(path, text.replace(from, to)).unwrap();
        }
        let before = files(project.dir.path());
        let error = project.generate(&set(queued::Entity)).unwrap_err();
        assert!(
            matches!(error, GenerateError::File { .. }) && error.to_string().contains(advice),
            "{error}"
        );
        assert_eq!(files(project.dir.path()), before);
    }
}

#[test]
fn files_with_windows_line_endings_read_the_same() {
    let project = Project::with_cards();
    for (path, text) in files(project.dir.path()) {
        fs::write(path, text.replace('\n', "\r\n")).unwrap();
    }
    check_generated(&project.dir, &set(card::Entity)).unwrap();
}

#[test]
fn a_name_must_make_a_module() {
    let project = Project::new();
    for name in ["", "a-b", "../up", "é"] {
        let error = generate(&project.dir, name, &set(card::Entity)).unwrap_err();
        assert!(matches!(error, GenerateError::InvalidName(_)), "{error}");
    }
    let path = generate(&project.dir, "Order the cards", &set(card::Entity))
        .unwrap()
        .unwrap();
    assert!(module(&path).ends_with("_order_the_cards"));
}
