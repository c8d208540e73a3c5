//! Repeats a step of start-up that a slow or restarting database cut short.

use std::time::{Duration, Instant};

use anyhow::Result;
use tokio_util::sync::CancellationToken;

use crate::{admin::AdminError, db::connect::is_passing, log::explain};

const PAUSE: Duration = Duration::from_millis(500);

pub struct StartRetry<'a> {
    deadline: Instant,
    stop: &'a CancellationToken,
}

impl<'a> StartRetry<'a> {
    /// All of the steps share one `wait`.
    pub fn new(wait: Duration, stop: &'a CancellationToken) -> Self {
        let deadline = Instant::now() + wait;
        Self { deadline, stop }
    }

    pub async fn run<T, E, Step>(&self, mut step: impl FnMut() -> Step) -> Result<T>
    where
        Step: Future<Output = Result<T, E>>,
        E: Into<anyhow::Error>,
    {
        loop {
            match step().await.map_err(E::into) {
                Err(error) if self.is_worth_retrying(&error) => {
                    tracing::warn!("waiting: {}", explain(&error));
                }
                outcome => return outcome,
            }
            tokio::time::sleep(PAUSE).await;
        }
    }

    fn is_worth_retrying(&self, error: &anyhow::Error) -> bool {
        let mut causes = error
            .chain()
            .filter_map(|cause| match cause.downcast_ref() {
                Some(AdminError::Database(cause)) => Some(cause),
                _ => cause.downcast_ref(),
            });
        causes.any(is_passing) && Instant::now() < self.deadline && !self.stop.is_cancelled()
    }
}
