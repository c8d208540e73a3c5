//! Compares the work that a site's visitors are finishing with the site's own usual rate.

use std::time::Duration;

use foldhash::HashMap;
use parking_lot::Mutex;
use serde::Serialize;

use crate::db::{self, Db, usual_rates::UsualRate};

/// The recent rate is an average that fades with this time constant.
const RECENT: Duration = Duration::from_secs(20);
/// This many recent attempts are never a surge. It is more than one client can add to the count.
const MARGIN: f64 = 50.0;
/// A quieter site counts as having this many a minute, so that a handful of visitors is no surge.
const LEAST_USUAL: f64 = 30.0;
/// A new site has no usual rate until it has had traffic for this long.
const LEARNING: Duration = Duration::from_mins(1);
/// The usual rate rises fast enough to follow a morning, and falls slowly enough to outlast a night.
const RISE: Duration = Duration::from_hours(2);
const FALL: Duration = Duration::from_hours(24);
/// However young a site is, its usual rate follows a surge no faster than this.
const RISE_IN_SURGE: Duration = Duration::from_mins(30);
/// How often the usual rate of a site with traffic moves.
const STEP: Duration = Duration::from_secs(5);
/// A site whose count has faded below this has no traffic, and its usual rate stays as it is.
const IDLE: f64 = 0.1;

#[derive(Default)]
struct Traffic {
    /// Each attempt counts 1 when it is made, and fades from then on.
    count: f64,
    at: Duration,
    usual: Option<UsualRate>,
}

impl Traffic {
    fn count_at(&self, now: Duration) -> f64 {
        self.count * fade(now.saturating_sub(self.at))
    }
}

fn fade(age: Duration) -> f64 {
    (-age.div_duration_f64(RECENT)).exp()
}

fn per_minute(count: f64) -> f64 {
    count * 60.0 / RECENT.as_secs_f64()
}

#[derive(Debug, Clone, Copy, Default, Serialize)]
pub struct Surge {
    pub recent_per_minute: f64,
    /// None while it is being learned.
    pub usual_per_minute: Option<f64>,
    /// The recent rate, less the margin, over the usual rate.
    pub ratio: f64,
}

#[derive(Default)]
pub struct Surges(Mutex<HashMap<i64, Traffic>>);

impl Surges {
    pub(super) fn add(&self, site_id: i64, attempts: f64, at: Duration) {
        let mut sites = self.0.lock();
        let traffic = sites.entry(site_id).or_default();
        let latest = at.max(traffic.at);
        traffic.count = traffic.count_at(latest) + attempts * fade(latest - at);
        traffic.at = latest;
    }

    pub fn of(&self, site_id: i64, now: Duration) -> Surge {
        let sites = self.0.lock();
        let Some(traffic) = sites.get(&site_id) else {
            return Surge::default();
        };
        let count = traffic.count_at(now);
        let usual = traffic.usual.as_ref().and_then(learned);
        Surge {
            recent_per_minute: per_minute(count),
            usual_per_minute: usual,
            ratio: usual.map_or(0.0, |usual| per_minute((count - MARGIN).max(0.0)) / usual),
        }
    }

    pub async fn read_usual_rates(&self, db: &Db, site_ids: &[i64]) -> db::Result<()> {
        let rates = db::usual_rates::of_sites(db, site_ids).await?;
        let mut sites = self.0.lock();
        // A failover or a restore can lose a row, and the rate is then learned again.
        for site_id in site_ids {
            (sites.entry(*site_id)).and_modify(|traffic| traffic.usual = None);
        }
        for rate in rates {
            sites.entry(rate.site_id).or_default().usual = Some(rate);
        }
        Ok(())
    }

    /// Forgets the sites that have no traffic, and moves the usual rates of the others.
    pub async fn learn(&self, db: &Db, now: Duration) -> db::Result<()> {
        let busy: Vec<i64> = {
            let mut sites = self.0.lock();
            sites.retain(|_, traffic| traffic.count_at(now) >= IDLE);
            sites.keys().copied().collect()
        };
        if busy.is_empty() {
            return Ok(());
        }
        self.read_usual_rates(db, &busy).await?;
        let moved: Vec<UsualRate> = (self.0.lock().iter())
            .filter_map(|(&site_id, traffic)| match traffic.usual {
                None => Some(UsualRate {
                    site_id,
                    age_seconds: STEP.as_secs_f64(),
                    ..UsualRate::default()
                }),
                Some(usual) if usual.age_seconds < STEP.as_secs_f64() => None,
                Some(usual) => Some(step(usual, per_minute(traffic.count_at(now)))),
            })
            .collect();
        if moved.is_empty() {
            return Ok(());
        }
        db::usual_rates::save(db, &moved).await
    }
}

/// A rate that the operator has given, which is taken as well known.
pub fn given_rate(site_id: i64, per_minute: f64) -> UsualRate {
    UsualRate {
        site_id,
        per_minute,
        learned_seconds: FALL.as_secs_f64(),
        age_seconds: 0.0,
    }
}

fn learned(usual: &UsualRate) -> Option<f64> {
    (usual.learned_seconds >= LEARNING.as_secs_f64()).then(|| usual.per_minute.max(LEAST_USUAL))
}

/// A young site's rate is the mean so far. A surge counts as only twice the usual rate, so that an
/// attack takes a long time to become usual.
fn step(usual: UsualRate, recent: f64) -> UsualRate {
    let seconds = usual.age_seconds.min(2.0 * STEP.as_secs_f64());
    let learned_seconds = usual.learned_seconds + seconds;
    let seen = learned(&usual).map_or(recent, |usual| recent.min(2.0 * usual));
    let memory = if seen > usual.per_minute { RISE } else { FALL };
    let shortest = if seen < recent {
        RISE_IN_SURGE
    } else {
        Duration::ZERO
    };
    let weight = seconds / learned_seconds.clamp(shortest.as_secs_f64(), memory.as_secs_f64());
    UsualRate {
        per_minute: usual.per_minute + weight * (seen - usual.per_minute),
        learned_seconds,
        ..usual
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The usual rate after `recent` has given the rate a minute for each of so many hours.
    fn after(mut usual: UsualRate, hours: f64, recent: impl Fn(f64) -> f64) -> UsualRate {
        usual.age_seconds = STEP.as_secs_f64();
        let steps = (hours * 3600.0 / usual.age_seconds) as u32;
        (0..steps).fold(usual, |usual, at| {
            step(usual, recent(hours * f64::from(at) / f64::from(steps)))
        })
    }

    #[test]
    fn a_busy_new_site_learns_its_rate_in_a_minute() {
        assert_eq!(
            learned(&after(UsualRate::default(), 0.015, |_| 6000.0)),
            None
        );
        assert_eq!(
            learned(&after(UsualRate::default(), 0.02, |_| 6000.0)),
            Some(6000.0)
        );
    }

    #[test]
    fn a_day_that_is_ten_times_busier_than_the_night_is_no_surge() {
        let recent = |hour: f64| 3300.0 - 2700.0 * (hour * std::f64::consts::TAU / 24.0).cos();
        let mut usual = after(UsualRate::default(), 0.1, recent);
        for hour in (0..72).map(f64::from) {
            usual = after(usual, 1.0, |part| recent(hour + part));
            assert!(
                recent(hour + 1.0) < 2.0 * usual.per_minute,
                "{hour}: {usual:?}"
            );
        }
    }

    #[test]
    fn an_attack_at_twenty_times_the_rate_is_still_over_eight_times_it_after_an_hour() {
        assert!(after(given_rate(1, 600.0), 1.0, |_| 12_000.0).per_minute < 12_000.0 / 8.0);
    }

    #[test]
    fn an_attack_on_a_young_site_is_still_over_eight_times_its_rate_after_twenty_minutes() {
        let young = after(UsualRate::default(), 0.02, |_| 600.0);
        assert!(after(young, 0.33, |_| 12_000.0).per_minute < 12_000.0 / 8.0);
    }

    #[test]
    fn attempts_count_the_same_in_any_order_and_a_few_are_no_surge() {
        let ratio = |seconds: &[u64], attempts| {
            let surges = Surges::default();
            for second in seconds {
                surges.add(1, attempts, Duration::from_secs(*second));
            }
            surges.0.lock().get_mut(&1).unwrap().usual = Some(given_rate(1, 0.0));
            surges.of(1, Duration::from_secs(30)).ratio
        };
        assert!((ratio(&[10, 20, 30], 100.0) - ratio(&[30, 10, 20], 100.0)).abs() < 1e-9);
        assert_eq!((ratio(&[30], 50.0), ratio(&[30], 250.0)), (0.0, 20.0));
    }
}
