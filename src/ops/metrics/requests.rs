//! Counts and times the public listener's requests: three atomic additions each, and no lock.

use std::{
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Duration,
};

use super::page::{Page, Value};

const ROUTES: [&str; 6] = [
    "challenge",
    "batch",
    "media",
    "answer",
    "siteverify",
    "other",
];
/// Those that call for different responses from an operator. The rest are counted by class.
const STATUSES: [&str; 8] = ["403", "410", "429", "503", "2xx", "3xx", "4xx", "5xx"];
/// In seconds: from a hand-out in memory, past a commit, to the longest wait for an empty pool.
const BOUNDS: [f64; 10] = [
    0.0001,
    0.0005,
    0.002,
    0.005,
    0.02,
    0.05,
    0.25,
    1.0,
    2.5,
    f64::INFINITY,
];

#[derive(Default)]
struct Tally {
    statuses: [AtomicU64; STATUSES.len()],
    buckets: [AtomicU64; BOUNDS.len()],
    nanoseconds: AtomicU64,
}

#[derive(Default)]
pub struct Requests([Tally; ROUTES.len()]);

pub struct Route<'a>(&'a Tally);

impl Requests {
    /// No part of a path becomes a label, so visitors cannot add series.
    pub fn route(&self, path: &str) -> Route<'_> {
        Route(
            &self.0[match path {
                "/v1/challenges" => 0,
                "/v1/challenges/batch" => 1,
                _ if path.starts_with("/v1/media/") => 2,
                "/v1/answers" => 3,
                _ if path.ends_with("/siteverify") => 4,
                _ => 5,
            }],
        )
    }

    pub(super) fn write(&self, page: &mut Page) {
        for (route, tally) in ROUTES.into_iter().zip(&self.0) {
            for (status, count) in STATUSES.into_iter().zip(&tally.statuses) {
                page.add(
                    "stockade_http_responses",
                    "Responses on the public listener",
                    &[("route", route), ("status", status)],
                    Value::Counter(count.load(Relaxed) as f64),
                );
            }
            let counts = tally.buckets.iter().map(|count| count.load(Relaxed));
            page.add(
                "stockade_http_request_duration_seconds",
                "From a request's head to its response",
                &[("route", route)],
                Value::Histogram(
                    tally.nanoseconds.load(Relaxed) as f64 / 1e9,
                    BOUNDS.into_iter().zip(counts).collect(),
                ),
            );
        }
    }
}

impl Route<'_> {
    pub fn note(self, status: u16, took: Duration) {
        let status = match status {
            403 => 0,
            410 => 1,
            429 => 2,
            503 => 3,
            other => 2 + usize::from(other / 100).clamp(2, 5),
        };
        let bucket = BOUNDS.partition_point(|bound| *bound < took.as_secs_f64());
        self.0.statuses[status].fetch_add(1, Relaxed);
        self.0.buckets[bucket].fetch_add(1, Relaxed);
        self.0
            .nanoseconds
            .fetch_add(took.as_nanos() as u64, Relaxed);
    }
}
