//! Decides whether a pool gets another pack now, and how large.

use crate::{
    buffer::pack::MOST_ENTRIES,
    db::{pools::Pool, stock::Level},
};

/// A full pool is this many packs or more, so that each of several nodes gets some.
const PACKS_PER_POOL: i64 = 8;
/// The first pack of an empty pool is small, because visitors may be waiting for it.
const FIRST_PACK: i64 = 16;

/// The entries to render next, if any.
pub fn next_pack(pool: &Pool, level: Level, busy: bool) -> Option<i64> {
    // Idle nodes can hold a whole small pool between them while a busy one has nothing.
    let none_to_claim = level.unclaimed == 0 && pool.target > 0;
    let urgent = none_to_claim || level.planned < pool.low_water();
    let shortfall = pool.target - level.planned;
    if !urgent && (busy || shortfall <= 0) {
        return None;
    }
    let largest = (pool.target / PACKS_PER_POOL).clamp(1, MOST_ENTRIES);
    let largest = if level.planned == 0 {
        largest.min(FIRST_PACK)
    } else {
        largest
    };
    // A trickle of traffic must not turn the pool into one object for each entry.
    Some(shortfall.clamp((largest / 4).max(1), largest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::pool;

    fn level(planned: i64, unclaimed: i64) -> Level {
        Level {
            planned,
            unclaimed,
            ..Level::default()
        }
    }

    #[test]
    fn an_idle_service_fills_to_the_target_and_less_than_a_pack_past_it() {
        for target in [0, 1, 7, 50, 1000, 4999, 100_000] {
            let mut planned = 0;
            while let Some(entries) = next_pack(&pool(target), level(planned, planned), false) {
                assert!((1..=MOST_ENTRIES).contains(&entries));
                planned += entries;
            }
            assert!(
                planned >= target && planned - target <= (target / 32).min(64),
                "{planned} for {target}"
            );
        }
    }

    #[test]
    fn a_busy_service_fills_only_below_the_low_water_mark() {
        assert_eq!(next_pack(&pool(1000), level(250, 100), true), None);
        assert_eq!(next_pack(&pool(1000), level(249, 100), true), Some(125));
    }

    #[test]
    fn there_is_always_a_pack_for_a_node_that_has_none() {
        assert_eq!(next_pack(&pool(8), level(8, 0), true), Some(1));
    }
}
