//! What an API node does between requests.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;

use crate::{
    db,
    gate::Gate,
    worker::jobs::{JobSchedule, Jobs},
};

pub fn start(gate: &Arc<Gate>, jobs: &Jobs) {
    jobs.repeat(
        JobSchedule {
            work: "reading sites and pools",
            pause: Duration::from_millis(500),
            limit: Duration::from_secs(15),
        },
        gate,
        async |gate| gate.directory.refresh().await,
    );
    jobs.repeat(
        JobSchedule {
            work: "renewing leases",
            pause: Duration::from_millis(250),
            limit: Duration::from_secs(4),
        },
        gate,
        async |gate| gate.stock.report().await,
    );
    jobs.repeat(
        JobSchedule {
            work: "counting exposures",
            pause: Duration::from_secs(1),
            limit: Duration::from_secs(30),
        },
        gate,
        async |gate| gate.stock.record_usage().await,
    );
    jobs.repeat(
        JobSchedule {
            work: "watching pool levels",
            pause: Duration::from_secs(1),
            limit: Duration::from_secs(4),
        },
        gate,
        watch_levels,
    );
    jobs.repeat(
        JobSchedule {
            work: "exchanging counts",
            pause: Duration::from_millis(500),
            limit: Duration::from_secs(8),
        },
        gate,
        async |gate| gate.exchange_counts().await,
    );
    jobs.repeat(
        JobSchedule {
            work: "learning usual rates",
            pause: Duration::from_secs(1),
            limit: Duration::from_secs(8),
        },
        gate,
        async |gate| {
            Ok((gate.counts.surges)
                .learn(&gate.backend.db, gate.counts.now())
                .await?)
        },
    );
    jobs.repeat(
        JobSchedule {
            work: "recording decisions",
            pause: Duration::from_secs(1),
            limit: Duration::from_secs(8),
        },
        gate,
        async |gate| {
            gate.decisions.save(&gate.backend.db).await?;
            Ok(gate.statistics.save(&gate.backend.db).await?)
        },
    );
}

async fn watch_levels(gate: Arc<Gate>) -> Result<()> {
    let levels = db::stock::levels(&gate.backend.db).await?;
    let snapshot = gate.directory.snapshot();
    let pools: Vec<_> = snapshot.pools.iter().map(|served| &served.pool).collect();
    gate.pressure.observe(Instant::now(), &pools, &levels);
    Ok(())
}
