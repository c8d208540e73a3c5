//! The whole cycles a second that a machine keeps up, with the worker replacing every entry.

use std::{cell::Cell, collections::HashSet, time::Duration};

use anyhow::Result;
use serde::Serialize;
use tokio::time::{Instant, sleep, sleep_until};

use super::{
    load::{Depth, Load, Plan},
    serving::{Bench, flat_out},
};
use crate::db;

/// Until then the worker is still decoding pictures, and nothing is old enough to be swept.
const WARM_UP: Duration = Duration::from_secs(30);
const POLLING: Duration = Duration::from_millis(50);
/// The level is read at every so many polls.
const POLLS_TO_A_SAMPLE: usize = 10;
/// Visitors come at the pace that would take the new entries in this time.
const SPREAD: Duration = Duration::from_millis(150);
/// New entries past this many are left in the pool. Taking them would make the level fall by more
/// than its usual swing, and the node would ask for proofs of work.
const MOST_NEW: u32 = 600;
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

/// Lets in one visitor for each entry that the worker has added.
struct Pacer {
    new_entries: Cell<u32>,
    /// Visitors queue for it.
    next_turn: tokio::sync::Mutex<Instant>,
}

impl Pacer {
    fn add(&self, entries: u32) {
        self.new_entries.update(|new| (new + entries).min(MOST_NEW));
    }

    async fn turn(&self) {
        let mut next_turn = self.next_turn.lock().await;
        while self.new_entries.get() == 0 {
            sleep(POLLING / 10).await;
        }
        let gap = (SPREAD / self.new_entries.get()).min(POLLING / 10);
        self.new_entries.update(|new| new - 1);
        *next_turn = (*next_turn).max(Instant::now() - POLLING / 10) + gap;
        if *next_turn > Instant::now() {
            sleep_until(*next_turn).await;
        }
    }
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

        let pacer = Pacer {
            new_entries: Cell::new(0),
            next_turn: Instant::now().into(),
        };
        let unserved = || db::bench::unserved_packs(&scratch.backend.db);
        let mut known: HashSet<_> = unserved().await?.into_iter().collect();
        let mut run_for = async |time| {
            let mut levels = vec![scratch.ready(pool).await?];
            let watching = async {
                loop {
                    for _ in 0..POLLS_TO_A_SAMPLE {
                        sleep(POLLING).await;
                        let packs: HashSet<_> = unserved().await?.into_iter().collect();
                        pacer.add(
                            packs
                                .difference(&known)
                                .map(|(_, entries)| *entries as u32)
                                .sum(),
                        );
                        known = packs;
                    }
                    levels.push(scratch.ready(pool).await?);
                }
            };
            let plan = Plan {
                time,
                ..flat_out(Depth::Cycle, usize::MAX)
            };
            let run = tokio::select! {
                run = load.run_in_turns(node.address, plan, async || pacer.turn().await) => run,
                failed = watching => failed,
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
