//! The releases of PostgreSQL whose transition tables are wrong after a `MERGE`.

/// A fault of the server, by the first release of each major version that is free of it.
pub(crate) struct Fault([u32; 4]);

/// The rows of a `MERGE` are left out if a writable CTE or a foreign key's action writes to the same
/// table in the same way, or theirs are. `runner/tally.sql` makes such a statement fail.
pub(crate) const LOST_ROWS: Fault = Fault([150016, 160012, 170008, 180002]);

/// On a partitioned table, a row that a `MERGE` inserted stands in for those that it then updates
/// (CVE-2026-116312). `partitioned/moves.sql` prevents that.
pub(crate) const WRONG_ROW: Fault = Fault([150020, 160016, 170012, 180007]);

/// Matches, as a SQL constant, the names of the function and triggers that guard against [`LOST_ROWS`].
pub(crate) const TALLY: &str = "'_tally[a-z_]*$'";

/// The role of the trigger that prevents [`WRONG_ROW`].
pub(crate) const STEADY_ROLE: &str = "steady";

/// What `server_version_num` counts a major version in.
const MAJOR: u32 = 10000;

impl Fault {
    /// A SQL condition: this server has it.
    pub fn is_present(&self) -> String {
        let ranges = self
            .0
            .map(|fixed| format!("[{},{fixed})", fixed - fixed % MAJOR));
        format!(
            "current_setting('server_version_num')::integer <@ '{{{}}}'::int4multirange",
            ranges.join(",")
        )
    }

    /// The release to move to, if the one with this `server_version_num` has the fault.
    pub fn fixed_in(&self, server: u32) -> Option<String> {
        let is_later = |fixed: &u32| fixed / MAJOR == server / MAJOR && server < *fixed;
        self.0.into_iter().find(is_later).map(name)
    }
}

/// `17.8` for 170008.
pub(crate) fn name(number: u32) -> String {
    format!("{}.{}", number / MAJOR, number % MAJOR)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_earlier_releases_of_the_same_major_version_have_a_fault() {
        let advice = [140023, 150000, 170007, 170008, 190000].map(|it| LOST_ROWS.fixed_in(it));
        assert_eq!(
            advice.each_ref().map(Option::as_deref),
            [None, Some("15.16"), Some("17.8"), None, None]
        );
    }
}
