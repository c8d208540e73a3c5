//! Keeps a background job running after it panics, and counts the panics.

use std::{collections::BTreeMap, panic::AssertUnwindSafe, time::Duration};

use futures_util::FutureExt;
use parking_lot::Mutex;
use tokio_util::sync::CancellationToken;

/// A job that panics waits this long, and twice as long each time until a pass ends without one.
const FIRST_BACK_OFF: Duration = Duration::from_millis(500);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(30);

static PANICS: Mutex<BTreeMap<&'static str, i64>> = Mutex::new(BTreeMap::new());

/// How often each of this process's jobs has panicked.
pub fn panics() -> BTreeMap<&'static str, i64> {
    PANICS.lock().clone()
}

pub struct Supervisor {
    job: &'static str,
    back_off: Duration,
    stop: CancellationToken,
}

impl Supervisor {
    /// `stop` cuts a back-off short.
    pub fn new(job: &'static str, stop: CancellationToken) -> Self {
        // Prometheus sees no increase in a counter that first appears at 1.
        PANICS.lock().entry(job).or_default();
        Self {
            job,
            back_off: FIRST_BACK_OFF,
            stop,
        }
    }

    /// None if the pass panicked, once it is time to try again.
    pub async fn run<T>(&mut self, pass: impl Future<Output = T>) -> Option<T> {
        if let Ok(outcome) = AssertUnwindSafe(pass).catch_unwind().await {
            self.back_off = FIRST_BACK_OFF;
            return Some(outcome);
        }
        *PANICS.lock().entry(self.job).or_default() += 1;
        tracing::error!(
            "{} panicked, and starts again in {:?}",
            self.job,
            self.back_off
        );
        self.stop
            .run_until_cancelled(tokio::time::sleep(self.back_off))
            .await;
        self.back_off = (self.back_off * 2).min(LONGEST_BACK_OFF);
        None
    }
}
