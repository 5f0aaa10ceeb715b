//! A plain role, in a session with settings of its own.

use fastrand::Rng;

use super::{APP, Db, Sql, seed};

/// What a client may set, with values that no ORM's session has.
const CHOICES: &[(&str, &[&str])] = &[
    (
        "datestyle",
        &["SQL, DMY", "German", "Postgres, MDY", "ISO, YMD"],
    ),
    (
        "timezone",
        &[
            "Asia/Kolkata",
            "Pacific/Kiritimati",
            "America/Los_Angeles",
            "Asia/Shanghai",
        ],
    ),
    (
        "intervalstyle",
        &["sql_standard", "iso_8601", "postgres_verbose"],
    ),
    ("extra_float_digits", &["-15", "-3", "0", "3"]),
    ("bytea_output", &["escape", "hex"]),
    ("timezone_abbreviations", &["Australia", "India", "Default"]),
    ("array_nulls", &["off", "on"]),
    ("quote_all_identifiers", &["on", "off"]),
    ("transform_null_equals", &["on", "off"]),
    ("standard_conforming_strings", &["off", "on"]),
    (
        "search_path",
        &["public", "pg_temp, public, pg_catalog", "nowhere, public"],
    ),
    ("plpgsql.extra_errors", &["all", "too_many_rows", "none"]),
];

/// A `SET` for each of [`CHOICES`].
pub fn random_settings(rng: &mut Rng) -> String {
    let set = |(name, values): &(&str, &[&str])| {
        let value = rng.choice(*values).unwrap();
        match *name {
            "search_path" => format!("SET {name} = {value};"),
            _ => format!("SET {name} = '{value}';"),
        }
    };
    CHOICES.iter().map(set).collect()
}

/// How many statements of a random test are sent by the same role.
const TURN: usize = 20;

impl Db {
    /// Gives [`APP`] what an application has: writes to the users' tables, and reads of all.
    pub async fn grant_plain_rights(&self) {
        let grants = format!(
            "SELECT format('GRANT SELECT%s ON %s TO {APP}', CASE WHEN relname !~ '^_ot|_history$'
                 THEN ', INSERT, UPDATE, DELETE, TRUNCATE' END, oid::regclass)
             FROM pg_class WHERE relkind IN ('r', 'v') AND relnamespace = 'public'::regnamespace"
        );
        self.run(&self.texts(&grants).await.join(";")).await;
    }

    /// For the start of each round of a random test. The owner takes turns with a plain role, which
    /// has other settings each time.
    pub async fn take_turns(&self, round: usize) {
        if round == 0 {
            self.grant_plain_rights().await;
        } else if round.is_multiple_of(2 * TURN) {
            self.run("RESET ROLE; RESET ALL").await;
        } else if round.is_multiple_of(TURN) {
            let settings = random_settings(&mut Rng::with_seed(seed(round as u64)));
            self.run(&format!("SET ROLE {APP}; {settings}")).await;
        }
    }
}
