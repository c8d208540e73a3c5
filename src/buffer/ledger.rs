//! Tells the database what this node has handed out, off the request path.

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use anyhow::Result;
use tokio::time::Instant;

use super::{
    shelf::Shelf,
    stock::{Licence, Stock},
};
use crate::db;

/// Half the lease, and half the time that a block may take to reach every node.
const LICENCE: Duration = Duration::from_secs(5);

pub struct Ledger {
    node_id: i64,
    measured_at: Instant,
    handed: u64,
    rate: f64,
}

impl Ledger {
    pub fn new() -> Self {
        Self {
            node_id: rand::random(),
            measured_at: Instant::now(),
            handed: 0,
            rate: 0.0,
        }
    }

    /// Challenges a second since the last call, unless the node was and still is idle.
    fn measure(&mut self, shelves: &[Arc<Shelf>]) -> Option<f64> {
        let handed = shelves
            .iter()
            .map(|shelf| shelf.tally.handed.load(Relaxed))
            .sum::<u64>();
        let rate = handed.saturating_sub(self.handed) as f64
            / self.measured_at.elapsed().as_secs_f64().max(0.1);
        let was = std::mem::replace(&mut self.rate, rate);
        (self.measured_at, self.handed) = (Instant::now(), handed);
        (was > 0.0 || rate > 0.0).then_some(rate)
    }
}

impl Stock {
    /// Renews the leases, finishes or returns the packs that have left a shelf, and extends the
    /// licence to hand out.
    pub async fn report(&self) -> Result<()> {
        let mut ledger = self.ledger.lock().await;
        let started = Instant::now();
        let shelves: Vec<Arc<Shelf>> = self
            .shelves
            .lock()
            .values()
            .map(|(shelf, _)| shelf.clone())
            .collect();
        self.closing.lock().retain(|shelf| {
            // Checked first: whoever else has the shelf may yet add a pack to it.
            let shared = Arc::strong_count(shelf) > 1;
            shelf.clear();
            self.account(shelf);
            shared
        });
        let held: Vec<_> = shelves.iter().map(|shelf| self.account(shelf)).collect();

        let mut reports = self.unreported.lock().clone();
        let last_words = reports.len();
        reports.extend(held.iter().flatten());
        let standings = if reports.is_empty() {
            Vec::new()
        } else {
            db::packs::report(&self.backend.db, &reports).await?
        };
        self.unreported.lock().drain(..last_words);
        for (shelf, asked) in shelves.iter().zip(&held) {
            shelf.review(asked, &standings);
        }

        let withdrawn = self.backend.library.withdrawn().await?;
        let lapsed = !self.is_licensed();
        self.licence.store(Arc::new(Licence {
            until: started + LICENCE,
            withdrawn,
        }));
        if lapsed {
            shelves
                .iter()
                .for_each(|shelf| shelf.restocked.notify_waiters());
        }
        if let Some(rate) = ledger.measure(&shelves) {
            db::nodes::report(&self.backend.db, ledger.node_id, rate).await?;
        }
        Ok(())
    }

    fn account(&self, shelf: &Shelf) -> Vec<db::packs::Report> {
        let (left, held) = shelf.account(&mut self.usage.lock());
        self.unreported.lock().extend(left);
        held
    }

    /// Adds to the pictures' counts. What cannot be written now is kept for the next call.
    pub async fn record_usage(&self) -> Result<()> {
        let usage = std::mem::take(&mut *self.usage.lock());
        let result = self.backend.library.record(&usage).await;
        if result.is_err() {
            let pending = &mut *self.usage.lock();
            for (from, to) in [
                (usage.shown, &mut pending.shown),
                (usage.unseen, &mut pending.unseen),
                (usage.confusing, &mut pending.confusing),
            ] {
                from.into_iter()
                    .for_each(|(picture, count)| *to.entry(picture).or_default() += count);
            }
        }
        result
    }
}
