//! The admin listener: health, metrics, the dashboard, and the API in `docs/admin-api.md`.

mod dashboard;
mod failure;
mod guard;
mod library;
mod pools;

use std::sync::Arc;

use axum::{
    Router,
    extract::State,
    middleware,
    response::Response,
    routing::{get, patch},
};
use failure::Reply;
use prometheus_client::encoding::prometheus_text::CONTENT_TYPE;

use super::{body, health, with_problems};
use crate::{
    backend::Backend,
    db, manage,
    ops::{metrics::Metrics, status},
};

pub fn routes(metrics: Metrics) -> Router {
    let backend = metrics.backend.clone();
    let api = Router::new()
        .route("/status", get(show_status))
        .route("/sites", get(list_sites))
        .route("/pools/{name}", patch(pools::change))
        .route("/pools/{name}/history", get(pools::history))
        .route("/pools/{name}/advice", get(pools::advice))
        .route("/pools/{name}/preview", get(pools::preview))
        .merge(library::routes())
        .route_layer(middleware::from_fn_with_state(
            backend.clone(),
            guard::admit,
        ))
        .with_state(backend);
    let routes = health::routes(metrics.health.clone())
        .route("/metrics", get(scrape).with_state(Arc::new(metrics)))
        .merge(dashboard::routes())
        .nest("/api/v1", api);
    with_problems(routes)
}

/// Needs no token, as Prometheus expects, and so says nothing of sites or pictures.
async fn scrape(State(metrics): State<Arc<Metrics>>) -> Response {
    body::uncached(CONTENT_TYPE, metrics.scrape().await.into())
}

async fn show_status(State(backend): State<Backend>) -> Reply {
    Ok(body::json(&status::gather(&backend).await?))
}

async fn list_sites(State(backend): State<Backend>) -> Reply {
    let sites = db::sites::all(&backend.db).await?;
    let sites: Vec<_> = sites.iter().map(manage::sites::describe).collect();
    Ok(body::json(&sites))
}
