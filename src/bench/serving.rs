//! How fast a worker refills and an API node serves, at ease and under stress.

use std::time::Duration;

use anyhow::Result;
use indicatif::ProgressBar;
use serde::Serialize;

use super::{
    load::{Depth, Load, Plan, Run},
    scratch::{Process, Scratch},
};
use crate::db;

const OPEN_TRANSACTION: Duration = Duration::from_secs(60);
const LATENCY_PACE: u32 = 1000;
const LATENCY_VISITS: usize = 5000;
const SETTLING: Duration = Duration::from_secs(2);
const LATENCY_TURNS: usize = 5;

#[derive(Debug, Serialize)]
pub struct Serving {
    /// In each measurement.
    pub entries: usize,
    pub refill_per_second: f64,
    /// A challenge and its image.
    pub pairs_per_second: f64,
    /// Those, a right answer and siteverify.
    pub cycles_per_second: f64,
    pub api_peak_mib: Option<f64>,
}

#[derive(Debug, Serialize)]
pub struct Stress {
    /// At least ten times the entries of `Serving`.
    pub buffered: usize,
    pub cycles_per_second_with_large_buffer: f64,
    pub cycles_per_second_with_open_transaction: f64,
    pub open_transaction_seconds: f64,
    pub p99_milliseconds_worker_resting: f64,
    pub p99_milliseconds_worker_refilling: f64,
    pub api_peak_mib: Option<f64>,
}

pub struct Bench<'a> {
    pub scratch: &'a Scratch<'a>,
    pub bar: &'a ProgressBar,
}

impl Bench<'_> {
    pub const SERVING_STAGES: u64 = 4;
    pub const STRESS_STAGES: u64 = 5;

    pub(super) fn stage(&self, message: &'static str) {
        self.bar.inc(1);
        self.bar.set_message(message);
    }

    pub(super) async fn fill(&self, entries: usize) -> Result<f64> {
        self.stage("filling the pool");
        let report = |done: f64| {
            self.bar
                .set_message(format!("filling the pool, {:.0}%", done * 100.0))
        };
        self.scratch.fill(entries, report).await
    }

    /// Runs a new API node through `plan`, and notes the most memory that it used.
    async fn measure(&self, load: &Load<'_>, plan: Plan, peak: &mut Option<f64>) -> Result<Run> {
        let node = self.scratch.start("api").await?;
        let run = load.run(node.address, plan).await?;
        note_peak(&node, peak);
        node.stop().await?;
        Ok(run)
    }

    pub async fn serving(&self, entries: usize) -> Result<Serving> {
        let (mut load, mut peak) = (Load::new(self.scratch), None);
        let refill_per_second = self.fill(entries).await?;
        load.learn_answers().await?;
        self.stage("whole cycles");
        let cycles = self
            .measure(&load, flat_out(Depth::Cycle, entries), &mut peak)
            .await?;
        self.fill(entries).await?;
        self.stage("challenges and images");
        let pairs = self
            .measure(&load, flat_out(Depth::Image, entries), &mut peak)
            .await?;
        Ok(Serving {
            entries,
            refill_per_second,
            pairs_per_second: pairs.per_second(),
            cycles_per_second: cycles.per_second(),
            api_peak_mib: peak,
        })
    }

    /// The median p99 with the worker resting, and with it refilling. They take turns, so that a
    /// slow spell of the machine falls on both.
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

    pub async fn stress(&self, at_ease: &Serving) -> Result<Stress> {
        let (mut load, mut peak) = (Load::new(self.scratch), None);
        let [resting, refilling] = self.latency(&load, &mut peak).await?;
        let entries = at_ease.entries;
        let for_a_minute =
            (at_ease.cycles_per_second * OPEN_TRANSACTION.as_secs_f64() * 1.1) as usize;
        let buffered = (10 * entries).max(entries + for_a_minute);
        self.fill(buffered).await?;
        load.learn_answers().await?;
        self.stage("whole cycles from a large buffer");
        let large = self
            .measure(&load, flat_out(Depth::Cycle, entries), &mut peak)
            .await?;

        self.stage("whole cycles beside an open transaction");
        let holder = db::bench::hold_transaction(&self.scratch.folder.database.options).await?;
        let plan = Plan {
            time: OPEN_TRANSACTION,
            ..flat_out(Depth::Cycle, buffered - entries)
        };
        let held = self.measure(&load, plan, &mut peak).await?;
        drop(holder);
        Ok(Stress {
            buffered,
            cycles_per_second_with_large_buffer: large.per_second(),
            cycles_per_second_with_open_transaction: held.per_second(),
            open_transaction_seconds: held.took.as_secs_f64(),
            p99_milliseconds_worker_resting: resting,
            p99_milliseconds_worker_refilling: refilling,
            api_peak_mib: peak,
        })
    }
}

fn note_peak(node: &Process, peak: &mut Option<f64>) {
    *peak = node
        .memory_mib("VmHWM")
        .map(|mib| mib.max(peak.unwrap_or(0.0)));
}

fn flat_out(depth: Depth, visits: usize) -> Plan {
    Plan {
        depth,
        visits,
        time: Duration::MAX,
        pace: None,
    }
}
