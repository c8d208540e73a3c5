//! Token buckets for any number of keys, in a fixed amount of memory.
//!
//! A bucket is one number: the time at which it will be full again. Each key has a cell in two
//! rows and is judged by the less used, so a stranger's debt falls on it only if both collide.
//! A charge raises a cell only as far as the key's own debt, which keeps shared cells low. Nothing
//! is ever evicted, so a flood of new keys cannot wipe out a debt.

use std::{
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Duration,
};

/// The shape of each of a meter's buckets.
#[derive(Clone, Copy)]
pub struct Bucket {
    pub burst: u64,
    /// The time to earn one token.
    pub period: Duration,
    /// Debt stops this many tokens past empty, so that every bucket recovers in bounded time.
    pub deepest: u64,
}

/// Its keys must be hashes that a client cannot predict.
pub struct Meter {
    /// Nanoseconds on the caller's clock.
    cells: Box<[AtomicU64]>,
    pub bucket: Bucket,
}

impl Meter {
    pub fn new(cells_per_row: usize, bucket: Bucket) -> Self {
        // Zeros from the allocator take no memory until they are written, and most never are.
        let zeros = vec![0; 2 * cells_per_row];
        Self {
            cells: zeros.into_iter().map(AtomicU64::new).collect(),
            bucket,
        }
    }

    fn cells(&self, key: u64) -> [&AtomicU64; 2] {
        let row = self.cells.len() / 2;
        [
            &self.cells[(key >> 32) as usize % row],
            &self.cells[row + key as u32 as usize % row],
        ]
    }

    fn nanoseconds(&self, tokens: u64) -> u64 {
        tokens.saturating_mul(self.bucket.period.as_nanos().max(1) as u64)
    }

    fn full_at(&self, key: u64) -> u64 {
        let [first, second] = self.cells(key).map(|cell| cell.load(Relaxed));
        first.min(second)
    }

    /// The tokens that the key has taken and not yet earned back.
    pub fn used(&self, key: u64, now: Duration) -> u64 {
        let owed = self.full_at(key).saturating_sub(now.as_nanos() as u64);
        owed.div_ceil(self.nanoseconds(1))
    }

    /// By how many tokens taking `cost` would overdraw the bucket: 0 when it is affordable.
    pub fn shortfall(&self, key: u64, cost: u64, now: Duration) -> u64 {
        (self.used(key, now) + cost).saturating_sub(self.bucket.burst)
    }

    pub fn time_to_earn(&self, tokens: u64) -> Duration {
        Duration::from_nanos(self.nanoseconds(tokens))
    }

    /// Charges must not run at the same time as each other.
    pub fn charge(&self, key: u64, cost: u64, now: Duration) {
        let now = now.as_nanos() as u64;
        let latest = now.saturating_add(self.nanoseconds(self.bucket.burst + self.bucket.deepest));
        let due = self
            .full_at(key)
            .max(now)
            .saturating_add(self.nanoseconds(cost));
        for cell in self.cells(key) {
            cell.fetch_max(due.min(latest), Relaxed);
        }
    }

    pub fn refund(&self, key: u64, tokens: u64) {
        let earlier = |full_at: u64| Some(full_at.saturating_sub(self.nanoseconds(tokens)));
        for cell in self.cells(key) {
            let _ = cell.fetch_update(Relaxed, Relaxed, earlier);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::kinds::Random;

    const START: Duration = Duration::from_secs(1000);
    const KEY: u64 = 0x0123_4567_89ab_cdef;

    fn meter() -> Meter {
        let period = Duration::from_secs(1);
        Meter::new(
            1024,
            Bucket {
                burst: 5,
                period,
                deepest: 10,
            },
        )
    }

    #[test]
    fn a_bucket_gives_its_burst_and_then_its_rate() {
        let meter = meter();
        meter.charge(KEY, 4, START);
        assert_eq!(meter.shortfall(KEY, 1, START), 0);
        meter.charge(KEY, 1, START);
        assert_eq!(meter.shortfall(KEY, 1, START), 1);
        assert_eq!(meter.shortfall(KEY, 1, START + Duration::from_secs(1)), 0);
        assert_eq!(meter.shortfall(!KEY, 5, START), 0);
    }

    #[test]
    fn debt_is_capped_and_refunds_cannot_be_saved_up() {
        let meter = meter();
        meter.charge(KEY, 1_000_000, START);
        assert_eq!(meter.shortfall(KEY, 0, START), 10);
        meter.refund(KEY, 500);
        assert_eq!(meter.shortfall(KEY, 6, START), 1);
    }

    #[test]
    fn a_flood_of_other_keys_does_not_clear_a_debt() {
        let (meter, mut random) = (meter(), Random::seed_from_u64(1));
        meter.charge(KEY, 8, START);
        (1..100_000).for_each(|_| meter.charge(random.random(), 1, START));
        assert!(meter.shortfall(KEY, 0, START) >= 3);
    }

    #[test]
    fn two_light_users_to_a_cell_put_no_newcomer_in_debt() {
        let (meter, mut random) = (meter(), Random::seed_from_u64(1));
        (0..2 * 1024).for_each(|_| meter.charge(random.random(), 1, START));
        assert!((0..10_000).all(|_| meter.shortfall(random.random(), 1, START) == 0));
    }
}
