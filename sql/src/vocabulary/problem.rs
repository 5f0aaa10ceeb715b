//! What can be wrong with a table that exists and has its columns. A feature says that once, as a SQL
//! expression: `setup` refuses what it finds, and `status` reports it.

use crate::vocabulary::columns::Columns;
use crate::vocabulary::fragments::Require;

/// Gives a feature's `Install` the method `problem`, which renders the template `Problem` beside it
/// in the same vocabulary. The derive cannot be in here: askama would look for its files from this one.
macro_rules! problem_of {
    ($install:ty) => {
        impl<'a> std::ops::Deref for Problem<'a> {
            type Target = $install;

            fn deref(&self) -> &$install {
                self.0
            }
        }

        impl<'a> $install {
            pub fn problem(&'a self) -> String {
                Problem(self).to_string()
            }
        }
    };
}
pub(crate) use problem_of;

/// The problem of a function that reads these columns of the written rows, or all of them.
pub(crate) fn virtual_column<'a>(
    columns: impl IntoIterator<Item = &'a String>,
    reads_all: bool,
) -> Option<String> {
    let columns = Columns::new("column", columns);
    let is_read = match (reads_all, columns.len()) {
        (true, _) => "true".to_owned(),
        (false, 0) => return None,
        (false, _) => columns.include("a.attname"),
    };
    Some(Require::VirtualColumn(&is_read).to_string())
}
