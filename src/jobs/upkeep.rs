//! What an API node does between requests.

use std::{sync::Arc, time::Instant};

use anyhow::Result;

use super::{Jobs, Schedule};
use crate::{db, gate::Gate};

pub fn start(gate: &Arc<Gate>, jobs: &Jobs) {
    jobs.repeat(
        Schedule::new("reading sites and pools", 500, 8),
        gate,
        async |gate| gate.directory.refresh().await,
    );
    jobs.repeat(
        Schedule::new("renewing leases", 250, 4),
        gate,
        async |gate| gate.stock.report().await,
    );
    jobs.repeat(
        Schedule::new("counting exposures", 1000, 30),
        gate,
        async |gate| gate.stock.record_usage().await,
    );
    jobs.repeat(
        Schedule::new("watching pool levels", 1000, 4),
        gate,
        watch_levels,
    );
}

async fn watch_levels(gate: Arc<Gate>) -> Result<()> {
    let levels = db::stock::levels(&gate.backend.db).await?;
    let snapshot = gate.directory.snapshot();
    let pools: Vec<_> = snapshot.pools.iter().map(|served| &served.pool).collect();
    gate.pressure.observe(Instant::now(), &pools, &levels);
    Ok(())
}
