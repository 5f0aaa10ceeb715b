//! Compares a set with the database, and makes the database match.

use std::ptr;

use orm_triggers_sql::catalog::{
    Catalog, CatalogError, Installed, LOCK, Located, READ_COMMITTED, Whereabouts,
};
use orm_triggers_sql::{Direction, Removal, Script, Step, TableSpec, Unit};

use super::session::{Outcome, Session, Transact};
use super::sql::with_text;
use crate::set::Wanted;
use crate::{TriggerError, TriggerSet};

/// What a sync may remove, if the set does not ask for it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// What is on the set's tables, or has lost its table.
    #[cfg_attr(not(feature = "migration"), expect(dead_code))]
    Tables,
    /// Event triggers too.
    EventTriggers,
}

/// The first statements of a transaction, or a savepoint, in which nobody else changes triggers.
///
/// It is READ COMMITTED where that can be chosen: adopting a table has to see every row that was
/// written before the table was locked.
pub(crate) fn opening(is_savepoint: bool) -> String {
    match is_savepoint {
        true => format!("SELECT {LOCK}"),
        false => format!("{READ_COMMITTED}; SELECT {LOCK}"),
    }
}

impl TriggerSet {
    pub(crate) async fn sync_in<S: Transact>(
        &self,
        session: &mut S,
        reach: Reach,
    ) -> Outcome<S, ()> {
        if self.changes(session, reach).await?.is_none() {
            return Ok(());
        }
        let opening = opening(session.is_in_callers_transaction()?);
        session.begin().await?;
        let done = async {
            session.run_script(&opening).await?;
            // Whoever held the lock may have done the work meanwhile.
            match self.changes(session, reach).await? {
                Some(statement) => session.run_script(&statement).await,
                None => Ok(()),
            }
        };
        let done = done.await;
        session.finish(done).await
    }

    /// The statement that makes the database match; `None` if it does.
    async fn changes<S: Session>(
        &self,
        session: &mut S,
        reach: Reach,
    ) -> Outcome<S, Option<String>> {
        let wanted = self
            .wanted()
            .map_err(|(kind, detail)| S::error(kind, detail))?;
        Ok(self.plan(&wanted, &self.survey(session).await?, reach))
    }

    pub(super) async fn survey<S: Session>(&self, session: &mut S) -> Outcome<S, Survey> {
        let events: Vec<_> = self.events.iter().flat_map(TableSpec::units).collect();
        let tables: Vec<_> = self
            .tables
            .iter()
            .map(|spec| Whereabouts::of_table(&spec.table))
            .chain(events.iter().map(|event| Whereabouts::of_unit(&event.id)))
            .collect();
        survey(session, &tables).await
    }

    fn plan(&self, wanted: &[Wanted], survey: &Survey, reach: Reach) -> Option<String> {
        let Survey { schemas, catalog } = survey;
        let is_on_our_table = |unit: &Installed| {
            let mut tables = schemas.iter().zip(&self.tables);
            tables.any(|(schema, spec)| unit.is_on(schema, &spec.table.name))
        };
        let unwanted = left_over(wanted, survey).filter(|unit| {
            is_on_our_table(unit)
                || catalog.is_orphan(unit)
                || reach == Reach::EventTriggers && unit.is_on_database()
        });
        let mut steps: Vec<_> = unwanted.map(|it| it.removal(Removal::Final)).collect();
        let mut is_misaligned = false;
        for (schema, unit) in placed(wanted, survey) {
            let installed = catalog.find(schema, &unit.id);
            let removal = catalog.removal_for(schema, unit);
            let new_partitions = installed.and_then(|it| catalog.change_of_partitions(it));
            let own = [
                removal.map(|removal| Step::removing(&unit.id, removal)),
                removal.map(|_| Step::installing(unit)),
                Step::adopting(unit).filter(|_| removal.is_some() || new_partitions.is_some()),
            ];
            steps.extend(own.into_iter().flatten().map(|it| it.in_schema(schema)));
            is_misaligned |= installed.is_some_and(|it| catalog.mirror_has_lost_track(it));
        }
        let script = Script::from_iter(steps);
        match is_misaligned {
            true => Some(script.realigning_statement()),
            false => (!script.steps.is_empty()).then(|| script.statement(Direction::Up)),
        }
    }
}

/// Each wanted unit with its schema.
pub(super) fn placed<'a>(
    wanted: &'a [Wanted<'a>],
    survey: &'a Survey,
) -> impl Iterator<Item = (&'a str, &'a Unit)> {
    wanted
        .iter()
        .filter_map(|wanted| Some((survey.schemas.get(wanted.table)?.as_str(), &wanted.unit)))
}

pub(super) fn left_over<'a>(
    wanted: &[Wanted],
    survey: &'a Survey,
) -> impl Iterator<Item = &'a Installed> + use<'a> {
    let claimed: Vec<_> = placed(wanted, survey)
        .filter_map(|(schema, unit)| survey.catalog.find(schema, &unit.id))
        .collect();
    let is_claimed = move |unit| claimed.iter().any(|&claimed| ptr::eq(claimed, unit));
    survey
        .catalog
        .units
        .iter()
        .filter(move |&unit| !is_claimed(unit))
}

/// The schemas of some tables, and what is installed there and in the current schema.
pub(crate) struct Survey {
    /// One for each table, in order.
    pub schemas: Vec<String>,
    pub catalog: Catalog,
}

/// Takes two queries, and locks no table.
pub(crate) async fn survey<S: Session>(
    session: &mut S,
    tables: &[Whereabouts<'_>],
) -> Outcome<S, Survey> {
    let located =
        Located::parse(&ask(session, Located::query(tables)).await?).map_err(unreadable::<S>)?;
    let schemas = located.schemas.into_iter().collect::<Option<Vec<_>>>();
    let schemas = schemas.ok_or_else(|| {
        let detail = "no schema on the search path exists; create the schema and its tables first";
        S::error(TriggerError::MissingTable, detail.to_owned())
    })?;
    let scope: Vec<_> = schemas
        .iter()
        .chain(&located.current)
        .map(String::as_str)
        .collect();
    let catalog =
        Catalog::parse(&ask(session, Catalog::query(&scope)).await?).map_err(unreadable::<S>)?;
    Ok(Survey { schemas, catalog })
}

pub(super) fn unreadable<S: Session>(cause: CatalogError) -> S::Error {
    S::error(TriggerError::UnknownFormat, cause.to_string())
}

pub(super) async fn ask<S: Session>(
    session: &mut S,
    (query, parameter): (String, String),
) -> Outcome<S, String> {
    Ok(session
        .text(with_text(&query, parameter))
        .await?
        .unwrap_or_default())
}
