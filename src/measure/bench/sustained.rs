//! The whole cycles a second that a machine keeps up, with the worker replacing every entry.

use std::{cell::Cell, time::Duration};

use anyhow::Result;
use serde::Serialize;
use tokio::time::{Instant, sleep, sleep_until};

use super::{
    load::{Depth, Load, Plan},
    serving::{Bench, flat_out},
};

/// Visitors come at the pace that would use up, in this many seconds, what the pool holds above its
/// starting level. So the level settles where they take just what the worker makes.
const CATCHING_UP: f64 = 2.0;
/// Several times that, for the level to settle before the measurement.
const WARM_UP: Duration = Duration::from_secs(15);
const SAMPLING: Duration = Duration::from_millis(250);
/// The slowest pace. Each visitor books a turn ahead, so a slower one would hold all of them up.
const SLOWEST: f64 = 50.0;
const DEFAULT_LOW_WATER_PERCENT: i32 = 25;

#[derive(Debug, Serialize)]
pub struct Sustained {
    pub kind: &'static str,
    pub seconds: f64,
    pub cycles_per_second: f64,
    /// Entries ready.
    pub first_level: usize,
    pub last_level: usize,
    pub lowest_level: usize,
    pub highest_level: usize,
    pub api_peak_mib: Option<f64>,
}

impl Bench<'_> {
    pub const SUSTAINED_STAGES: u64 = 2;

    /// The level starts at `floor`, and stays under the low-water mark, where the worker never rests.
    pub async fn sustained(&self, floor: usize, time: Duration) -> Result<Sustained> {
        let (scratch, load) = (self.scratch, Load::new(self.scratch));
        self.fill(floor).await?;
        let target = (16 * floor).max(100_000);
        let pool = scratch
            .set_target(target, DEFAULT_LOW_WATER_PERCENT)
            .await?;
        let (worker, node) = (scratch.start("worker").await?, scratch.start("api").await?);
        self.stage("whole cycles, as fast as the worker keeps up");

        let (pace, next_turn) = (Cell::new(SLOWEST), Cell::new(Instant::now()));
        let run_for = async |time| {
            let mut levels = vec![scratch.ready(pool).await?];
            let turn = async || {
                let at = next_turn.get().max(Instant::now() - SAMPLING);
                next_turn.set(at + Duration::from_secs(1).div_f64(pace.get()));
                sleep_until(at).await;
            };
            let steering = async {
                loop {
                    let level = scratch.ready(pool).await?;
                    pace.set((level.saturating_sub(floor) as f64 / CATCHING_UP).max(SLOWEST));
                    levels.push(level);
                    sleep(SAMPLING).await;
                }
            };
            let plan = Plan {
                time,
                ..flat_out(Depth::Cycle, usize::MAX)
            };
            let run = tokio::select! {
                run = load.run_in_turns(node.address, plan, turn) => run,
                failed = steering => failed,
            };
            anyhow::Ok((run?, levels))
        };
        run_for(WARM_UP.min(time)).await?;
        let (run, levels) = run_for(time).await?;
        let api_peak_mib = node.memory_mib("VmHWM");
        node.stop().await?;
        worker.stop().await?;
        Ok(Sustained {
            kind: scratch.kind,
            seconds: run.took.as_secs_f64(),
            cycles_per_second: run.per_second(),
            first_level: levels[0],
            last_level: levels[levels.len() - 1],
            lowest_level: levels.iter().copied().min().unwrap_or(0),
            highest_level: levels.iter().copied().max().unwrap_or(0),
            api_peak_mib,
        })
    }
}
