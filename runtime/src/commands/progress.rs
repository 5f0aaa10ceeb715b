//! Shows that long work is still going on.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_secs(2);

/// Awaits `work`, naming it on standard error for as long as it lasts. A thread does the timing,
/// since the async runtime is the user's choice.
pub(super) async fn reported<T>(task: String, work: impl Future<Output = T>) -> T {
    let (_running, finished) = channel::<()>();
    let started = Instant::now();
    // Without a thread the work is done all the same.
    let _ = thread::Builder::new().spawn(move || {
        while finished.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
            eprintln!("{task}: {} s so far", started.elapsed().as_secs());
        }
    });
    work.await
}
