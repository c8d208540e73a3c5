//! How fast a worker refills and an API node serves, at ease and under stress.

use std::time::Duration;

use anyhow::Result;
use indicatif::ProgressBar;
use serde::Serialize;

use super::{
    load::{Depth, Load, Plan, Run},
    scratch::Scratch,
};
use crate::db;

const OPEN_TRANSACTION: Duration = Duration::from_secs(60);
const LATENCY_PACE: u32 = 1000;
const LATENCY_VISITS: usize = 15_000;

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
    pub const STRESS_STAGES: u64 = 6;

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
        *peak = node
            .memory_mib("VmHWM")
            .map(|mib| mib.max(peak.unwrap_or(0.0)));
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

    pub async fn stress(&self, at_ease: &Serving) -> Result<Stress> {
        let (mut load, mut peak) = (Load::new(self.scratch), None);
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

        self.fill(2 * LATENCY_VISITS).await?;
        let plan = Plan {
            pace: Some(LATENCY_PACE),
            ..flat_out(Depth::Challenge, LATENCY_VISITS)
        };
        self.stage("latency with no worker");
        let resting = self.measure(&load, plan, &mut peak).await?;
        self.stage("latency while the worker refills");
        self.scratch.set_target(1000 * LATENCY_VISITS).await?;
        let worker = self.scratch.start("worker").await?;
        let refilling = self.measure(&load, plan, &mut peak).await?;
        worker.stop().await?;
        Ok(Stress {
            buffered,
            cycles_per_second_with_large_buffer: large.per_second(),
            cycles_per_second_with_open_transaction: held.per_second(),
            open_transaction_seconds: held.took.as_secs_f64(),
            p99_milliseconds_worker_resting: resting.p99_milliseconds(),
            p99_milliseconds_worker_refilling: refilling.p99_milliseconds(),
            api_peak_mib: peak,
        })
    }
}

fn flat_out(depth: Depth, visits: usize) -> Plan {
    Plan {
        depth,
        visits,
        time: Duration::MAX,
        pace: None,
    }
}
