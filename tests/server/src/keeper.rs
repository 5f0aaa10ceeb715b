//! A shell script that runs a server from a temporary folder, and clears both away at the end.

use std::env;
use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Read};
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, bail};
use tempfile::TempDir;

/// PostgreSQL and PgBouncer refuse to run as root, so root runs them as `nobody`.
const NOBODY: u32 = 65534;

pub struct Keeper(Child);

impl Keeper {
    /// The script gets `dir` and the arguments, prints `ready`, and waits for its input to close.
    pub fn start(script: &str, dir: TempDir, arguments: &[&OsStr]) -> Result<Self> {
        fs::set_permissions(dir.path(), Permissions::from_mode(0o700))?;
        let mut command = Command::new("/bin/sh");
        command
            .args(["-c", script, "sh"])
            .arg(dir.path())
            .args(arguments);
        command
            .current_dir("/")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        // Its own process group spares it the terminal's Ctrl-C.
        command.process_group(0);
        if dir.path().metadata()?.uid() == 0 {
            give_to_nobody(dir.path())?;
            command.uid(NOBODY).gid(NOBODY);
        }
        let mut keeper = Self(command.spawn()?);
        let _removed_by_the_script = dir.keep();

        let mut output = BufReader::new(keeper.0.stdout.take().context("no pipe")?);
        let mut report = String::new();
        output.read_line(&mut report)?;
        if report != "ready\n" {
            output.read_to_string(&mut report)?;
            bail!(report);
        }
        Ok(keeper)
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        // `wait` closes the script's input, which is its signal to clean up.
        let _ = self.0.wait();
    }
}

pub fn folder() -> Result<TempDir> {
    Ok(tempfile::Builder::new()
        .prefix("orm-triggers-")
        .tempdir_in(temp_root())?)
}

pub fn free_port() -> Result<u16> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.port())
}

/// `TMPDIR`, unless that is root's and closed to `nobody`.
fn temp_root() -> PathBuf {
    let dir = env::temp_dir();
    let is_closed = |dir: &Path| {
        dir.metadata()
            .is_ok_and(|it| it.uid() == 0 && it.mode() & 0o001 == 0)
    };
    if dir.ancestors().any(is_closed) {
        "/tmp".into()
    } else {
        dir
    }
}

fn give_to_nobody(path: &Path) -> Result<()> {
    if path.is_symlink() {
        return Ok(());
    }
    if path.is_dir() {
        fs::read_dir(path)?.try_for_each(|entry| give_to_nobody(&entry?.path()))?;
    }
    Ok(chown(path, Some(NOBODY), Some(NOBODY))?)
}
