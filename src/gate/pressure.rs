//! Notices a pool that is draining fast, whichever nodes and clients are draining it.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
    time::{Duration, Instant},
};

use arc_swap::ArcSwap;
use parking_lot::Mutex;

use crate::{
    buffer::pack::MOST_ENTRIES,
    db::{pools::Pool, stock::Levels},
};

/// The fall is measured over this long, so that one client's burst does not look like a drain.
const WINDOW: Duration = Duration::from_secs(5);
/// A pool that loses fewer entries a second than this is serving people, not a flood.
const FAST: f64 = 20.0;
/// Pressure starts when the low-water mark is this many seconds away, and is full on reaching it.
const HORIZON: f64 = 60.0;
/// Even at full pressure a visitor with a clean record does 18 bits, a fraction of a second's work.
const MOST: f64 = 0.6;
/// Pressure works, which stops the fall. It fades over this long so that it does not flap.
const FADE: Duration = Duration::from_secs(20);
/// Entries arrive a pack at a time, so a level that the workers hold steady still swings by a few
/// packs. A fall counts once it is this far, or a twentieth of the target, below the recent peak.
const LARGEST_SWING: i64 = 4 * MOST_ENTRIES;
/// Long enough for a fall at the `FAST` rate to outgrow that swing.
const PEAK_WINDOW: Duration = Duration::from_secs(60);

#[derive(Default)]
struct Trend {
    samples: VecDeque<(Instant, i64)>,
    /// The level in the last sample means nothing once the target or the settings have changed.
    basis: (i64, i32),
    pressure: f64,
}

impl Trend {
    fn observe(&mut self, now: Instant, ready: i64, pool: &Pool) -> f64 {
        let basis = (pool.target, pool.revision);
        if std::mem::replace(&mut self.basis, basis) != basis {
            self.samples.clear();
        }
        let faded = self.samples.back().map_or(0.0, |(last, _)| {
            self.pressure - MOST * (now - *last).div_duration_f64(FADE)
        });
        self.samples.retain(|(at, _)| now - *at <= PEAK_WINDOW);
        self.samples.push_back((now, ready.min(pool.target)));
        let earlier = self.samples.iter().find(|(at, _)| now - *at <= WINDOW);
        let fall = earlier.map_or(0, |(_, level)| level - ready) as f64 / WINDOW.as_secs_f64();
        let swing = LARGEST_SWING.min(pool.target / 20);
        let is_past_swing = self.samples.iter().any(|(_, level)| level - ready > swing);
        let seconds_left = (ready - pool.low_water()).max(0) as f64 / fall;
        let measured = if fall >= FAST && is_past_swing {
            MOST * (1.0 - seconds_left / HORIZON)
        } else {
            0.0
        };
        self.pressure = measured.max(faded).max(0.0);
        self.pressure
    }
}

#[derive(Default)]
pub struct Pressure {
    trends: Mutex<HashMap<i64, Trend>>,
    /// By pool id, for those that have any.
    current: ArcSwap<HashMap<i64, f64>>,
}

impl Pressure {
    /// From 0 to 1, for a pool that is draining fast.
    pub fn of(&self, pool_id: i64) -> Option<f64> {
        self.current.load().get(&pool_id).copied()
    }

    pub fn observe(&self, now: Instant, pools: &[&Pool], levels: &Levels) {
        let mut trends = self.trends.lock();
        trends.retain(|id, _| pools.iter().any(|pool| pool.id == *id));
        let observed = pools.iter().map(|pool| {
            (
                pool.id,
                trends
                    .entry(pool.id)
                    .or_default()
                    .observe(now, levels.of(pool.id).ready, pool),
            )
        });
        self.current.store(Arc::new(
            observed.filter(|(_, pressure)| *pressure > 0.0).collect(),
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pressure after each of these levels, a second apart, in a pool of 10,000.
    fn pressures(levels: impl IntoIterator<Item = i64>) -> Vec<f64> {
        let (mut trend, start) = (Trend::default(), Instant::now());
        let pool = crate::testing::pool(10_000);
        levels
            .into_iter()
            .zip(0..)
            .map(|(ready, second)| trend.observe(start + Duration::from_secs(second), ready, &pool))
            .collect()
    }

    #[test]
    fn filling_slow_falls_and_one_burst_make_no_pressure() {
        assert_eq!(pressures([0, 500, 1000]), [0.0; 3]);
        assert_eq!(
            pressures((0..20).map(|second| 2600 - 10 * second)),
            [0.0; 20]
        );
        assert_eq!(pressures([2600, 2560, 2560]), [0.0; 3]);
    }

    #[test]
    fn a_level_that_swings_by_a_pack_makes_no_pressure_and_a_slow_drain_still_does() {
        assert_eq!(pressures([2400, 2150, 2300, 2050].repeat(10)), [0.0; 40]);
        let slow = pressures((0..30).map(|second| 2600 - 25 * second));
        assert_eq!(slow[29], MOST);
    }

    #[test]
    fn pressure_grows_towards_the_low_water_mark_and_fades_afterwards() {
        let seen = pressures(
            (0..=15)
                .map(|second| 10_000 - 500 * second)
                .chain([2500; 30]),
        );
        assert!(seen[2..=15].is_sorted() && seen[2] > 0.0, "{seen:?}");
        assert_eq!(seen[15], MOST);
        assert!(seen[25] > 0.0 && seen[25] < MOST);
        assert_eq!(seen[45], 0.0);
    }
}
