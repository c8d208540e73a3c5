//! Makes the scheduled rotation runs, and sweeps the library's objects.

use std::{sync::Arc, time::Duration};

use anyhow::Result;

use super::{
    jobs::{JobSchedule, Jobs},
    ticker::Ticker,
};
use crate::{
    kinds::meaning::Lexicon,
    library::{policy, rotation, sweep::sweep},
    storage::Backend,
};

/// A run takes as long as its inbox does, and one that is cut off carries on where it was.
const LONGEST_RUN_SECONDS: u64 = 6 * 3600;

pub async fn start(backend: &Backend, lexicon: &Arc<Lexicon>, jobs: &Jobs) -> Result<()> {
    jobs.repeat(
        JobSchedule {
            work: "sweeping pictures",
            pause: Duration::from_secs(5),
            limit: Duration::from_mins(10),
        },
        backend,
        async |backend| sweep(&backend).await,
    );
    let ticker = Arc::new(Ticker::start(jobs.stop.clone()).await?);
    jobs.repeat(
        JobSchedule {
            work: "rotating the library",
            pause: Duration::ZERO,
            limit: Duration::from_secs(LONGEST_RUN_SECONDS),
        },
        &(backend.clone(), lexicon.clone(), ticker),
        async |(backend, lexicon, ticker)| {
            pass(&backend, &lexicon).await?;
            ticker.tick().await;
            Ok(())
        },
    );
    Ok(())
}

async fn pass(backend: &Backend, lexicon: &Arc<Lexicon>) -> Result<()> {
    let Some(schedule) = policy::read(backend, &backend.db).await?.schedule()? else {
        return Ok(());
    };
    if let Some(run) = rotation::rotate_if_due(backend, lexicon, &schedule).await? {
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
