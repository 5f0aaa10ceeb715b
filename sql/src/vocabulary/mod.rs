//! What templates are filled in with. `templates/README.md` shows it rendered.

pub(crate) mod columns;
pub(crate) mod fragments;
pub(crate) mod hint;
pub(crate) mod names;
pub(crate) mod prelude;
pub(crate) mod problem;
pub(crate) mod release;
mod requests;
pub(crate) mod rows;
pub(crate) mod shift;
pub(crate) mod table;
