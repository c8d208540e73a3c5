//! How fast a worker refills and an API node serves.

use std::time::Duration;

use anyhow::Result;
use indicatif::ProgressBar;
use serde::Serialize;

use super::{
    load::{Depth, Load, Plan, Run},
    scratch::{Process, Scratch},
};

/// Of the visits. Meanwhile a new node connects to the database and learns how far ahead to claim.
const WARM_UP_PERCENT: usize = 20;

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
pub struct Cycles {
    pub entries: usize,
    pub refill_per_second: f64,
    pub cycles_per_second: f64,
    pub api_peak_mib: Option<f64>,
}

pub struct Bench<'a> {
    pub scratch: &'a Scratch<'a>,
    pub bar: &'a ProgressBar,
}

impl Bench<'_> {
    pub const SERVING_STAGES: u64 = 4;
    pub const CYCLES_STAGES: u64 = 2;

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
        // A pool that drains towards its low-water mark asks for proofs. One above its target does not.
        self.scratch.set_target(1, 0).await?;
        let node = self.scratch.start("api").await?;
        let part = |visits| load.run(node.address, Plan { visits, ..plan });
        let warm_up = plan.visits * WARM_UP_PERCENT / 100;
        part(warm_up).await?;
        let run = part(plan.visits - warm_up).await?;
        note_peak(&node, peak);
        node.stop().await?;
        Ok(run)
    }

    /// Fills the pool, and empties it in whole cycles.
    pub async fn cycles(&self, entries: usize) -> Result<Cycles> {
        let (mut load, mut peak) = (Load::new(self.scratch), None);
        let refill_per_second = self.fill(entries).await?;
        load.learn_answers().await?;
        self.stage("whole cycles");
        let run = self
            .measure(&load, flat_out(Depth::Cycle, entries), &mut peak)
            .await?;
        Ok(Cycles {
            entries,
            refill_per_second,
            cycles_per_second: run.per_second(),
            api_peak_mib: peak,
        })
    }

    pub async fn serving(&self, entries: usize) -> Result<Serving> {
        let cycles = self.cycles(entries).await?;
        let (load, mut peak) = (Load::new(self.scratch), cycles.api_peak_mib);
        self.fill(entries).await?;
        self.stage("challenges and images");
        let pairs = self
            .measure(&load, flat_out(Depth::Image, entries), &mut peak)
            .await?;
        Ok(Serving {
            entries,
            refill_per_second: cycles.refill_per_second,
            pairs_per_second: pairs.per_second(),
            cycles_per_second: cycles.cycles_per_second,
            api_peak_mib: peak,
        })
    }
}

pub(super) fn note_peak(node: &Process, peak: &mut Option<f64>) {
    *peak = node
        .memory_mib("VmHWM")
        .map(|mib| mib.max(peak.unwrap_or(0.0)));
}

pub(super) fn flat_out(depth: Depth, visits: usize) -> Plan {
    Plan {
        depth,
        visits,
        time: Duration::MAX,
        pace: None,
    }
}
