//! Renders what is installed again, from the declarations in its markers.

use super::{Catalog, Installed};
use crate::{Attribute, ScriptError, Step, TableName, TableSpec};

impl Catalog {
    /// The steps that give the table's units this release's SQL; none for those that have it.
    pub fn upgrade(&self, schema: &str, table: &TableName) -> Result<Vec<Step>, ScriptError> {
        // A marker alone could be anyone's. Triggers take rights on the table.
        let is_on_it = |it: &&Installed| it.schema == schema && it.host() == Some(&table.name);
        let markers = (self.units.iter().filter(is_on_it)).filter_map(|it| it.marker.as_ref());
        let mut declared = Vec::new();
        for marker in markers.filter(|marker| marker.table == table.name) {
            if let Some(text) = &marker.declaration {
                declared.push((marker, Attribute::from_declaration(text)?));
            }
        }
        let outdated = declared.iter().filter_map(|(marker, attribute)| {
            let beside = declared.iter().filter(|(other, _)| other.key == marker.key);
            let spec = TableSpec::declared(table, &marker.key, beside.map(|(_, it)| it.clone()));
            (spec.unit(attribute)).filter(|unit| marker.digest.as_ref() != Some(&unit.digest))
        });
        let steps = outdated.flat_map(|unit| Step::replacing(None, &unit));
        Ok(steps.map(|step| step.in_schema(schema)).collect())
    }
}
