//! What this API node has handed out, graded and verified.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use prometheus_client::registry::Registry;

use super::series::{counters, label};
use crate::{
    buffer::shelf::Tally,
    gate::{Gate, statistics::GuardOutcome},
};

pub fn register(gate: &Gate, registry: &mut Registry) {
    let snapshot = gate.directory.snapshot();
    let by_pool = |counter: fn(&Tally) -> &AtomicU64| {
        snapshot.pools.iter().map(move |served| {
            (
                label("pool", &served.pool.name),
                total(counter(&served.shelf.tally)),
            )
        })
    };
    counters(
        registry,
        "stockade_challenges",
        "Entries handed out",
        by_pool(|tally| &tally.handed),
    );
    counters(
        registry,
        "stockade_misses",
        "Requests that found the pool empty",
        by_pool(|tally| &tally.missed),
    );
    let ended = |outcome, counter| {
        by_pool(counter)
            .map(move |(pool, count)| ([pool, label("outcome", outcome)].concat(), count))
    };
    counters(
        registry,
        "stockade_attempts",
        "Attempts, by how they ended",
        ended("passed", |tally| &tally.passed).chain(ended("failed", |tally| &tally.failed)),
    );
    let decisions = gate
        .decisions
        .since_start()
        .into_iter()
        .map(|(series, count)| {
            let labels = [
                label("decision", series.action),
                label("reason", series.cause),
                label("level", &series.level.to_string()),
            ];
            (labels.concat(), count as f64)
        });
    counters(
        registry,
        "stockade_decisions",
        "Attempts, by what they had to do, why, and their level of risk",
        decisions,
    );
    let verdicts = ["rejected", "accepted"].into_iter().zip(&gate.verdicts);
    counters(
        registry,
        "stockade_verifications",
        "Passes that sites' servers sent to siteverify",
        verdicts.map(|(outcome, count)| (label("outcome", outcome), total(count))),
    );
    let checks = GuardOutcome::ALL.into_iter().zip(&gate.guard_outcomes);
    counters(
        registry,
        "stockade_guard_checks",
        "Requests that a proxy asked the guard about",
        checks.map(|(outcome, count)| (label("outcome", outcome), total(count))),
    );
}

fn total(counter: &AtomicU64) -> f64 {
    counter.load(Relaxed) as f64
}
