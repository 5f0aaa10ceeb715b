//! Reads and writes a folder of Diesel migrations.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use chrono::NaiveDateTime;
use orm_triggers_sql::{Difference, Direction, Migration, Script, UnitId};

use crate::TriggerError;
use crate::commands::generate::{
    Form, GenerateError, Generated, Project, at, crate_dir, next_time, problem, unreadable,
};
use crate::diesel::error::error;

const TIMESTAMP: &str = "%Y-%m-%d-%H%M%S";

const NEW_ATTRIBUTES: &str = "\
# Reviews fold generated migrations away. Branches that each add one both keep their lines.
/.gitattributes merge=union
";

pub(super) struct Folder {
    dir: PathBuf,
    next_time: NaiveDateTime,
}

impl Project for Folder {
    const DONE: &str = "Wrote";

    fn default_dir() -> PathBuf {
        let named = env::var_os("MIGRATION_DIRECTORY").map(PathBuf::from);
        named.or_else(crate_dir).unwrap_or_else(|| ".".into())
    }

    fn read(dir: &Path) -> Result<(Self, Vec<Generated>), GenerateError> {
        let nested = dir.join("migrations");
        let dir = if nested.is_dir() {
            nested
        } else {
            dir.to_owned()
        };
        if dir.join("Cargo.toml").exists() {
            return Err(problem(
                &dir,
                "it has no `migrations`; run `diesel setup`, or name the folder with --migration-dir",
            ));
        }
        let mut migrations = Vec::new();
        for entry in fs::read_dir(&dir).map_err(at(&dir))? {
            let name = entry
                .map_err(at(&dir))?
                .file_name()
                .to_string_lossy()
                .into_owned();
            if !name.starts_with('.') && dir.join(&name).join("up.sql").is_file() {
                // Diesel orders them by this.
                migrations.push((
                    name.split('_').next().unwrap_or_default().replace('-', ""),
                    name,
                ));
            }
        }
        migrations.sort();

        let mut generated = Vec::new();
        for (_, name) in &migrations {
            let path = dir.join(name).join("up.sql");
            let text = fs::read_to_string(&path).map_err(at(&path))?;
            if let Some(format) = Script::format_of(&text) {
                let up = Script::require_format(format).and_then(|()| Script::contained_in(&text));
                generated.push(Generated {
                    migration: Migration::Pinned(up.map_err(unreadable(&path))?),
                    name: name.clone(),
                    path,
                });
            }
        }
        let time = |(version, _): &(String, _)| {
            NaiveDateTime::parse_from_str(version.get(..14)?, "%Y%m%d%H%M%S").ok()
        };
        let next_time = next_time(migrations.iter().filter_map(time));
        Ok((Self { dir, next_time }, generated))
    }

    /// Diesel runs plain SQL, so there is only that form.
    fn add(&self, name: &str, difference: &Difference, _: Form) -> Result<PathBuf, GenerateError> {
        let ((up, down), (done, undone)) = (difference.pinned(), summaries(difference));
        let files = (
            up.file(Direction::Up, &done),
            down.file(Direction::Down, &undone),
        );
        self.write(name, files, mark_as_generated)
    }

    /// A review is not to fold the user's own SQL away.
    fn add_around(
        &self,
        name: &str,
        difference: &Difference,
        units: &BTreeSet<&UnitId>,
    ) -> Result<PathBuf, GenerateError> {
        let ((up, down), (done, undone)) = (difference.around(units), summaries(difference));
        self.write(name, (up.file(&done), down.file(&undone)), |_, _| Ok(()))
    }

    fn refusal(kind: TriggerError, detail: String) -> GenerateError {
        GenerateError::Models(error(kind, detail))
    }
}

impl Folder {
    /// `finish` gets the folder of all migrations, and the new one's name.
    fn write(
        &self,
        name: &str,
        (up, down): (String, String),
        finish: fn(&Path, &str) -> io::Result<()>,
    ) -> Result<PathBuf, GenerateError> {
        let name = format!("{}_{name}", self.next_time.format(TIMESTAMP));
        let folder = self.dir.join(&name);
        fs::create_dir(&folder).map_err(at(&folder))?;
        // Without `up.sql` the folder is no migration yet.
        let written = fs::write(folder.join("down.sql"), down)
            .and_then(|()| fs::write(folder.join("up.sql"), up))
            .and_then(|()| finish(&self.dir, &name));
        if written.is_err() {
            let _ = fs::remove_dir_all(&folder);
        }
        written.map_err(at(&folder))?;
        Ok(folder)
    }
}

/// What `up` does, and what `down` does.
fn summaries(difference: &Difference) -> (Vec<String>, Vec<String>) {
    (difference
        .edits
        .iter()
        .map(|it| (it.to_string(), it.undone())))
    .unzip()
}

fn mark_as_generated(dir: &Path, migration: &str) -> io::Result<()> {
    let path = dir.join(".gitattributes");
    let mut file = fs::File::options().append(true).create(true).open(&path)?;
    let lead = match fs::read(&path)?.last() {
        None => NEW_ATTRIBUTES,
        Some(b'\n') => "",
        Some(_) => "\n",
    };
    writeln!(file, "{lead}/{migration}/*.sql linguist-generated=true")
}
