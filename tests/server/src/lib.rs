//! An empty PostgreSQL database that cleans up after itself.
//!
//! It is made on the server that `DATABASE_URL` names. Without that, the process starts one
//! throwaway server on loopback. Whatever was made is gone when the process ends, also after a
//! panic or Ctrl-C.

mod binaries;
mod keeper;
mod pooler;
mod relay;
mod server;

use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::{env, process, thread};

use anyhow::{Context, Result, anyhow};
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use url::Url;

pub use crate::pooler::Pooler;
pub use crate::relay::Relay;
pub use crate::server::Server;

/// A database of one's own, dropped with this value.
pub struct Scratch {
    name: String,
    url: String,
}

/// Everything there is to clean up. Its lock keeps Ctrl-C from striking halfway through a change.
struct Made {
    server: Option<Url>,
    throwaway: Option<Server>,
    databases: Vec<String>,
    is_closed: bool,
}

static MADE: Mutex<Made> = Mutex::new(Made {
    server: None,
    throwaway: None,
    databases: Vec::new(),
    is_closed: false,
});

impl Scratch {
    /// Creates the database, starting the server if need be.
    pub fn create() -> Result<Self> {
        static HANDLERS: Once = Once::new();
        HANDLERS.call_once(clean_up_at_the_end);

        let mut made = made();
        anyhow::ensure!(!made.is_closed, "interrupted");
        let scratch = Self::on(&made.server()?)?;
        made.databases.push(scratch.name.clone());
        Ok(scratch)
    }

    fn on(server: &Url) -> Result<Self> {
        let mut url = server.clone();
        let name = format!("orm_triggers_scratch_{:016x}", fastrand::u64(..));
        execute(
            &url,
            format!("CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'"),
        )
        .context("cannot create a scratch database; DATABASE_URL needs a role with CREATEDB")?;

        url.set_path(&name);
        let options: Vec<_> = url
            .query_pairs()
            .into_owned()
            .filter(|(key, _)| key != "dbname")
            .collect();
        url.set_query(None);
        if !options.is_empty() {
            url.query_pairs_mut().extend_pairs(options);
        }
        Ok(Self {
            name,
            url: url.into(),
        })
    }

    /// Where to connect.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The same as another role, which has the first one's password.
    pub fn url_as(&self, role: &str) -> Result<String> {
        let mut url: Url = self.url.parse()?;
        url.set_username(role)
            .ok()
            .context("the URL takes no user")?;
        Ok(url.into())
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        made().drop_databases(|name| name == self.name);
    }
}

impl Made {
    fn server(&mut self) -> Result<Url> {
        let url = match (&self.server, env::var("DATABASE_URL")) {
            (Some(url), _) => url.clone(),
            (None, Ok(url)) if !url.is_empty() => {
                url.parse().context("DATABASE_URL is not a URL")?
            }
            (None, _) => self.throwaway.insert(Server::start(&[])?).url.clone(),
        };
        Ok(self.server.insert(url).clone())
    }

    fn drop_databases(&mut self, is_chosen: impl Fn(&str) -> bool) {
        for name in self.databases.extract_if(.., |name| is_chosen(name)) {
            let statement = format!("DROP DATABASE IF EXISTS {name} WITH (FORCE)");
            if let Some(Err(error)) = self.server.as_ref().map(|url| execute(url, statement)) {
                eprintln!("cannot drop the scratch database {name}: {error:#}");
            }
        }
    }
}

fn made() -> MutexGuard<'static, Made> {
    MADE.lock().unwrap_or_else(PoisonError::into_inner)
}

extern "C" fn clean_up() {
    let mut made = made();
    made.is_closed = true;
    if made.throwaway.take().is_some() {
        made.databases.clear();
    }
    made.drop_databases(|_| true);
}

fn clean_up_at_the_end() {
    // SAFETY: `clean_up` is a plain function that lives as long as the process.
    #[expect(unsafe_code, reason = "the test harness has no other hook for its end")]
    unsafe {
        libc::atexit(clean_up);
    }
    let interrupted = ctrlc::set_handler(|| {
        clean_up();
        process::exit(130);
    });
    if let Err(error) = interrupted {
        eprintln!("Ctrl-C may leave a scratch database behind: {error}");
    }
}

fn execute(server: &Url, statement: String) -> Result<()> {
    block_on(async {
        let mut connection = PgConnection::connect(server.as_str()).await?;
        sqlx::raw_sql(AssertSqlSafe(statement))
            .execute(&mut connection)
            .await?;
        Ok(connection.close().await?)
    })
}

/// Uses a thread of its own, so that it works inside a runtime and in `drop`.
fn block_on<T: Send>(work: impl Future<Output = Result<T>> + Send) -> Result<T> {
    let run = || {
        tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?
            .block_on(work)
    };
    thread::scope(|scope| scope.spawn(run).join()).map_err(|_| anyhow!("a thread panicked"))?
}
