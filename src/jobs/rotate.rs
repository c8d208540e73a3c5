//! Makes the scheduled rotation runs, and sweeps the library's objects.

use std::sync::Arc;

use anyhow::Result;

use super::{Jobs, Schedule, schedule::Ticker};
use crate::{backend::Backend, library::cron};

/// A run takes as long as its inbox does, and one that is cut off carries on where it was.
const LONGEST_RUN_SECONDS: u64 = 6 * 3600;

pub async fn start(backend: &Backend, jobs: &Jobs) -> Result<()> {
    jobs.repeat(
        Schedule::new("sweeping pictures", 5000, 600),
        backend,
        async |backend| backend.library.sweep().await,
    );
    let Some(schedule) = backend.settings.rotation.schedule()? else {
        return Ok(());
    };
    let ticker = Arc::new(Ticker::start(jobs.stop.clone()).await?);
    jobs.repeat(
        Schedule::new("rotating the library", 0, LONGEST_RUN_SECONDS),
        &(backend.clone(), schedule, ticker),
        async |(backend, schedule, ticker)| {
            pass(&backend, &schedule).await?;
            ticker.tick().await;
            Ok(())
        },
    );
    Ok(())
}

async fn pass(backend: &Backend, schedule: &cron::Schedule) -> Result<()> {
    if let Some(run) = backend.library.rotate_if_due(schedule).await? {
        tracing::info!(
            run.imported,
            run.eased,
            run.retired,
            run.promoted,
            "rotated the library"
        );
        for warning in run.warnings {
            tracing::warn!("{warning}");
        }
    }
    Ok(())
}
