//! Scratch databases for shell scripts, which cannot count on `psql`.

use std::env;
use std::net::TcpListener;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail};
use scratch_postgres::Scratch;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};

const USAGE: &str = "usage:
  scratch-postgres run PROGRAM [ARGUMENT]...  runs it with SCRATCH_URL set to an empty database
  scratch-postgres query SQL                  prints the first column of each row, from that database
  scratch-postgres free-port                  prints a port that is free on 127.0.0.1";

fn main() -> Result<ExitCode> {
    let arguments = Vec::from_iter(env::args().skip(1));
    match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["run", program, ref arguments @ ..] => return run(program, arguments),
        ["query", sql] => query(sql)?,
        ["free-port"] => println!("{}", TcpListener::bind("127.0.0.1:0")?.local_addr()?.port()),
        _ => bail!(USAGE),
    }
    Ok(ExitCode::SUCCESS)
}

fn run(program: &str, arguments: &[&str]) -> Result<ExitCode> {
    let scratch = Scratch::create()?;
    // `DATABASE_URL` may name a database that matters, so the program does not get it.
    let status = Command::new(program)
        .args(arguments)
        .env("SCRATCH_URL", scratch.url())
        .env_remove("DATABASE_URL")
        .status()
        .with_context(|| format!("cannot run {program}"))?;
    let code = status.code().and_then(|code| u8::try_from(code).ok());
    Ok(code.map_or(ExitCode::FAILURE, ExitCode::from))
}

#[tokio::main(flavor = "current_thread")]
async fn query(sql: &str) -> Result<()> {
    let url = env::var("SCRATCH_URL").context("`query` works only inside `run`")?;
    let mut connection = PgConnection::connect(&url).await?;
    let rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch_all(&mut connection);
    for row in rows.await? {
        // Without parameters, the server sends every type as text.
        let text: Option<&str> = row.try_get_unchecked(0)?;
        println!("{}", text.unwrap_or_default());
    }
    Ok(connection.close().await?)
}
