//! The one loop that repeats every background job.

use std::time::Duration;

use anyhow::{Result, anyhow};
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use crate::log::Trouble;

/// Says when to run the next pass.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Next {
    /// There is more to do.
    Now,
    Later,
}

impl From<()> for Next {
    fn from((): ()) -> Self {
        Self::Later
    }
}

#[derive(Debug, Clone, Copy)]
pub struct JobSchedule {
    /// Names the work in the log, as in "sweeping failed".
    pub work: &'static str,
    pub pause: Duration,
    /// A pass that takes longer is dropped, so that a cut network cannot stall its job.
    pub limit: Duration,
}

#[derive(Clone, Default)]
pub struct Jobs {
    /// A long pass watches this, and ends early.
    pub stop: CancellationToken,
    tasks: TaskTracker,
}

impl Jobs {
    /// Runs `pass` on a copy of `state` now, and again until the jobs are stopped.
    pub fn repeat<State, Pass, Done>(
        &self,
        schedule: JobSchedule,
        state: &State,
        pass: impl Fn(State) -> Pass + Send + 'static,
    ) where
        State: Clone + Send + 'static,
        Pass: Future<Output = Result<Done>> + Send,
        Done: Into<Next> + Send,
    {
        let (state, stop) = (state.clone(), self.stop.clone());
        self.tasks.spawn(async move {
            let mut trouble = Trouble::new(schedule.work);
            while !stop.is_cancelled() {
                let running = tokio::time::timeout(schedule.limit, pass(state.clone()));
                let result = running
                    .await
                    .unwrap_or_else(|_| Err(anyhow!("it took over {:?}", schedule.limit)));
                let pause = match trouble.note(result).map(Into::into) {
                    Some(Next::Now) => continue,
                    Some(Next::Later) => schedule.pause,
                    None => schedule
                        .pause
                        .clamp(Duration::from_millis(500), Duration::from_secs(10)),
                };
                stop.run_until_cancelled(tokio::time::sleep(pause)).await;
            }
        });
    }

    /// Gives the passes that are running a moment to finish. Every job survives being cut off.
    pub async fn finish(&self) {
        self.stop.cancel();
        self.tasks.close();
        let _ = tokio::time::timeout(Duration::from_secs(3), self.tasks.wait()).await;
    }
}
