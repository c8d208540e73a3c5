//! The advice is checked against a second model: whole entries and packs, a second at a time,
//! under the worker's own rule for what to render next.

use std::{collections::VecDeque, f64::consts::TAU};

use chrono::DateTime;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::{
    db::stock::Level, kinds::Random, settings::window::Window, testing::pool, worker::pace,
};

/// Two threads make 100 entries a second.
fn workers(settings: &settings::Worker) -> Workers<'_> {
    let entry = Cost {
        seconds: 0.02,
        cpu_seconds: 0.01,
        bytes: 30_000.0,
    };
    Workers {
        threads: 2,
        entry,
        settings,
    }
}

/// Challenges in each second: 5 at night, 105 at each day's peak, and 400 for ten minutes on the
/// fifth afternoon, each with a tenth of noise.
fn week() -> Vec<i64> {
    let mut random = Random::seed_from_u64(1);
    let spike = 4 * 86_400 + 15 * 3600;
    let rate = |second: i64| match second - spike {
        0..600 => 400.0,
        _ => 5.0 + 100.0 * (0.5 - 0.5 * (TAU * second as f64 / DAY).cos()).powi(4),
    };
    (0..7 * 86_400)
        .map(|second| (rate(second) * random.random_range(0.9..1.1)).round() as i64)
        .collect()
}

fn recorded(seconds: &[i64]) -> Vec<Minute> {
    let minute = |(seconds, number): (&[i64], i64)| Minute {
        at: DateTime::from_timestamp(number * 60, 0).unwrap(),
        demand: seconds.iter().sum::<i64>() as f64,
        peak: *seconds.iter().max().unwrap() as f64,
        ..Minute::default()
    };
    seconds.chunks(60).zip(0..).map(minute).collect()
}

fn misses(seconds: &[i64], target: i64, settings: &settings::Worker) -> i64 {
    let pool = pool(target);
    let (mut ready, mut missed, mut progress) = (target, 0, 0);
    let mut rendering = VecDeque::new();
    for (&demand, second) in seconds.iter().zip(0..) {
        missed += (demand - ready).max(0);
        ready = (ready - demand).max(0);
        let now = DateTime::from_timestamp(second, 0).unwrap();
        let resting = demand as f64 > settings.busy_rate || !settings.may_fill_at(now);
        while rendering.len() < 3 {
            let planned = ready + rendering.iter().sum::<i64>();
            let level = Level {
                planned,
                unclaimed: planned,
                ..Level::default()
            };
            let Some(entries) = pace::next_pack(&pool, level, resting) else {
                break;
            };
            rendering.push_back(entries);
        }
        progress += 100;
        while let Some(entries) = rendering.pop_front_if(|entries| *entries <= progress) {
            (ready, progress) = (ready + entries, progress - entries);
        }
        progress *= i64::from(!rendering.is_empty());
    }
    missed
}

fn advised(minutes: &[Minute], settings: &settings::Worker) -> Advice {
    let workers = workers(settings);
    let pool = Pool {
        max_age_seconds: WEEK.as_secs() as i64,
        ..pool(1000)
    };
    workers.advise(&pool, &workers.face(minutes), 0.0)
}

#[test]
fn the_advice_covers_a_week_of_daily_peaks_and_a_spike_and_a_twentieth_less_does_not() {
    let week = week();
    let at_night = settings::Worker {
        fill_windows: vec![Window::parse("01:00-05:00").unwrap()],
        ..Default::default()
    };
    let never_busy = settings::Worker {
        busy_rate: 1e9,
        ..Default::default()
    };
    for settings in [settings::Worker::default(), at_night, never_busy] {
        let target = advised(&recorded(&week), &settings).target;
        assert_eq!(misses(&week, target, &settings), 0, "{target}");
        assert!(misses(&week, target * 95 / 100, &settings) > 0, "{target}");
    }
}

#[test]
fn the_costs_follow_from_the_target_and_the_demand() {
    let week = week();
    let advice = advised(&recorded(&week), &settings::Worker::default());
    assert_eq!(advice.storage_bytes, advice.target as u64 * 30_000);
    assert_eq!(advice.fill_cpu_seconds, advice.target as f64 * 0.01);
    let daily = week.iter().sum::<i64>() as f64 / 7.0 * 0.01;
    assert!((advice.daily_cpu_seconds / daily - 1.0).abs() < 1e-6);
    // The spike alone outruns the workers by 300 a second for 600 seconds.
    assert!((180_000..190_000).contains(&advice.target_never_resting));
}

#[test]
fn a_burst_inside_a_quiet_minute_is_covered() {
    let mut hour = vec![0; 3600];
    hour[1234] = 1000;
    let advice = advised(&recorded(&hour), &settings::Worker::default());
    assert_eq!(advice.target, 1000);
}

#[test]
fn other_pools_take_their_share_of_the_workers() {
    let settings = settings::Worker::default();
    let mut minutes = recorded(&[100; 600]);
    assert_eq!(advised(&minutes, &settings).target_never_resting, 300);
    minutes
        .iter_mut()
        .for_each(|minute| minute.others_work = 120.0);
    assert_eq!(advised(&minutes, &settings).target_never_resting, 30_000);
}

#[test]
fn a_following_pool_grows_at_once_shrinks_late_and_keeps_to_its_bounds() {
    let bounds = (100, 5000);
    assert_eq!(follow(999, 1000, bounds), 1250);
    assert_eq!(follow(1500, 1000, bounds), 1500);
    assert_eq!(follow(1501, 1000, bounds), 1250);
    assert_eq!(follow(1000, 0, bounds), 100);
    assert_eq!(follow(1000, i64::MAX, bounds), 5000);
}
