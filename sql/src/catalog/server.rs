//! Holds units against the known faults of the server's release.

use super::{Catalog, Installed, Warning, WarningKind};
use crate::attributes::partitioned::ATTRIBUTE;
use crate::vocabulary::release::{self, LOST_ROWS, STEADY_ROLE, WRONG_ROW};

impl Catalog {
    /// Why the unit has to be installed again, as after a restore from a later release.
    pub(super) fn unmet_fault(&self, unit: &Installed) -> Option<String> {
        let lacks = |role| !unit.objects.iter().any(|it| it.name.ends_with(role));
        let lost = self.cure_for_lost_rows(unit).filter(|_| lacks("_tally"));
        let wrong = (WRONG_ROW.fixed_in(self.server))
            .filter(|_| unit.attribute() == ATTRIBUTE && lacks(STEADY_ROLE));
        Some(format!(
            "it was installed on another release, and is open to this one's faults in MERGE; \
             install it again, or move to PostgreSQL {}",
            wrong.or(lost)?
        ))
    }

    pub(super) fn release_warning(&self, unit: &Installed) -> Option<Warning> {
        let (cure, own) = (self.cure_for_lost_rows(unit)?, release::name(self.server));
        Some(Warning {
            kind: WarningKind::OutdatedServer,
            detail: format!(
                "PostgreSQL {own} can hide the rows of a MERGE from triggers, so some such statements \
                 fail and all writes are slower; move to {cure} or later"
            ),
            fix: None,
        })
    }

    fn cure_for_lost_rows(&self, unit: &Installed) -> Option<String> {
        let takes_rows = unit.objects.iter().any(|object| object.takes_rows);
        LOST_ROWS.fixed_in(self.server).filter(|_| takes_rows)
    }
}
