//! Shared by the unit tests.

use proptest::test_runner::{Config, RngSeed};

/// Real pictures and words, for the tests of the kinds.
pub use crate::pictures::{starter, wordnet};

/// Property tests that run the same cases every time.
pub fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// A pool with its low-water mark at a quarter of `target`.
pub fn pool(target: i64) -> crate::db::pools::Pool {
    crate::db::pools::Pool {
        target,
        low_water_percent: 25,
        ..Default::default()
    }
}
