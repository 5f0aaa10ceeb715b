//! What is installed: the queries that read it, and its comparison with what is wanted.
//!
//! Each query returns one JSON text, however many tables there are.

mod explain;
mod locate;
mod mirror;
mod partitions;
mod problems;
mod read;
mod server;
mod status;
mod upgrade;
mod warnings;

pub use explain::{Explanation, StatementKind};
pub use locate::{Located, Whereabouts};
pub use problems::Problems;
pub use read::{Catalog, CatalogError, Installed};
pub use status::State;
pub use warnings::{Warning, WarningKind};

/// In a message, what comes before the SQL that fixes it.
const FIX: &str = "run: ";

/// A query for the names of the migrations that have postponed a unit, in any schema.
pub const POSTPONING_MIGRATIONS: &str = r#"
    SELECT DISTINCT substring(d.description FROM '"postponed_by":"([^"]*)"')
    FROM pg_description d
    WHERE d.classoid = 'pg_proc'::regclass AND d.description ~ '"postponed_by":"[^"]*"'"#;

/// A statement that has each history follow its table's types, each writable view its base's
/// defaults, and each partitioned table its partitions, in any schema. The functions run as their
/// owners, so a stranger's gains nothing by being called.
pub(crate) const REALIGN: &str = "\
DO $body$
DECLARE
    realign regproc;
BEGIN
    FOR realign IN
        SELECT p.oid FROM pg_proc p
        WHERE p.proname ~ '^_ot1_.*_[0-9a-f]{12}_realign$' AND p.prosecdef AND p.pronargs = 0
          AND has_function_privilege(p.oid, 'EXECUTE') AND has_schema_privilege(p.pronamespace, 'USAGE')
    LOOP
        BEGIN
            EXECUTE format('SELECT %s()', realign);
        EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
            RAISE;
        WHEN OTHERS THEN
            -- The next migration may be the one that mends it.
            RAISE WARNING 'orm-triggers: %() failed: %', realign, SQLERRM;
        END;
    END LOOP;
END $body$";

/// A call that takes the lock which whoever changes triggers holds, until its transaction ends.
pub const LOCK: &str = "pg_advisory_xact_lock(hashtextextended('orm-triggers', 0))";

/// Starts a transaction that installs. Adoption has to see every row that was committed before its
/// table was locked.
pub const READ_COMMITTED: &str = "SET TRANSACTION ISOLATION LEVEL READ COMMITTED";
