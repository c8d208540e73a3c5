//! Plays demand against a pool and its workers, as flows. This is pure.

use crate::buffer::pack::MOST_ENTRIES;

/// Demand must be met from stock for this long before refilling shows: a pack takes up to 1.5 s
/// to render, and is then stored, claimed and loaded.
const LEAD_SECONDS: f64 = 3.0;

/// A time in which the rates, all per second, stay the same.
#[derive(Debug, Clone, Copy)]
pub struct Stretch {
    pub seconds: f64,
    pub demand: f64,
    /// What the workers can render for this pool.
    pub refill: f64,
    /// The workers fill only up to the low-water mark.
    pub resting: bool,
}

impl Stretch {
    /// The level at the end, or None if the pool runs dry.
    fn play(&self, level: f64, ceiling: f64) -> Option<f64> {
        if level < self.demand * self.seconds.min(LEAD_SECONDS) {
            return None;
        }
        let drained = level - self.demand * self.seconds;
        if drained >= ceiling {
            return Some(drained);
        }
        // Nothing is rendered until the level has fallen to the ceiling.
        let waited = if level > ceiling {
            (level - ceiling) / self.demand
        } else {
            0.0
        };
        let end = (drained + self.refill * (self.seconds - waited)).min(ceiling);
        // The margin forgives rounding, when a pool is emptied exactly.
        (end > -1e-6).then_some(end.max(0.0))
    }
}

/// Whether a pool that starts full never runs dry.
pub fn covers(stretches: &[Stretch], target: i64, low_water_percent: i32) -> bool {
    let target = target as f64;
    // Even with no low-water mark, a resting worker keeps one pack ready to be claimed.
    let one_pack = (target / 8.0).min(MOST_ENTRIES as f64);
    let low_water = (target * f64::from(low_water_percent) / 100.0).max(one_pack);
    let play = |level, stretch: &Stretch| {
        stretch.play(level, if stretch.resting { low_water } else { target })
    };
    stretches.iter().try_fold(target, play).is_some()
}

/// A larger pool is never emptier than a smaller one, so this is a bisection. A pool as large as
/// the whole demand needs no refilling, so there is always an answer.
pub fn smallest_target(stretches: &[Stretch], low_water_percent: i32) -> i64 {
    let whole: f64 = stretches
        .iter()
        .map(|part| part.demand * part.seconds)
        .sum();
    let (mut least, mut enough) = (0, (whole.ceil() as i64).saturating_add(1));
    while least < enough {
        let middle = least + (enough - least) / 2;
        if covers(stretches, middle, low_water_percent) {
            enough = middle;
        } else {
            least = middle + 1;
        }
    }
    enough
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn stretch(seconds: f64, demand: f64, resting: bool) -> Stretch {
        Stretch {
            seconds,
            demand,
            refill: 100.0,
            resting,
        }
    }

    #[test]
    fn a_peak_needs_what_the_workers_cannot_render_during_it() {
        assert_eq!(
            smallest_target(&[stretch(600.0, 300.0, false)], 25),
            120_000
        );
        assert_eq!(smallest_target(&[stretch(1.0, 1000.0, false)], 25), 1000);
        assert_eq!(smallest_target(&[stretch(600.0, 0.0, false)], 25), 0);
    }

    #[test]
    fn demand_that_the_workers_outrun_needs_only_their_lead_time() {
        assert_eq!(smallest_target(&[stretch(3600.0, 40.0, false)], 25), 120);
    }

    #[test]
    fn a_spike_after_a_busy_day_finds_the_pool_at_its_low_water_mark() {
        let day = [stretch(36_000.0, 60.0, true), stretch(60.0, 300.0, true)];
        assert_eq!(smallest_target(&day, 100), 12_000);
        assert_eq!(smallest_target(&day, 25), 48_000);
    }

    #[test]
    fn a_second_peak_counts_only_what_was_refilled_in_between() {
        let peak = stretch(60.0, 300.0, false);
        let twice = |gap| smallest_target(&[peak, stretch(gap, 0.0, false), peak], 25);
        assert_eq!((twice(30.0), twice(120.0)), (21_000, 12_000));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_advised_target_covers_and_no_smaller_one_does(
            parts in prop::collection::vec((1.0..600.0, 0.0..500.0, any::<bool>()), 1..30),
            low_water in 0..=100,
            offset in 1..100_000i64,
        ) {
            let stretches: Vec<_> = parts.into_iter().map(|(a, b, c)| stretch(a, b, c)).collect();
            let target = smallest_target(&stretches, low_water);
            prop_assert!(covers(&stretches, target, low_water) && covers(&stretches, target + offset, low_water));
            prop_assert!(!covers(&stretches, target - 1, low_water));
            prop_assert!(!covers(&stretches, (target - offset).max(0), low_water));
        }
    }
}
