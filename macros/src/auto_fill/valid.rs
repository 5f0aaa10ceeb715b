//! Resolves the column, and applies the rules that need no types.

use super::attr::AutoFill;
use crate::errors::Errors;
use crate::model::Model;
use crate::name::Name;

/// The name of the column to fill. `filled` are those of earlier attributes.
pub fn check<'a>(
    fill: &'a AutoFill,
    model: &Model,
    filled: &[Name],
    errors: &mut Errors,
) -> Option<&'a Name> {
    // Diesel knows the columns that a model leaves out.
    if model.table.is_none() {
        model.option_column(&fill.column, errors)?;
    }
    let name = fill.column.name()?;
    let reason = "which would change with every update";
    let message = format!("`{name}` cannot be filled: it is in the primary key, {reason}");
    model.refuse_key(name, message, errors);
    if filled.iter().any(|earlier| earlier.text == name.text) {
        errors.add(
            name,
            format!("`{name}` is already filled by another `#[auto_fill]`"),
        );
    }
    let mut watched = fill.scope.watch.iter().flatten();
    if let Some(own) = watched.find(|watched| watched.text == name.text) {
        errors.add(
            own,
            format!("`{name}` is the column to fill, so it cannot be watched"),
        );
    }
    Some(name)
}
