//! What a refilling worker costs the slowest hand-outs.

use std::time::Duration;

use anyhow::Result;

use super::{
    comparison::{Comparison, Turns},
    load::{Depth, Load, Plan},
    serving::{Bench, flat_out},
};
use crate::scheduling;

const PACE: u32 = 1000;
const VISITS: usize = 5000;
/// The worker takes a moment to notice a change, and the traffic.
const SETTLING: Duration = Duration::from_secs(2);
const TURNS: usize = 5;
/// What is to be left at the end. A pool that is within a minute of empty asks for proofs of work.
const RESERVE: Duration = Duration::from_secs(75);
/// The worker refills this pool, so that the one that visitors use stays above its low-water mark.
const OTHER_POOL: &str = "refilled";

impl Bench<'_> {
    pub const LATENCY_STAGES: u64 = 2;

    /// The p99 in milliseconds, with the worker refilling and with it resting.
    pub async fn latency(&self) -> Result<Comparison> {
        let (scratch, load) = (self.scratch, Load::new(self.scratch));
        let used_in = |time: Duration| (time * PACE).as_secs() as usize;
        let needed = 2 * TURNS * (VISITS + used_in(SETTLING)) + used_in(RESERVE);
        self.fill(needed).await?;
        scratch.set_target(needed, 0).await?;
        self.stage("latency while the worker rests and refills");
        let plan = Plan {
            pace: Some(PACE),
            ..flat_out(Depth::Challenge, VISITS)
        };
        let (worker, node) = (scratch.start("worker").await?, scratch.start("api").await?);
        // A real visitor does not wait for one of this machine's cores to read the reply.
        scheduling::prefer_this_thread();
        let mut p99s = Turns::default();
        for is_refilling in [false, true].repeat(TURNS) {
            let low_water = if is_refilling { 100 } else { 0 };
            scratch
                .set_pool(OTHER_POOL, 100 * needed, low_water)
                .await?;
            load.run(
                node.address,
                Plan {
                    time: SETTLING,
                    ..plan
                },
            )
            .await?;
            p99s.note(
                is_refilling,
                load.run(node.address, plan).await?.p99_milliseconds(),
            );
        }
        worker.stop().await?;
        node.stop().await?;
        scratch.set_pool(OTHER_POOL, 0, 0).await?;
        Ok(p99s.compare("p99 hand-out, the worker refilling against resting", "ms"))
    }
}
