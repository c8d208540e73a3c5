//! Adds an API node's counters to the history, off the request path.

use std::{
    collections::HashMap,
    sync::{Arc, Weak, atomic::Ordering::Relaxed},
    time::{Duration, Instant},
};

use anyhow::Result;
use chrono::Utc;
use parking_lot::Mutex;

use crate::{
    buffer::shelf::Shelf,
    db::{self, history::Counts},
    gate::Gate,
    worker::jobs::{JobSchedule, Jobs},
};

/// A shelf's counters as they were last read.
#[derive(Default)]
struct Seen {
    /// A pool that is served again gets a new shelf, which counts from zero.
    shelf: Weak<Shelf>,
    totals: [u64; 4],
    /// The busiest second so far of this minute, counted from 1970.
    minute: i64,
    peak: u64,
}

impl Seen {
    fn advance(&mut self, pool_id: i64, totals: [u64; 4], minute: i64, seconds: f64) -> Counts {
        let before = std::mem::replace(&mut self.totals, totals);
        let [handed, missed, passed, failed] = std::array::from_fn(|at| totals[at] - before[at]);
        if std::mem::replace(&mut self.minute, minute) != minute {
            self.peak = 0;
        }
        let rate = ((handed + missed) as f64 / seconds.max(1.0)).ceil() as u64;
        // Only the rise is sent, so the row comes to hold the sum of the nodes' peaks.
        let peak = rate.saturating_sub(self.peak);
        self.peak += peak;
        Counts {
            pool_id,
            handed,
            missed,
            peak,
            passed,
            failed,
            rendered: 0,
        }
    }
}

pub struct DemandRecorder {
    gate: Arc<Gate>,
    /// When the counters were last read, and what they said, by pool id.
    seen: Mutex<(Instant, HashMap<i64, Seen>)>,
}

impl DemandRecorder {
    pub fn start(gate: &Arc<Gate>, jobs: &Jobs) -> Arc<Self> {
        let demand = Arc::new(Self {
            gate: gate.clone(),
            seen: Mutex::new((Instant::now(), HashMap::new())),
        });
        let schedule = JobSchedule {
            work: "recording demand",
            pause: Duration::from_secs(1),
            limit: Duration::from_secs(4),
        };
        jobs.repeat(schedule, &demand, async |demand| demand.save().await);
        demand
    }

    /// What cannot be saved is dropped: an outage's misses, saved all at once when it ends, would
    /// look like a peak that no pool could cover.
    pub async fn save(&self) -> Result<()> {
        let now = Utc::now();
        let counts = self.read(now.timestamp() / 60);
        Ok(db::history::add(&self.gate.backend.db, now, &counts).await?)
    }

    fn read(&self, minute: i64) -> Vec<Counts> {
        let (read_at, known) = &mut *self.seen.lock();
        let seconds = std::mem::replace(read_at, Instant::now())
            .elapsed()
            .as_secs_f64();
        let mut earlier = std::mem::take(known);
        let mut changes = Vec::new();
        for served in &self.gate.directory.snapshot().pools {
            let (shelf, tally) = (Arc::downgrade(&served.shelf), &served.shelf.tally);
            let same = earlier
                .remove(&served.pool.id)
                .filter(|seen| seen.shelf.ptr_eq(&shelf));
            let mut seen = Seen {
                shelf,
                ..same.unwrap_or_default()
            };
            let totals = [&tally.handed, &tally.missed, &tally.passed, &tally.failed]
                .map(|counter| counter.load(Relaxed));
            if totals != seen.totals {
                changes.push(seen.advance(served.pool.id, totals, minute, seconds));
            }
            known.insert(served.pool.id, seen);
        }
        changes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_sent_adds_up_to_each_minutes_total_and_busiest_second() {
        let mut seen = Seen::default();
        let readings = [(10, 7), (40, 7), (45, 7), (65, 8)];
        let sent = readings.map(|(handed, minute)| seen.advance(1, [handed, 0, 0, 0], minute, 1.0));
        assert_eq!(sent.map(|counts| counts.handed), [10, 30, 5, 20]);
        assert_eq!(sent.map(|counts| counts.peak), [10, 20, 0, 20]);
    }
}
