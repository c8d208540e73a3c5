//! Routes, and one mapping from refusals to HTTP. No SQL and no rendering.

pub mod admin;
mod assessments;
mod assets;
pub mod body;
mod caller;
mod challenges;
mod connections;
mod cors;
mod demo;
mod fields;
mod forwarded;
mod guard;
pub mod health;
mod lists;
mod media;
mod openapi;
mod paths;
mod problem;
pub mod server;
mod siteverify;
pub mod trace;

use std::sync::Arc;

use axum::{
    Router,
    extract::Request,
    response::{IntoResponse, Response},
    routing::{get, post},
};
use tower_service::Service;

use crate::gate::{Gate, refusal::Refusal};

/// The public listener of an API node.
#[derive(Clone)]
pub struct Api(Arc<(Router, Arc<Gate>)>);

impl Api {
    pub fn new(gate: Arc<Gate>, readiness: health::Readiness) -> Self {
        let routes = Router::new()
            .route("/v1/challenges", post(challenges::create))
            .route("/v1/challenges/batch", post(challenges::batch))
            .route("/v1/answers", post(challenges::answer))
            .route("/v1/media/{token}", get(media::fetch))
            .route(assessments::PATH, post(assessments::create))
            .route("/openapi.json", get(openapi::document))
            .merge(siteverify::routes())
            .merge(demo::routes())
            .merge(assets::routes())
            .with_state(gate.clone())
            .merge(health::routes(readiness));
        Self(Arc::new((with_problems(routes), gate)))
    }
}

impl server::Handler for Api {
    async fn handle(&self, request: Request) -> Response {
        let (routes, gate) = &*self.0;
        if request.uri().path().starts_with(guard::PATH) {
            return guard::handle(gate, request).await.into_response();
        }
        let Some((origin, sent)) = cors::Access::asked_by(&request) else {
            return routes.handle(request).await;
        };
        let access = cors::Access::of(gate, &origin, sent).await;
        match access.preflight(&request) {
            Some(reply) => reply,
            None => access.grant(routes.handle(request).await),
        }
    }
}

impl server::Handler for Router {
    fn handle(&self, request: Request) -> impl Future<Output = Response> + Send {
        let reply = self.clone().call(request);
        async { reply.await.unwrap_or_else(|never| match never {}) }
    }
}

/// Makes an unknown path or method a problem document too.
pub fn with_problems(routes: Router) -> Router {
    routes
        .fallback(async || Refusal::NotFound)
        .method_not_allowed_fallback(async || Refusal::WrongMethod)
}
