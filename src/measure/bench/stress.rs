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
        let p99 = self.latency().await?;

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
            p99_milliseconds_worker_resting: p99.baseline,
            p99_milliseconds_worker_refilling: p99.subject,
            api_peak_mib: peak,
        })
    }
}
