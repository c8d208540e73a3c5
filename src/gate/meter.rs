//! Token buckets for any number of keys, in a fixed amount of memory.
//!
//! A bucket is one number: the time at which it will be full again. Each key has a cell in two
//! rows and is judged by the less used, so a stranger's debt falls on it only if both collide.
//! Nothing is ever evicted, so a flood of new keys cannot wipe out a debt.

use std::{
    hash::{BuildHasher, Hash, RandomState},
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Duration,
};

pub struct Meter {
    /// Nanoseconds on the caller's clock.
    cells: Box<[AtomicU64]>,
    hasher: RandomState,
    /// Nanoseconds to earn one token.
    period: u64,
    burst: u64,
}

impl Meter {
    pub fn new(cells_per_row: usize, burst: u32, per_minute: u32) -> Self {
        Self {
            cells: (0..2 * cells_per_row).map(|_| AtomicU64::new(0)).collect(),
            hasher: RandomState::new(),
            period: 60_000_000_000 / u64::from(per_minute),
            burst: burst.into(),
        }
    }

    pub fn burst(&self) -> u64 {
        self.burst
    }

    fn cells(&self, key: impl Hash) -> [&AtomicU64; 2] {
        let (hash, row) = (self.hasher.hash_one(key), self.cells.len() / 2);
        [
            &self.cells[(hash >> 32) as usize % row],
            &self.cells[row + hash as u32 as usize % row],
        ]
    }

    /// By how many tokens taking `cost` would overdraw the bucket: 0 when it is affordable.
    pub fn shortfall(&self, key: impl Hash, cost: u64, now: Duration) -> u64 {
        let [first, second] = self.cells(key).map(|cell| cell.load(Relaxed));
        let used = first
            .min(second)
            .saturating_sub(now.as_nanos() as u64)
            .div_ceil(self.period);
        (used + cost).saturating_sub(self.burst)
    }

    pub fn time_to_earn(&self, tokens: u64) -> Duration {
        Duration::from_nanos(tokens.saturating_mul(self.period))
    }

    /// Debt stops at `deepest` tokens past empty, so that every bucket recovers in bounded time.
    pub fn charge(&self, key: impl Hash, cost: u64, deepest: u64, now: Duration) {
        let now = now.as_nanos() as u64;
        let latest = now.saturating_add((self.burst + deepest).saturating_mul(self.period));
        self.update(key, |full_at| {
            full_at
                .max(now)
                .saturating_add(cost.saturating_mul(self.period))
                .min(latest)
        });
    }

    pub fn refund(&self, key: impl Hash, tokens: u64) {
        self.update(key, |full_at| {
            full_at.saturating_sub(tokens.saturating_mul(self.period))
        });
    }

    fn update(&self, key: impl Hash, change: impl Fn(u64) -> u64) {
        for cell in self.cells(key) {
            let _ = cell.fetch_update(Relaxed, Relaxed, |full_at| Some(change(full_at)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const START: Duration = Duration::from_secs(1000);

    #[test]
    fn a_bucket_gives_its_burst_and_then_its_rate() {
        let meter = Meter::new(1024, 5, 60);
        meter.charge("key", 4, 10, START);
        assert_eq!(meter.shortfall("key", 1, START), 0);
        meter.charge("key", 1, 10, START);
        assert_eq!(meter.shortfall("key", 1, START), 1);
        assert_eq!(meter.shortfall("key", 1, START + Duration::from_secs(1)), 0);
        assert_eq!(meter.shortfall("another key", 5, START), 0);
    }

    #[test]
    fn debt_is_capped_and_refunds_cannot_be_saved_up() {
        let meter = Meter::new(1024, 5, 60);
        meter.charge("key", 1_000_000, 10, START);
        assert_eq!(meter.shortfall("key", 0, START), 10);
        meter.refund("key", 500);
        assert_eq!(meter.shortfall("key", 6, START), 1);
    }

    #[test]
    fn a_flood_of_other_keys_does_not_clear_a_debt() {
        let meter = Meter::new(1024, 5, 60);
        meter.charge(0, 8, 10, START);
        (1..100_000).for_each(|key| meter.charge(key, 1, 10, START));
        assert!(meter.shortfall(0, 0, START) >= 3);
    }
}
