//! The admin listener: health, metrics, the dashboard, and the API in `docs/admin-api.md`.

mod dashboard;
mod failure;
mod guard;
mod library;
mod pools;

use std::sync::Arc;

use axum::{
    Extension, Router,
    extract::State,
    middleware,
    routing::{get, patch},
};
use failure::Reply;

use super::{body, with_problems};
use crate::{
    admin::{self, status},
    db,
    library::cache::PictureCache,
    storage::Backend,
};

/// `open` holds the routes that need no token.
pub fn routes(backend: Backend, pictures: Arc<PictureCache>, open: Router) -> Router {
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
        .layer(Extension(pictures))
        .with_state(backend);
    let routes = open.merge(dashboard::routes()).nest("/api/v1", api);
    with_problems(routes)
}

async fn show_status(State(backend): State<Backend>) -> Reply {
    Ok(body::json(&status::gather(&backend).await?))
}

async fn list_sites(State(backend): State<Backend>) -> Reply {
    let sites = db::sites::all(&backend.db).await?;
    let sites: Vec<_> = sites.iter().map(admin::sites::describe).collect();
    Ok(body::json(&sites))
}
