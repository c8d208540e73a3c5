//! `/healthz` and `/readyz`.

use std::sync::Arc;

use axum::{
    Router,
    extract::State,
    http::StatusCode,
    response::Response,
    routing::{get, post},
};
use serde_json::json;

use super::{assessments, body, problem::Problem, siteverify};
use crate::gate::refusal::Refusal;

/// Says what keeps this process from being ready, if anything does.
pub type Readiness = Arc<dyn Fn() -> Option<String> + Send + Sync>;

pub fn routes(readiness: Readiness) -> Router {
    Router::new()
        .route("/healthz", get(alive))
        .route("/readyz", get(ready))
        .with_state(readiness)
}

/// What a node serves while it waits for its database.
pub fn waiting() -> Router {
    Router::new()
        .route("/healthz", get(alive))
        .merge(siteverify::outage())
        .route(assessments::PATH, post(assessments::outage))
        .fallback(async || Refusal::Unavailable)
}

/// The process is running
#[utoipa::path(get, path = "/healthz", responses((status = 200, description = "Always")))]
pub async fn alive() -> Response {
    body::json(&json!({"status": "ok"}))
}

/// The database and the object store can be reached
///
/// An empty pool does not count, since it would take every node out of service at once.
#[utoipa::path(get, path = "/readyz", responses(
    (status = 200, description = "Ready for traffic"),
    (status = 503, description = "`detail` says what is wrong", body = Problem, content_type = "application/problem+json"),
))]
pub async fn ready(State(fault): State<Readiness>) -> Result<Response, Problem> {
    match fault() {
        None => Ok(body::json(&json!({"status": "ready"}))),
        Some(fault) => Err(Problem::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "unavailable",
            fault,
        )),
    }
}
