//! What a busy worker, a large buffer and an open transaction cost. A shared machine's speed drifts
//! within a minute, so each is measured in turns with what it is compared to.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;

use super::{
    load::{Depth, Load, Plan, Run},
    scratch::Scratch,
    serving::{Bench, Serving, flat_out, note_peak},
};
use crate::db;

const OPEN_TRANSACTION: Duration = Duration::from_secs(60);
/// Before the transaction, and again after it.
const UNHINDERED: Duration = Duration::from_secs(15);
const BUFFER_TURNS: usize = 5;
const LATENCY_PACE: u32 = 1000;
const LATENCY_VISITS: usize = 5000;
const SETTLING: Duration = Duration::from_secs(2);
const LATENCY_TURNS: usize = 5;

#[derive(Debug, Serialize)]
pub struct Stress {
    /// At least ten times the entries of `Serving`, which the small buffer holds.
    pub buffered: usize,
    pub cycles_per_second_with_small_buffer: f64,
    pub cycles_per_second_with_large_buffer: f64,
    pub cycles_per_second_without_open_transaction: f64,
    pub cycles_per_second_with_open_transaction: f64,
    pub open_transaction_seconds: f64,
    pub p99_milliseconds_worker_resting: f64,
    pub p99_milliseconds_worker_refilling: f64,
    pub api_peak_mib: Option<f64>,
}

impl Bench<'_> {
    pub const STRESS_STAGES: u64 = 6;

    /// `twin` is another deployment, for the small buffer.
    pub async fn stress(&self, at_ease: &Serving, twin: &Scratch<'_>) -> Result<Stress> {
        let (mut load, mut peak) = (Load::new(self.scratch), None);
        let [resting, refilling] = self.latency(&load, &mut peak).await?;

        let entries = at_ease.entries;
        let used_in = |time: Duration| (at_ease.cycles_per_second * time.as_secs_f64()) as usize;
        // A fifth to spare, so that the transaction lasts its time.
        let (unhindered, hindered) = (used_in(UNHINDERED), used_in(OPEN_TRANSACTION) * 6 / 5);
        let buffered = (10 * entries).max(entries + 2 * unhindered + hindered);
        self.fill(buffered).await?;
        load.learn_answers().await?;
        let mut twin_load = Load::new(twin);
        Bench {
            scratch: twin,
            bar: self.bar,
        }
        .fill(entries)
        .await?;
        twin_load.learn_answers().await?;

        self.stage("whole cycles from a small buffer and a large one");
        let (node, twin_node) = (self.scratch.start("api").await?, twin.start("api").await?);
        let turn = flat_out(Depth::Cycle, entries / BUFFER_TURNS);
        let (mut small, mut large) = (Vec::new(), Vec::new());
        for _ in 0..BUFFER_TURNS {
            small.push(twin_load.run(twin_node.address, turn).await?);
            large.push(load.run(node.address, turn).await?);
        }
        twin_node.stop().await?;

        self.stage("whole cycles beside an open transaction");
        let cycles = |visits, time| {
            load.run(
                node.address,
                Plan {
                    time,
                    ..flat_out(Depth::Cycle, visits)
                },
            )
        };
        let before = cycles(unhindered, UNHINDERED).await?;
        let holder = db::bench::hold_transaction(&self.scratch.backend.db).await?;
        let held = cycles(hindered, OPEN_TRANSACTION).await?;
        drop(holder);
        let after = cycles(unhindered, UNHINDERED).await?;
        note_peak(&node, &mut peak);
        node.stop().await?;
        Ok(Stress {
            buffered,
            cycles_per_second_with_small_buffer: Run::overall_rate(&small),
            cycles_per_second_with_large_buffer: Run::overall_rate(&large),
            cycles_per_second_without_open_transaction: Run::overall_rate(&[before, after]),
            cycles_per_second_with_open_transaction: held.per_second(),
            open_transaction_seconds: held.took.as_secs_f64(),
            p99_milliseconds_worker_resting: resting,
            p99_milliseconds_worker_refilling: refilling,
            api_peak_mib: peak,
        })
    }

    /// The median p99 with the worker resting, and with it refilling.
    async fn latency(&self, load: &Load<'_>, peak: &mut Option<f64>) -> Result<[f64; 2]> {
        // Enough for every turn and its settling, should the worker add nothing.
        let needed = 3 * LATENCY_TURNS * LATENCY_VISITS;
        self.fill(needed).await?;
        self.stage("latency while the worker rests and refills");
        let plan = Plan {
            pace: Some(LATENCY_PACE),
            ..flat_out(Depth::Challenge, LATENCY_VISITS)
        };
        let worker = self.scratch.start("worker").await?;
        let node = self.scratch.start("api").await?;
        let mut p99s = [Vec::new(), Vec::new()];
        for _ in 0..LATENCY_TURNS {
            for (low_water, p99s) in [0, 100].into_iter().zip(&mut p99s) {
                self.scratch.set_target(100 * needed, low_water).await?;
                // The worker takes a moment to notice the change, and the traffic.
                let settling = Plan {
                    time: SETTLING,
                    ..plan
                };
                load.run(node.address, settling).await?;
                p99s.push(load.run(node.address, plan).await?.p99_milliseconds());
            }
        }
        note_peak(&node, peak);
        worker.stop().await?;
        node.stop().await?;
        Ok(p99s.map(|mut p99s| {
            p99s.sort_by(f64::total_cmp);
            p99s[LATENCY_TURNS / 2]
        }))
    }
}
