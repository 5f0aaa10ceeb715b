//! Reports how the database stands to a set.

use orm_triggers_sql::catalog::{Catalog, Installed, Problems, State, Warning};

use super::install::{ask, left_over, placed, unreadable};
use super::session::{Outcome, Session};
use crate::TriggerSet;

/// How the database stands to one attribute of one table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The schema.
    pub schema: String,
    /// The table; empty for an event trigger.
    pub table: String,
    /// The attribute, such as `positioned(position)`.
    pub attribute: String,
    /// The verdict.
    pub state: State,
    /// Its reason; empty when current.
    pub detail: String,
    /// What weakens the attribute, whatever its state. Several attributes may have the same.
    pub warnings: Vec<Warning>,
}

impl TriggerSet {
    pub(crate) async fn status_in<S: Session>(&self, session: &mut S) -> Outcome<S, Vec<Status>> {
        let wanted = self
            .wanted()
            .map_err(|(kind, detail)| S::error(kind, detail))?;
        let survey = self.survey(session).await?;
        let catalog = &survey.catalog;
        let (mut report, mut suspicions, mut installed) = (Vec::new(), Vec::new(), Vec::new());
        for (schema, unit) in placed(&wanted, &survey) {
            let (state, detail) = catalog.assess(schema, unit);
            report.push(Status {
                schema: schema.to_owned(),
                table: unit.id.table.name.clone(),
                attribute: unit.id.attribute.clone(),
                state,
                detail,
                warnings: Vec::new(),
            });
            suspicions.push(catalog.problem_of(schema, unit));
            installed.push(catalog.find(schema, &unit.id));
        }
        add_problems(session, &mut report, suspicions).await?;
        add_warnings(session, &mut report, catalog, installed).await?;

        report.extend(left_over(&wanted, &survey).map(|unit| Status {
            schema: unit.schema.clone(),
            table: unit.table().unwrap_or_default().to_owned(),
            attribute: unit.attribute().to_owned(),
            state: State::LeftOver,
            detail: match catalog.is_orphan(unit) {
                true => "the table does not exist".to_owned(),
                false if unit.is_on_database() => "the set does not have it".to_owned(),
                false => "no entity asks for it".to_owned(),
            },
            warnings: Vec::new(),
        }));
        Ok(report)
    }
}

async fn add_problems<S: Session>(
    session: &mut S,
    report: &mut [Status],
    suspicions: Vec<Option<String>>,
) -> Outcome<S, ()> {
    let (suspects, suspicions) = those_with(report, suspicions);
    let mut problems = Vec::new();
    for batch in suspicions.chunks(Problems::BATCH) {
        let answer = session.text(Problems::query(batch).into()).await?;
        problems.extend(Problems::parse(&answer.unwrap_or_default()).map_err(unreadable::<S>)?);
    }
    for (status, problem) in suspects.into_iter().zip(problems) {
        if let Some(problem) = problem {
            (status.state, status.detail) = (State::Broken, problem);
        }
    }
    Ok(())
}

async fn add_warnings<S: Session>(
    session: &mut S,
    report: &mut [Status],
    catalog: &Catalog,
    installed: Vec<Option<&Installed>>,
) -> Outcome<S, ()> {
    let (report, units) = those_with(report, installed);
    let answer = ask(session, Catalog::rights_query(&units)).await?;
    let warnings = catalog.warnings(&units, &answer).map_err(unreadable::<S>)?;
    for (status, warnings) in report.into_iter().zip(warnings) {
        status.warnings = warnings;
    }
    Ok(())
}

/// The entries of the report that have a value, and those values.
fn those_with<T>(report: &mut [Status], values: Vec<Option<T>>) -> (Vec<&mut Status>, Vec<T>) {
    let pairs = report.iter_mut().zip(values);
    pairs
        .filter_map(|(status, value)| Some((status, value?)))
        .unzip()
}
