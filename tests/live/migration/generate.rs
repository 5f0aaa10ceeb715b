//! `triggers generate`, which needs no database.

use std::fs;
use std::path::{Path, PathBuf};

use orm_triggers::cli::{GenerateError, check_generated, generate};
use orm_triggers::prelude::*;
use sea_orm_migration::MigratorTraitSelf;

use super::command_line::{migrate, run};
use super::life_cycle::renamed_table as ticket;
use super::project::{FORMS, Form, MIGRATOR, Project, module, set};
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

/// Generates a migration on each of two branches, and has Git merge them. Returns their files.
fn merge(
    project: &Project,
    forms: [Form; 2],
    ours: &TriggerSet,
    theirs: &TriggerSet,
) -> Vec<PathBuf> {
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
    let mut files = Vec::new();
    git("init -b base");
    for (branch, triggers) in [
        ("base", None),
        ("theirs", Some((forms[1], theirs))),
        ("ours", Some((forms[0], ours))),
    ] {
        if let Some((form, triggers)) = triggers {
            git(&format!("switch -c {branch} base"));
            files.insert(
                0,
                form.generate(project.dir.path(), branch, triggers)
                    .unwrap()
                    .unwrap(),
            );
        }
        git("add .");
        git("commit -m change");
    }
    git("merge --no-edit theirs");
    files
}

fn pairs_of_forms() -> impl Iterator<Item = [Form; 2]> {
    (FORMS.into_iter()).flat_map(|ours| FORMS.map(|theirs| [ours, theirs]))
}

#[tokio::test]
async fn branches_that_touch_different_tables_merge() {
    for forms in pairs_of_forms() {
        let (mut main, db) = (
            Project::with_cards(),
            Db::new(&CARD.replace("card", "ticket")).await,
        );
        let theirs = set(card::Entity).entity(ticket::Entity);
        for file in merge(&main, forms, &set(queued::Entity), &theirs) {
            main.load(&file);
        }
        let both = set(queued::Entity).entity(ticket::Entity);
        check_generated(&main.dir, &both).unwrap();
        main.migrator().up(&*db, None).await.unwrap();
        db.assert_current(&both).await;
    }
}

card!(
    #[history]
    recorded
);
card!(
    #[positioned(group = "list")]
    #[history]
    recorded_list
);

#[tokio::test]
async fn branches_that_add_to_one_table_merge_and_the_next_migration_fits_them_together() {
    for forms in pairs_of_forms() {
        let (mut main, db) = (Project::new(), Db::new(CARD).await);
        for file in merge(&main, forms, &set(card::Entity), &set(recorded::Entity)) {
            main.load(&file);
        }
        let both = set(recorded_list::Entity);
        main.generate(&both).unwrap().unwrap();
        check_generated(&main.dir, &both).unwrap();
        main.migrator().up(&*db, None).await.unwrap();
        db.assert_current(&both).await;
        main.migrator().reset(&*db).await.unwrap();
        assert_eq!(db.our_objects().await, [""; 0]);
    }
}

#[test]
fn branches_that_change_one_attribute_get_a_clear_message() {
    pairs_of_forms().for_each(assert_conflict);
}

fn assert_conflict(forms: [Form; 2]) {
    let main = Project::with_cards();
    merge(&main, forms, &set(queued::Entity), &set(hideable::Entity));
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
    use Form::{Declared, Sql};
    for (form, from, to, advice) in [
        (
            Declared,
            "FORMAT: u32 = 2",
            "FORMAT: u32 = 3",
            "upgrade orm-triggers",
        ),
        (
            Declared,
            "group =",
            "newer, group =",
            "the option `newer` of `positioned`; upgrade",
        ),
        (
            Declared,
            "const DOWN",
            "const OTHER",
            "restore the generated file",
        ),
        (
            Sql,
            "UNLOGGED ",
            "",
            "was edited; restore the generated file",
        ),
        (
            Sql,
            "positioned(column",
            "positioned(newer, column",
            "was edited",
        ),
        (
            Declared,
            "_triggers::Migration",
            "_other::Migration",
            "not in the migrator's list",
        ),
        (
            Declared,
            "vec![",
            "\n<<<<<<< HEAD\nvec![\n=======\n",
            "finish the merge",
        ),
    ] {
        let mut project = Project::with_cards_in(form);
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
    let triggers = super::assorted::triggers();
    for form in FORMS {
        let project = Project::new();
        form.generate(project.dir.path(), "all", &triggers).unwrap();
        for (path, text) in files(project.dir.path()) {
            fs::write(path, text.replace('\n', "\r\n")).unwrap();
        }
        check_generated(&project.dir, &triggers).unwrap();
    }
}

entity! {
    #[sea_orm(table_name = "card")]
    #[positioned(start = 0)]
    #[trace]
    other_card {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub position: Option<i32>,
    }
}

#[test]
fn the_command_names_what_it_installs_changes_and_removes() {
    for option in ["", "--sql"] {
        let mut project = Project::new();
        project.generate(&set(other_card::Entity)).unwrap();
        let dir = project.dir.path().display();
        let out = migrate(None, &format!("triggers generate board {option} -d {dir}"))
            .expect(0)
            .out;
        let (first, edits) = out.split_once('\n').unwrap();
        let file =
            fs::read_to_string(first.strip_prefix("Wrote and registered ").unwrap()).unwrap();
        for edit in [
            "Installs `history on card`.",
            "Changes `positioned(position) on card`.",
            "Removes `trace on card`.",
        ] {
            assert!(
                edits.contains(edit) && file.contains(&format!("//! - {edit}")),
                "{out}"
            );
        }
        assert_eq!(edits.lines().count(), 9);
        assert_eq!(
            file.contains("CREATE OR REPLACE FUNCTION"),
            option == "--sql"
        );
    }
}

#[test]
fn a_migration_is_registered_above_locos_comment() {
    let mut project = Project::new();
    let migrator = project.dir.path().join("lib.rs");
    let list = "vec![\n            // inject-above (do not remove this comment)\n        ]";
    fs::write(
        &migrator,
        MIGRATOR.replace("vec![Box::new(m20200101_000000_tables::Migration)]", list),
    )
    .unwrap();
    let path = project.generate(&set(card::Entity)).unwrap().unwrap();
    let entry = format!(
        "vec![\n            Box::new({}::Migration),\n            // inject-above",
        module(&path)
    );
    assert!(fs::read_to_string(migrator).unwrap().contains(&entry));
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
