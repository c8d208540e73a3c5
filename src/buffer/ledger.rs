//! What a node remembers from one report to the database until the next.

use std::sync::{Arc, atomic::Ordering::Relaxed};

use tokio::time::Instant;

use super::shelf::Shelf;
use crate::library::withdrawn::WithdrawnPictures;

pub struct Ledger {
    pub node_id: i64,
    measured_at: Instant,
    handed: u64,
    rate: f64,
    pub withdrawn: WithdrawnPictures,
}

impl Ledger {
    pub fn new() -> Self {
        Self {
            node_id: rand::random(),
            measured_at: Instant::now(),
            handed: 0,
            rate: 0.0,
            withdrawn: WithdrawnPictures::default(),
        }
    }

    /// Challenges a second since the last call, unless the node was and still is idle.
    pub fn measure(&mut self, shelves: &[Arc<Shelf>]) -> Option<f64> {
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
