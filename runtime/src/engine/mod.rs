//! What the helpers do and the SQL that they send, for every ORM. An adapter implements
//! [`session`], and only binds, sends and decodes.

pub(crate) mod explain;
pub(crate) mod history;
#[cfg(any(feature = "migration", feature = "diesel"))]
pub(crate) mod install;
pub(crate) mod invariant;
pub(crate) mod lists;
pub(crate) mod request;
pub(crate) mod session;
pub(crate) mod sql;
pub(crate) mod stamp;
#[cfg(any(feature = "migration", feature = "diesel"))]
pub(crate) mod status;
pub(crate) mod table;
mod time;
pub(crate) mod trees;
pub(crate) mod version;
pub(crate) mod writable_view;
