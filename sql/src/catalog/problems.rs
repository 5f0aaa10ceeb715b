//! Asks of installed units what their installation would refuse today.

use askama::Template;

use super::{Catalog, CatalogError, FIX};
use crate::Unit;

/// A query for the problems of some units' tables. It only reads, and waits for no lock.
#[derive(Template)]
#[template(path = "catalog/problems.sql", escape = "none")]
pub struct Problems<'a> {
    problems: &'a [String],
}

impl<'a> Problems<'a> {
    /// How many to ask for at once. A much larger query would set off the JIT.
    pub const BATCH: usize = 8;

    /// Takes results of [`Catalog::problem_of`].
    pub fn query(problems: &'a [String]) -> String {
        Self { problems }.to_string()
    }

    /// Reads the query's result: for each unit, the cause and the fix if there is a problem.
    pub fn parse(json: &str) -> Result<Vec<Option<String>>, CatalogError> {
        let complete = |problem: String| match problem.strip_suffix(FIX) {
            Some(cause) => format!("{cause}ask again for the fix, once the table is not locked"),
            None => problem,
        };
        let problems: Vec<Option<String>> = serde_json::from_str(json)?;
        Ok(problems.into_iter().map(|it| it.map(complete)).collect())
    }
}

impl Catalog {
    /// An expression for what installing `wanted` would refuse. `None` unless it is installed as
    /// declared: else a migration that is pending may yet prepare the table.
    pub fn problem_of(&self, schema: &str, wanted: &Unit) -> Option<String> {
        let (_, marker, _) = self.placed(schema, wanted).ok()?;
        let record = wanted.record.as_ref()?;
        let is_as_declared =
            marker.declaration.as_ref() == Some(&record.declaration) && marker.key == record.key;
        let problem = wanted.problem.as_ref().filter(|_| is_as_declared)?;
        Some(problem.in_schema(schema))
    }
}
