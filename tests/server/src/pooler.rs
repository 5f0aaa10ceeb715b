//! PgBouncer in transaction mode, in front of one database.

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result};
use url::Url;

use crate::keeper::{self, Keeper};

/// A pooler on loopback. It ends with this value.
pub struct Pooler {
    url: Url,
    _keeper: Keeper,
}

impl Pooler {
    /// Its clients share this many connections to `database`.
    pub fn start(database: &str, connections: u32) -> Result<Self> {
        let (dir, port) = (keeper::folder()?, keeper::free_port()?);
        let mut url: Url = database.parse()?;
        let (user, password) = (url.username(), url.password().unwrap_or_default());
        fs::write(
            dir.path().join("users"),
            format!("\"{user}\" \"{password}\"\n"),
        )?;
        // Before 1.21 it does not follow prepared statements, so they go after each transaction.
        // All other state of a session stays for its next client.
        let settings = format!(
            "[databases]\n\
             * = host={host} port={server_port}\n\
             [pgbouncer]\n\
             listen_addr = 127.0.0.1\n\
             listen_port = {port}\n\
             unix_socket_dir =\n\
             auth_type = plain\n\
             auth_file = {dir}/users\n\
             pool_mode = transaction\n\
             default_pool_size = {connections}\n\
             ignore_startup_parameters = extra_float_digits\n\
             server_reset_query = DEALLOCATE ALL\n\
             server_reset_query_always = 1\n",
            host = url.host_str().context("the database has no host")?,
            server_port = url.port().unwrap_or(5432),
            dir = dir.path().display(),
        );
        fs::write(dir.path().join("pgbouncer.ini"), settings)?;

        let keeper = Keeper::start(include_str!("pooler.sh"), dir, &[program()?.as_ref()]);
        url.set_port(Some(port))
            .ok()
            .context("the database has no port")?;
        url.query_pairs_mut()
            .append_pair("statement-cache-capacity", "0");
        Ok(Self {
            url,
            _keeper: keeper.context("PgBouncer did not start")?,
        })
    }

    /// Where sqlx connects.
    pub fn url(&self) -> &str {
        self.url.as_str()
    }
}

fn program() -> Result<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let dirs = env::split_paths(&path).chain(["/usr/sbin".into()]);
    (dirs.map(|dir| dir.join("pgbouncer")))
        .find(|program| program.exists())
        .context("PgBouncer is not installed; install the package `pgbouncer`")
}
