//! Times travel as microseconds since 1970, so that no date library is needed.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::sql::Parameters;

/// Times further from 1970 than this, about 3,000 years, count as that far.
const LIMIT: u128 = 10_u128.pow(17);

/// An expression of type `timestamptz`.
pub(super) fn moment<B: Clone>(time: SystemTime, parameters: &mut Parameters<B>) -> String {
    let microseconds = parameters.number(microseconds(time));
    format!("(to_timestamp(0) + CAST({microseconds}::bigint || ' microseconds' AS interval))")
}

/// Rounded down, as PostgreSQL knows nothing finer.
fn microseconds(time: SystemTime) -> i64 {
    match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_micros().min(LIMIT) as i64,
        Err(before) => -(before.duration().as_nanos().div_ceil(1000).min(LIMIT) as i64),
    }
}

/// The microseconds of a `timestamptz` column.
pub(super) fn selected(column: &str) -> String {
    format!("(extract(epoch FROM {column}) * 1000000)::bigint")
}

pub(super) fn from_microseconds(microseconds: i64) -> SystemTime {
    let distance = Duration::from_micros(microseconds.unsigned_abs());
    match microseconds < 0 {
        true => UNIX_EPOCH - distance,
        false => UNIX_EPOCH + distance,
    }
}
