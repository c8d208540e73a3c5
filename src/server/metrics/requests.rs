//! Counts and times the public listener's requests.

use std::{sync::Arc, time::Instant};

use axum::{extract::Request, response::Response};
use prometheus_client::{
    metrics::{counter::Counter, family::Family, histogram::Histogram},
    registry::Registry,
};

use crate::http::{caller::Peer, server::Handler};

const ROUTES: [&str; 7] = [
    "challenge",
    "batch",
    "media",
    "answer",
    "siteverify",
    "guard",
    "other",
];
/// Those that call for different responses from an operator. The rest are counted by class.
const STATUSES: [&str; 8] = ["403", "410", "429", "503", "2xx", "3xx", "4xx", "5xx"];
/// In seconds: from a hand-out in memory, past a commit, to the longest wait for an empty pool.
const BOUNDS: [f64; 9] = [0.0001, 0.0005, 0.002, 0.005, 0.02, 0.05, 0.25, 1.0, 2.5];

type Label = (&'static str, &'static str);

pub struct Requests {
    responses: Family<[Label; 2], Counter>,
    durations: Family<[Label; 1], Histogram>,
    /// The same series by route, so that a request does not look its labels up.
    routes: [([Counter; STATUSES.len()], Histogram); ROUTES.len()],
}

impl Default for Requests {
    fn default() -> Self {
        let responses = Family::<_, Counter>::default();
        let durations = Family::<_, Histogram>::new_with_constructor(|| Histogram::new(BOUNDS));
        let routes = ROUTES.map(|route| {
            let route = ("route", route);
            (
                STATUSES.map(|status| responses.get_or_create_owned(&[route, ("status", status)])),
                durations.get_or_create_owned(&[route]),
            )
        });
        Self {
            responses,
            durations,
            routes,
        }
    }
}

impl Requests {
    pub(super) fn register(&self, registry: &mut Registry) {
        registry.register(
            "stockade_http_responses",
            "Responses on the public listener",
            self.responses.clone(),
        );
        registry.register(
            "stockade_http_request_duration_seconds",
            "From a request's head to its response",
            self.durations.clone(),
        );
    }
}

#[derive(Clone)]
pub struct Measured<H>(pub H, pub Arc<Requests>);

impl<H: Handler> Handler for Measured<H> {
    async fn handle(&self, request: Request, peer: Peer) -> Response {
        // No part of a path becomes a label, so visitors cannot add series.
        let (statuses, duration) = &self.1.routes[match request.uri().path() {
            "/v1/challenges" => 0,
            "/v1/challenges/batch" => 1,
            path if path.starts_with("/v1/media/") => 2,
            "/v1/answers" => 3,
            path if path.ends_with("/siteverify") => 4,
            path if path.starts_with("/v1/guard/") => 5,
            _ => 6,
        }];
        let started = Instant::now();
        let response = self.0.handle(request, peer).await;
        let status = match response.status().as_u16() {
            403 => 0,
            410 => 1,
            429 => 2,
            503 => 3,
            other => 2 + usize::from(other / 100).clamp(2, 5),
        };
        statuses[status].inc();
        duration.observe(started.elapsed().as_secs_f64());
        response
    }
}
