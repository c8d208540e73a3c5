//! The admin listener: health, metrics, the dashboard, and the API in `docs/admin-api.md`.

mod dashboard;
mod deployment;
mod extract;
mod failure;
mod guard;
mod library;
mod openapi;
mod own_state;
mod pools;
mod previews;
mod rotation;
mod sites;
mod uploads;

use axum::{
    Extension, Router, middleware,
    routing::{get, post},
};
pub use own_state::OwnState;

use super::with_problems;
use crate::storage::Backend;

/// `open` holds the routes that need no token.
pub fn routes(backend: Backend, own: OwnState, open: Router) -> Router {
    let api = deployment::routes()
        .merge(sites::routes())
        .merge(pools::routes())
        .merge(previews::routes())
        .merge(library::routes())
        .merge(uploads::routes())
        .merge(rotation::routes())
        .route_layer(middleware::from_fn_with_state(
            backend.clone(),
            guard::admit,
        ))
        .route("/sign-in", post(deployment::sign_in))
        .route_layer(middleware::from_fn(guard::refuse_other_sites))
        .layer(Extension(own))
        .with_state(backend);
    let open = open.route("/openapi.json", get(openapi::document));
    with_problems(open.merge(dashboard::routes()).nest("/api/v1", api))
}
