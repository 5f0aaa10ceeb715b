//! What holds for the helpers of every attribute, on both ORMs: their round trips, what they do when
//! they are dropped or fail, and the functions behind them.

mod calls;
mod cancellation;
mod failures;
pub mod functions;
mod hooks;
mod locked_values;
mod round_trips;
mod schemas;
