//! The one loop that repeats every background job.

use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use crate::{
    db::Db,
    log::{Trouble, supervisor::Supervisor},
};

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
    db: Option<Db>,
}

impl Jobs {
    /// The same jobs. Those that are added through the result start again after a failover.
    pub fn following(&self, db: &Db) -> Self {
        Self {
            db: Some(db.clone()),
            ..self.clone()
        }
    }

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
        let (state, stop, db) = (state.clone(), self.stop.clone(), self.db.clone());
        self.tasks.spawn(async move {
            let mut trouble = Trouble::new(schedule.work);
            let mut supervisor = Supervisor::new(schedule.work, stop.clone());
            while !stop.is_cancelled() {
                // Boxed, since each wrapper would hold another copy of it on the stack.
                let running = run_pass(Box::pin(pass(state.clone())), schedule.limit, db.as_ref());
                let Some(result) = supervisor.run(running).await else {
                    continue;
                };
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

async fn run_pass<Done>(
    pass: impl Future<Output = Result<Done>>,
    limit: Duration,
    db: Option<&Db>,
) -> Result<Done> {
    let limited = tokio::time::timeout(limit, pass);
    let ended = match db {
        Some(db) => (db.unless_moved(limited).await).context("its connection was replaced")?,
        None => limited.await,
    };
    ended.unwrap_or_else(|_| Err(anyhow!("it took over {limit:?}")))
}

#[cfg(test)]
mod tests {
    use tokio::{sync::mpsc, time::Instant};

    use super::*;
    use crate::log::supervisor::panics;

    #[tokio::test]
    async fn a_job_that_panics_is_counted_and_starts_again_after_longer_and_longer_waits() {
        let schedule = JobSchedule {
            work: "panicking",
            pause: Duration::ZERO,
            limit: Duration::MAX,
        };
        let (jobs, (passes, mut started)) = (Jobs::default(), mpsc::unbounded_channel());
        jobs.repeat(schedule, &passes, async |passes| -> Result<()> {
            passes.send(Instant::now())?;
            panic!("on purpose")
        });
        let mut next = async || started.recv().await.unwrap();
        let (first, second, third) = (next().await, next().await, next().await);
        assert!(
            second - first >= Duration::from_millis(500)
                && third - second >= Duration::from_secs(1)
        );
        jobs.finish().await;
        assert_eq!(panics()["panicking"], 3);
    }
}
