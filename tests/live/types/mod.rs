//! Column types, each as key, group and payload, through every attribute and helper of both ORMs.

mod by_diesel;
mod by_sea_orm;
mod columns;
mod diesel_fields;
mod generated;
mod matrix;
mod payloads;
mod scenario;
mod spellings;

use orm_triggers::prelude::*;

use crate::support::*;

const TYPES: &str = include_str!("types.sql");

/// Under these, the text of many values reads back as another value, or not at all.
const ODD_SETTINGS: &str =
    "SET datestyle = 'SQL, DMY'; SET timezone = 'Asia/Kolkata'; SET intervalstyle = sql_standard;
    SET extra_float_digits = -3; SET bytea_output = escape; SET standard_conforming_strings = off";

/// The table `item`, whose key, group, parent and payload are of this type.
fn item_table(subject: &str) -> String {
    let table = include_str!("item.sql").replace("SUBJECT", subject);
    format!("{TYPES} {table} CREATE TABLE log (name text);")
}

fn kind<T: std::fmt::Debug>(
    result: Result<T, impl AsTriggerError + std::fmt::Debug>,
) -> TriggerError {
    let error = result.unwrap_err();
    error.trigger_error().unwrap_or_else(|| panic!("{error:?}"))
}
