//! The admin API's routes for the deployment as a whole, and for signing in.

use std::time::Instant;

use axum::{
    Extension, Router, extract::State, http::StatusCode, response::IntoResponse, routing::get,
};
use serde::Deserialize;
use serde_json::json;
use utoipa::{IntoParams, ToSchema};

use super::{
    OwnState,
    extract::Query,
    failure::{Reply, invalid},
};
use crate::{
    admin::{self, status},
    db::{self, changes::Change},
    http::{body, problem::Problem},
    storage::Backend,
};

const MOST_CHANGES: u32 = 500;

pub fn routes() -> Router<Backend> {
    Router::new()
        .route("/status", get(show_status))
        .route("/node", get(show_node))
        .route("/changes", get(list_changes))
}

/// Show the pools, the library and the running processes
#[utoipa::path(get, path = "/status", responses((status = 200, description = "As `stockade status --json` prints", body = Object)))]
pub async fn show_status(State(backend): State<Backend>) -> Reply {
    Ok(body::json(&status::gather(&backend).await?))
}

/// Show this process's `public_port`
#[utoipa::path(get, path = "/node", responses((status = 200, body = Object)))]
pub async fn show_node(Extension(own): Extension<OwnState>) -> Reply {
    Ok(body::json(&json!({"public_port": own.public_port})))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Older {
    /// The `id` of a change.
    before: Option<i64>,
    /// 100 by default, and up to 500.
    limit: Option<u32>,
}

/// List who changed what and when, the latest first
#[utoipa::path(get, path = "/changes", params(Older), responses((status = 200, body = Vec<Change>)))]
pub async fn list_changes(State(backend): State<Backend>, Query(asked): Query<Older>) -> Reply {
    let limit = asked.limit.unwrap_or(100);
    if limit > MOST_CHANGES {
        return Err(invalid(format!("limit may be up to {MOST_CHANGES}")));
    }
    Ok(body::json(
        &db::changes::latest(&backend.db, asked.before, limit.into()).await?,
    ))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SignIn {
    /// From the link in the start-up message.
    code: String,
}

/// Trade the start-up message's code for the admin token, once
#[utoipa::path(post, path = "/sign-in", security(()), request_body = SignIn,
    responses((status = 200, description = "The `token`", body = Object)))]
pub async fn sign_in(
    State(backend): State<Backend>,
    Extension(own): Extension<OwnState>,
    content: axum::body::Body,
) -> Reply {
    let SignIn { code } = body::read_json(content).await?;
    if !own.sign_in.redeem(&code, Instant::now()) {
        let detail =
            "that link has been used, or has expired; `stockade admin-token` prints the token";
        return Ok(Problem::new(StatusCode::UNAUTHORIZED, "unauthorized", detail).into_response());
    }
    Ok(body::json(&json!({"token": admin::admin_token(&backend)})))
}
