//! Repeats a step that a slow or restarting database cut short.

use std::time::{Duration, Instant};

use anyhow::{Error, Result};
use tokio_util::sync::CancellationToken;

use super::{connect::is_passing, database::Unreachable};

const PAUSE: Duration = Duration::from_millis(250);

/// A command waits only as long as a restart of the database takes.
const COMMAND_WAIT: Duration = Duration::from_secs(2);

pub struct Retry<'a> {
    deadline: Instant,
    stop: CancellationToken,
    waiting: &'a (dyn Fn(&Error) + Sync),
}

impl<'a> Retry<'a> {
    /// All of the steps share one `wait`. `waiting` is told of each failure that is tried again.
    pub fn new(
        wait: Duration,
        stop: &CancellationToken,
        waiting: &'a (dyn Fn(&Error) + Sync),
    ) -> Self {
        Self {
            deadline: Instant::now() + wait,
            stop: stop.clone(),
            waiting,
        }
    }

    pub fn briefly() -> Self {
        Self::new(COMMAND_WAIT, &CancellationToken::new(), &|_| {})
    }

    pub async fn run<T, E, Step>(&self, mut step: impl FnMut() -> Step) -> Result<T>
    where
        Step: Future<Output = Result<T, E>>,
        E: Into<Error>,
    {
        loop {
            match step().await.map_err(E::into) {
                Err(error) if self.is_worth_retrying(&error) => (self.waiting)(&error),
                outcome => return outcome,
            }
            tokio::time::sleep(PAUSE).await;
        }
    }

    fn is_worth_retrying(&self, error: &Error) -> bool {
        let can_end = error.chain().any(|cause| match cause.downcast_ref() {
            Some(Unreachable(refusals)) => refusals.is_passing(),
            None => cause.downcast_ref().is_some_and(is_passing),
        });
        can_end && Instant::now() < self.deadline && !self.stop.is_cancelled()
    }
}
