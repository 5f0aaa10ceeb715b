//! What is installed: the queries that read it, and its comparison with what is wanted.
//!
//! Each query takes one JSON text and returns one, however many tables there are.

mod explain;
mod locate;
mod mirror;
mod partitions;
mod read;
mod status;

pub use explain::{Explanation, StatementKind};
pub use locate::{Located, Whereabouts};
pub use read::{Catalog, CatalogError, Installed};
pub use status::State;

/// A query for the names of the migrations that have postponed a unit, in any schema.
pub const POSTPONING_MIGRATIONS: &str = r#"
    SELECT DISTINCT substring(d.description FROM '"postponed_by":"([^"]*)"')
    FROM pg_description d
    WHERE d.classoid = 'pg_proc'::regclass AND d.description ~ '"postponed_by":"[^"]*"'"#;

/// A statement that has each history follow its table's types, each writable view its base's
/// defaults, and each partitioned table its partitions, in any schema. The functions run as their
/// owners, so a stranger's gains nothing by being called.
pub const REALIGN: &str = "
    DO $body$
    DECLARE
        path pg_catalog.text := pg_catalog.current_setting('search_path');
        realign pg_catalog.regproc;
    BEGIN
        SET LOCAL search_path = pg_catalog, pg_temp;
        FOR realign IN
            SELECT p.oid FROM pg_proc p
            WHERE p.proname ~ '^_ot1_.*_[0-9a-f]{12}_realign$' AND p.prosecdef AND p.pronargs = 0
              AND has_function_privilege(p.oid, 'EXECUTE') AND has_schema_privilege(p.pronamespace, 'USAGE')
        LOOP
            BEGIN
                EXECUTE format('SELECT %s()', realign);
            EXCEPTION WHEN OTHERS THEN
                -- The next migration may be the one that mends it.
                RAISE WARNING 'orm-triggers: %() failed: %', realign, SQLERRM;
            END;
        END LOOP;
        PERFORM set_config('search_path', path, true);
    END $body$";

/// Held until its transaction ends by whoever changes triggers.
pub const LOCK: &str = "SELECT pg_advisory_xact_lock(hashtextextended('orm-triggers', 0))";
