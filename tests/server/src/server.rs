//! A server in a temporary folder, with PostgreSQL's default settings except `fsync`.

use std::path::PathBuf;
use std::process::Command;
use std::{fs, iter};

use anyhow::{Context, Result};
use url::Url;

use crate::keeper::{self, Keeper};
use crate::{Scratch, binaries};

/// A server of one's own, for work that would disturb others. It ends with this value.
pub struct Server {
    pub(crate) url: Url,
    bin: PathBuf,
    _keeper: Keeper,
}

impl Server {
    /// Starts one on loopback, with settings such as `wal_level=logical`.
    pub fn start(settings: &[&str]) -> Result<Self> {
        let (dir, port) = (keeper::folder()?, keeper::free_port()?);
        let bin = binaries::locate(dir.path())?;
        let password: String = iter::repeat_with(fastrand::alphanumeric).take(24).collect();
        fs::write(dir.path().join("password"), &password)?;
        let options = settings.iter().map(|setting| format!(" -c {setting}"));
        let options = format!("-p {port}{}", options.collect::<String>());
        let keeper = Keeper::start(
            include_str!("server.sh"),
            dir,
            &[bin.as_ref(), options.as_ref()],
        );
        Ok(Self {
            url: format!("postgres://postgres:{password}@127.0.0.1:{port}/postgres").parse()?,
            _keeper: keeper.context("PostgreSQL did not start")?,
            bin,
        })
    }

    /// Creates a database, which lasts as long as the server.
    pub fn database(&self) -> Result<Scratch> {
        Scratch::on(&self.url)
    }

    /// A client program, such as `pg_dump`, that is not older than the server.
    pub fn client(&self, name: &str) -> Result<Command> {
        binaries::client(&self.bin, name).map(Command::new)
    }
}
