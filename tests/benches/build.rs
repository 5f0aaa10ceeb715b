//! What the derive adds to the build of a crate with 100 entities.

use std::fs;
use std::process::Command;
use std::time::Instant;

use tempfile::TempDir;

const ENTITIES: usize = 100;
const ROUNDS: usize = 5;

const MANIFEST: &str = concat!(
    r#"[package]
    name = "entities"
    edition = "2024"
    [dependencies]
    sea-orm = { version = "2", features = ["sqlx-postgres", "runtime-tokio"] }
    orm-triggers = { path = ""#,
    env!("CARGO_MANIFEST_DIR"),
    r#"/../runtime" }
    [profile.dev]
    incremental = false
    [profile.dev.package."*"]
    debug = false"#
);

const ENTITY: &str = r#"
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "item")]
    ATTRIBUTES
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub owner_id: i64,
        pub parent_id: Option<i64>,
        pub title: String,
        pub position: i32,
        pub left_key: i32,
        pub right_key: i32,
        pub updated_at: DateTimeUtc,
    }

    #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}"#;

/// Each entity has one of these, and `#[auto_fill]`.
const ATTRIBUTES: [&str; 5] = [
    r#"#[positioned(group = "owner_id")]"#,
    r#"#[nested_set(tree = "owner_id")]"#,
    r#"#[cascade_touch(parent = "super::entity_0::Entity", foreign_key = "owner_id")]"#,
    "#[history]",
    r#"#[protect(on = "delete", when = "old.position = 1")]"#,
];

pub fn run() {
    let project = TempDir::new().unwrap();
    fs::create_dir(project.path().join("src")).unwrap();
    fs::write(project.path().join("Cargo.toml"), MANIFEST).unwrap();
    let lock = concat!(env!("CARGO_MANIFEST_DIR"), "/../Cargo.lock");
    fs::copy(lock, project.path().join("Cargo.lock")).unwrap();

    println!(
        "\n# build\n\n| {ENTITIES} entities | without the derive | with it | added |\n|---|--:|--:|--:|"
    );
    for command in ["check", "build"] {
        let time = |is_derived: bool| {
            fs::write(project.path().join("src/lib.rs"), source(is_derived)).unwrap();
            let mut cargo = Command::new(env!("CARGO"));
            cargo.args([
                command,
                "--quiet",
                "--target-dir",
                concat!(env!("CARGO_TARGET_TMPDIR"), "/outside"),
            ]);
            let started = Instant::now();
            assert!(cargo.current_dir(&project).status().unwrap().success());
            started.elapsed().as_secs_f64()
        };
        time(true); // This builds the dependencies.
        let rounds: Vec<_> = (0..ROUNDS).map(|_| [time(false), time(true)]).collect();
        let [plain, derived] = [0, 1].map(|which| {
            let mut times: Vec<_> = rounds.iter().map(|round| round[which]).collect();
            times.sort_by(f64::total_cmp);
            times[ROUNDS / 2]
        });
        let added = 100.0 * (derived / plain - 1.0);
        println!("| `cargo {command}` | {plain:.2} s | {derived:.2} s | {added:.0}% |");
    }
}

fn source(is_derived: bool) -> String {
    let entity = |(index, attribute)| {
        let attributes = format!("#[derive(orm_triggers::Triggers)] #[auto_fill] {attribute}");
        let entity = ENTITY.replace("ATTRIBUTES", if is_derived { &attributes } else { "" });
        format!("pub mod entity_{index} {{ {entity} }}\n")
    };
    (0..ENTITIES)
        .zip(ATTRIBUTES.iter().cycle())
        .map(entity)
        .collect()
}
