//! The admin API's routes for the rotation.

use axum::{
    Extension, Router,
    extract::State,
    routing::{get, post},
};

use super::{OwnState, extract::Json, failure::Reply};
use crate::{
    admin::{
        changes::Operator,
        rotation::{self, PolicyChange, PolicyPreview, PolicyView},
    },
    db::{self, runs::Run},
    http::body,
    storage::Backend,
};

const RUNS: i64 = 100;

pub fn routes() -> Router<Backend> {
    Router::new()
        .route("/rotations", get(list_runs))
        .route("/rotation", get(show_policy).patch(change_policy))
        .route("/rotation/preview", post(preview_policy))
}

/// List the latest rotation runs
#[utoipa::path(get, path = "/rotations", responses((status = 200, body = Vec<Run>)))]
pub async fn list_runs(State(backend): State<Backend>) -> Reply {
    Ok(body::json(&db::runs::latest(&backend.db, RUNS).await?))
}

/// Show the rotation's schedule and limits
#[utoipa::path(get, path = "/rotation", responses((status = 200, body = PolicyView)))]
pub async fn show_policy(State(backend): State<Backend>) -> Reply {
    Ok(body::json(&rotation::show(&backend).await?))
}

/// Change them for all nodes
#[utoipa::path(patch, path = "/rotation", request_body = PolicyChange, responses((status = 200, body = PolicyView)))]
pub async fn change_policy(
    State(backend): State<Backend>,
    by: Operator,
    Json(change): Json<PolicyChange>,
) -> Reply {
    Ok(body::json(&rotation::save(&backend, &by, change).await?))
}

/// Say what a run would do after that change, and save nothing
#[utoipa::path(post, path = "/rotation/preview", request_body = PolicyChange, responses((status = 200, body = PolicyPreview)))]
pub async fn preview_policy(
    State(backend): State<Backend>,
    Extension(own): Extension<OwnState>,
    Json(change): Json<PolicyChange>,
) -> Reply {
    Ok(body::json(
        &rotation::preview(&backend, &own.pictures.lexicon, change).await?,
    ))
}
