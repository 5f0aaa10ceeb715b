//! A server in a temporary folder, with PostgreSQL's default settings except `fsync`.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Read};
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::{env, iter};

use anyhow::{Context, Result, bail};
use url::Url;

use crate::binaries;

/// PostgreSQL refuses to run as root, so root runs it as `nobody`.
const NOBODY: u32 = 65534;

pub struct Throwaway {
    pub url: Url,
    keeper: Child,
}

impl Throwaway {
    pub fn start() -> Result<Self> {
        let dir = tempfile::Builder::new()
            .prefix("orm-triggers-")
            .tempdir_in(temp_root())?;
        let bin = binaries::locate(dir.path())?;
        let password: String = iter::repeat_with(fastrand::alphanumeric).take(24).collect();
        fs::write(dir.path().join("password"), &password)?;
        fs::set_permissions(dir.path(), Permissions::from_mode(0o700))?;
        let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();

        let mut keeper = Command::new("/bin/sh");
        keeper.args(["-c", include_str!("server.sh"), "sh"]);
        keeper
            .arg(dir.path())
            .arg(bin)
            .arg(port.to_string())
            .current_dir("/");
        // Its own process group spares it the terminal's Ctrl-C.
        keeper
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .process_group(0);
        if dir.path().metadata()?.uid() == 0 {
            give_to_nobody(dir.path())?;
            keeper.uid(NOBODY).gid(NOBODY);
        }
        let mut server = Self {
            url: format!("postgres://postgres:{password}@127.0.0.1:{port}/postgres").parse()?,
            keeper: keeper.spawn().context("cannot start PostgreSQL")?,
        };
        let _removed_by_the_keeper = dir.keep();

        let mut output = BufReader::new(server.keeper.stdout.take().context("no pipe")?);
        let mut report = String::new();
        output.read_line(&mut report)?;
        if report != "ready\n" {
            output.read_to_string(&mut report)?;
            bail!("PostgreSQL did not start:\n{report}");
        }
        Ok(server)
    }
}

impl Drop for Throwaway {
    fn drop(&mut self) {
        // `wait` closes the keeper's input, which is its signal to clean up.
        let _ = self.keeper.wait();
    }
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
