//! Wakes timed jobs once a second. The scheduler only ticks: it fixes a zone's offset at start-up
//! and forgets missed runs, so each job's next run is kept in the database.

use std::sync::Arc;

use anyhow::Result;
use tokio::sync::Notify;
use tokio_cron_scheduler::{Job, JobScheduler};
use tokio_util::sync::CancellationToken;

pub struct Ticker {
    ticks: Arc<Notify>,
    stop: CancellationToken,
    _scheduler: JobScheduler,
}

impl Ticker {
    pub async fn start(stop: CancellationToken) -> Result<Self> {
        let (scheduler, ticks) = (JobScheduler::new().await?, Arc::new(Notify::new()));
        let tick = ticks.clone();
        let job = Job::new("* * * * * *", move |_, _| tick.notify_one())?;
        scheduler.add(job).await?;
        scheduler.start().await?;
        Ok(Self {
            ticks,
            stop,
            _scheduler: scheduler,
        })
    }

    /// Returns at the next tick, or when the jobs are stopped. Missed ticks count as one.
    pub async fn tick(&self) {
        self.stop.run_until_cancelled(self.ticks.notified()).await;
    }
}
