//! The way from one set of units to another: as declarations, as steps, and as one statement.

pub(crate) mod around;
pub(crate) mod declaration;
pub(crate) mod difference;
pub(crate) mod frozen;
pub(crate) mod replay;
pub(crate) mod runner;
pub(crate) mod script;
