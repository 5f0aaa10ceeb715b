//! Times travel as microseconds since 1970, so that no date library is needed.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::engine::sql::Parameters;

/// Times further from 1970 than this, about 3,000 years, count as that far.
const LIMIT: u128 = 10_u128.pow(17);

/// An expression of type `timestamptz`.
pub(super) fn moment<B: Clone>(time: SystemTime, parameters: &mut Parameters<B>) -> String {
    // In two parts, each of which a float holds exactly.
    let microseconds = microseconds(time);
    let seconds = parameters.number(microseconds.div_euclid(1_000_000));
    let rest = parameters.number(microseconds.rem_euclid(1_000_000));
    format!("(to_timestamp({seconds}) + {rest} * interval '1 microsecond')")
}

/// Rounded down, as PostgreSQL knows nothing finer.
pub(super) fn microseconds(time: SystemTime) -> i64 {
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
