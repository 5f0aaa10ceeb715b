//! Telling failures apart, and retrying those that allow it.

use crate::TriggerError;

/// Tells the failures of this library, and of concurrency, from all others.
pub trait AsTriggerError {
    /// The kind of failure, if it is one of those.
    fn trigger_error(&self) -> Option<TriggerError>;

    /// The particulars, if `#[protect]`, `#[read_only]` or `#[state_machine]` refused a write.
    fn refusal(&self) -> Option<Refusal> {
        None
    }
}

/// A write that a guard refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The table, without its schema.
    pub table: String,
    /// The guard, such as `protect(delete)`.
    pub rule: String,
    /// The key of a row that it refused, such as `id = 7`.
    pub row: String,
    /// The guard's `message`.
    pub message: Option<String>,
}

impl Refusal {
    /// From an error's table, constraint, detail and hint.
    pub(crate) fn new(
        kind: TriggerError,
        [table, rule, row, message]: [Option<&str>; 4],
    ) -> Option<Self> {
        use TriggerError::{InvalidTransition, Protected, ReadOnly};
        matches!(kind, Protected | ReadOnly | InvalidTransition).then_some(Self {
            table: table?.to_owned(),
            rule: rule?.to_owned(),
            row: row?.to_owned(),
            message: message.filter(|it| !it.is_empty()).map(str::to_owned),
        })
    }
}

/// Evaluates `$attempt`, which may await, until it is not worth retrying or no retry is left.
macro_rules! retrying {
    ($retries:expr, $attempt:expr) => {{
        let mut left: u32 = $retries;
        loop {
            let result = $attempt;
            if left == 0 || !$crate::error::is_worth_retrying(&result) {
                break result;
            }
            left -= 1;
        }
    }};
}
#[cfg(feature = "diesel")]
pub(crate) use retrying;

/// Runs `operation` again after a deadlock or a serialization failure, up to `retries` times.
///
/// The operation must be a whole transaction, or one statement or helper on a plain connection: a
/// transaction that has failed cannot go on.
pub async fn retry<T, E, F>(retries: u32, mut operation: impl FnMut() -> F) -> Result<T, E>
where
    F: Future<Output = Result<T, E>>,
    E: AsTriggerError,
{
    retrying!(retries, operation().await)
}

pub(crate) fn is_worth_retrying<T>(result: &Result<T, impl AsTriggerError>) -> bool {
    let kind = result
        .as_ref()
        .err()
        .and_then(AsTriggerError::trigger_error);
    kind.is_some_and(TriggerError::is_retryable)
}
