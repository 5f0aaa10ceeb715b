//! Compares a set with the database, and makes the database match.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ptr;

use orm_triggers_sql::catalog::{Installed, REALIGN, State, Whereabouts};
use orm_triggers_sql::{TableSpec, Unit};
use sea_orm::{ConnectionTrait, DatabaseExecutor, DbErr, IntoDatabaseExecutor};

use super::catalog::{Survey, survey};
use crate::error::error;
use crate::{TriggerError, TriggerSet};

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
}

/// A unit that an entity asks for.
pub(crate) struct Wanted {
    pub unit: Unit,
    pub entity: &'static str,
    /// The entity's place in the set. Event triggers come after all entities.
    table: usize,
}

/// What a sync may remove, if the set does not ask for it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// What is on the set's tables, or has lost its table.
    Tables,
    /// Event triggers too.
    EventTriggers,
}

impl TriggerSet {
    /// Makes the triggers on the set's tables match the entities, in one transaction.
    ///
    /// It installs what is missing, replaces what differs, and removes what is ours but no longer
    /// asked for, along with what dropped tables left behind. That includes the event triggers of
    /// its schemas and the current one. When all is current it changes
    /// nothing and locks no table. Several processes may call it at once.
    pub async fn sync<'c>(&self, db: impl IntoDatabaseExecutor<'c>) -> Result<(), DbErr> {
        self.sync_on(&db.into_database_executor(), Reach::EventTriggers)
            .await
    }

    /// The state of each attribute, and of what is left over in the set's schemas and the current
    /// one. It reads the catalog's own definitions, in two queries, and locks no table.
    pub async fn status(&self, db: &impl ConnectionTrait) -> Result<Vec<Status>, DbErr> {
        let wanted = self.wanted()?;
        let survey = self.survey(db).await?;
        let mut report: Vec<_> = (placed(&wanted, &survey))
            .map(|(schema, unit)| {
                let (state, detail) = survey.catalog.assess(schema, unit);
                Status {
                    schema: schema.to_owned(),
                    table: unit.id.table.name.clone(),
                    attribute: unit.id.attribute.clone(),
                    state,
                    detail,
                }
            })
            .collect();
        report.extend(left_over(&wanted, &survey).map(|unit| Status {
            schema: unit.schema.clone(),
            table: unit.table().unwrap_or_default().to_owned(),
            attribute: unit.attribute().to_owned(),
            state: State::LeftOver,
            detail: match survey.catalog.is_orphan(unit) {
                true => "the table does not exist".to_owned(),
                false if unit.is_on_database() => "the set does not have it".to_owned(),
                false => "no entity asks for it".to_owned(),
            },
        }));
        Ok(report)
    }

    pub(crate) async fn sync_on(
        &self,
        db: &DatabaseExecutor<'_>,
        reach: Reach,
    ) -> Result<(), DbErr> {
        let wanted = self.wanted()?;
        if self
            .plan(&wanted, &self.survey(db).await?, reach)
            .is_empty()
        {
            return Ok(());
        }
        // Whoever held the lock may have done the work meanwhile.
        let transaction = super::begin(db).await?;
        for statements in self.plan(&wanted, &self.survey(&transaction).await?, reach) {
            transaction.execute_unprepared(&statements).await?;
        }
        transaction.commit().await
    }

    /// Each unit once, in a fixed order.
    pub(crate) fn wanted(&self) -> Result<Vec<Wanted>, DbErr> {
        if let Some(mistake) = self.tables.iter().find_map(TableSpec::mistake) {
            return Err(error(TriggerError::UnknownRelation, mistake));
        }
        let entities = self.tables.iter().map(|spec| (spec.entity, spec.units()));
        let events = (self.events.iter()).map(|event| ("an event trigger", vec![event.unit()]));
        let mut wanted = BTreeMap::new();
        for (table, (entity, units)) in entities.chain(events).enumerate() {
            for unit in units {
                match wanted.entry(unit.id.clone()) {
                    Entry::Vacant(place) => drop(place.insert(Wanted {
                        unit,
                        entity,
                        table,
                    })),
                    Entry::Occupied(known) if known.get().unit == unit => {}
                    Entry::Occupied(known) => {
                        let (first, id) = (known.get().entity, unit.id);
                        let detail = format!(
                            "{first} and {entity} define {id} differently; make them agree"
                        );
                        return Err(error(TriggerError::ConflictingEntities, detail));
                    }
                }
            }
        }
        Ok(wanted.into_values().collect())
    }

    async fn survey(&self, db: &impl ConnectionTrait) -> Result<Survey, DbErr> {
        let events: Vec<_> = self.events.iter().map(|event| event.unit().id).collect();
        let tables: Vec<_> = self
            .tables
            .iter()
            .map(|spec| Whereabouts::of_table(&spec.table))
            .chain(events.iter().map(Whereabouts::of_unit))
            .collect();
        survey(db, &tables).await
    }

    /// The statements to run, in the order that `Script` explains.
    fn plan(&self, wanted: &[Wanted], survey: &Survey, reach: Reach) -> Vec<String> {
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
        let mut stale: Vec<_> = placed(wanted, survey)
            .filter(|(schema, unit)| catalog.assess(schema, unit).0 != State::Current)
            .collect();
        stale.sort_by_key(|(_, unit)| unit.id.is_history());

        let is_misaligned = (placed(wanted, survey))
            .filter_map(|(schema, unit)| catalog.find(schema, &unit.id))
            .any(|unit| catalog.needs_realignment(unit));
        let replaced = stale
            .iter()
            .filter_map(|(schema, unit)| catalog.find(schema, &unit.id));
        (unwanted.map(|unit| unit.removal(false)))
            .chain(replaced.map(|unit| unit.removal(true)))
            .chain(
                stale
                    .iter()
                    .map(|(schema, unit)| unit.install.in_schema(schema)),
            )
            .chain(
                stale
                    .iter()
                    .map(|(schema, unit)| unit.adopt.in_schema(schema)),
            )
            .chain(is_misaligned.then(|| REALIGN.to_owned()))
            .collect()
    }
}

/// Each wanted unit with its schema.
fn placed<'a>(
    wanted: &'a [Wanted],
    survey: &'a Survey,
) -> impl Iterator<Item = (&'a str, &'a Unit)> {
    wanted
        .iter()
        .filter_map(|wanted| Some((survey.schemas.get(wanted.table)?.as_str(), &wanted.unit)))
}

fn left_over<'a>(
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
