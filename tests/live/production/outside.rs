//! The README's program, in a new project that knows nothing of this workspace.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::support::*;

const README: &str = include_str!("../../../README.md");
const WORKSPACE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
const TARGET: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/outside");
const VERSION: &str = env!("CARGO_PKG_VERSION");
const CRATES: [&str; 3] = ["orm-triggers", "orm-triggers-macros", "orm-triggers-sql"];

#[tokio::test]
#[ignore = "builds all dependencies anew"]
async fn from_the_packaged_crates() {
    let mut package = cargo(WORKSPACE, "package");
    succeed(
        package
            .args(CRATES.map(|name| format!("-p{name}")))
            .arg("--allow-dirty"),
    );

    let (unpacked, mut patch) = (TempDir::new().unwrap(), "[patch.crates-io]\n".to_owned());
    for name in CRATES {
        let archive = format!("{TARGET}/package/{name}-{VERSION}.crate");
        succeed(
            Command::new("tar")
                .args(["-xzf", &archive])
                .current_dir(&unpacked),
        );
        let dir = unpacked.path().join(format!("{name}-{VERSION}"));
        for file in ["LICENSE-MIT", "LICENSE-APACHE", "README.md"] {
            assert!(dir.join(file).is_file(), "{name} has no {file}");
        }
        patch += &format!("{name} = {{ path = {dir:?} }}\n");
    }
    runs_under_any_name(&(block("toml").to_owned() + &patch)).await;
}

/// This one sees the last commit.
#[tokio::test]
#[ignore = "builds all dependencies anew"]
async fn from_a_git_url() {
    let workspace = Path::new(WORKSPACE).canonicalize().unwrap();
    let source = format!("git = \"file://{}\"", workspace.display());
    let manifest = block("toml").replacen("version = \"0.1\"", &source, 1);
    assert!(manifest.contains(&source));
    runs_under_any_name(&manifest).await;
}

async fn runs_under_any_name(dependencies: &str) {
    let program = block("rust,no_run");
    let renamed = dependencies.replacen(
        "orm-triggers = {",
        "kept = { package = \"orm-triggers\",",
        1,
    );
    for (dependencies, program) in [
        (dependencies, program),
        (&renamed, &program.replace("orm_triggers", "kept")),
    ] {
        let (project, db) = (TempDir::new().unwrap(), Db::new("SELECT").await);
        let manifest = format!("[package]\nname = \"first\"\nedition = \"2024\"\n{dependencies}");
        fs::write(project.path().join("Cargo.toml"), manifest).unwrap();
        fs::create_dir(project.path().join("src")).unwrap();
        fs::write(project.path().join("src/main.rs"), program).unwrap();

        succeed(cargo(&project, "run").env("DATABASE_URL", db.url()));
        assert_eq!(
            db.text("SELECT id FROM card ORDER BY position").await,
            "3 1 2"
        );
    }
}

/// The README's first block of code in this language.
fn block(language: &str) -> &'static str {
    let (_, rest) = README.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0
}

fn cargo(dir: impl AsRef<Path>, command: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args([command, "--target-dir", TARGET])
        .current_dir(dir);
    cargo.env("CARGO_PROFILE_DEV_DEBUG", "false");
    cargo
}

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}\n{errors}");
}
