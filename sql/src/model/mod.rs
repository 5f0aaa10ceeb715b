//! Plain data that all the other modules speak of.

pub(crate) mod error;
pub(crate) mod expression;
pub(crate) mod firing;
pub(crate) mod scope;
pub(crate) mod script_error;
pub(crate) mod table_name;
pub(crate) mod unit_id;
