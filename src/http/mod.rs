//! Routes, and one mapping from refusals to HTTP. No SQL and no rendering.

pub mod admin;
mod assessments;
mod assets;
pub mod body;
pub mod caller;
mod challenges;
mod connections;
mod cors;
mod demo;
pub mod event_loops;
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
    extract::{Request, State},
    http::{Method, header},
    response::{IntoResponse, Response},
    routing::{get, post},
};
use caller::Peer;
use futures_util::{FutureExt, future::BoxFuture};
use tower_service::Service;

use crate::gate::{Gate, refusal::Refusal};

/// The public listener of an API node.
#[derive(Clone)]
pub struct Api(Arc<(Router, Arc<Gate>)>);

impl Api {
    pub fn new(gate: Arc<Gate>, readiness: health::Readiness) -> Self {
        let routes = Router::new()
            .route("/v1/challenges/batch", post(challenges::batch))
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
    async fn handle(&self, request: Request, peer: Peer) -> Response {
        let (_, gate) = &*self.0;
        if request.uri().path().starts_with(guard::PATH) {
            return guard::handle(gate, request, peer).await.into_response();
        }
        let access = match cors::Access::asked_by(&request) {
            Some((origin, sent)) => Some(cors::Access::of(gate, &origin, sent).await),
            None => None,
        };
        if let Some(reply) = access
            .as_ref()
            .and_then(|access| access.preflight(&request))
        {
            return reply;
        }
        let response = self.route(request, peer).await;
        match access {
            Some(access) => access.grant(response),
            None => response,
        }
    }
}

impl Api {
    /// The requests of a visit skip the router, whose layers would slow them. Their futures are
    /// boxed, so that the small ones are not copied about at the size of the largest.
    fn route(&self, request: Request, peer: Peer) -> BoxFuture<'_, Response> {
        let (routes, gate) = &*self.0;
        let is_media = |path: &str| {
            (path.strip_prefix("/v1/media/"))
                .is_some_and(|token| !token.is_empty() && !token.contains('/'))
        };
        let only =
            |methods| boxed(async move { ([(header::ALLOW, methods)], Refusal::WrongMethod) });
        match (request.method(), request.uri().path()) {
            (&Method::POST, "/v1/challenges") => boxed(challenges::create(gate, request, peer)),
            (&Method::POST, "/v1/answers") => boxed(challenges::answer(gate, request, peer)),
            (_, "/v1/challenges" | "/v1/answers") => only("POST"),
            (&Method::GET | &Method::HEAD, path) if is_media(path) => {
                boxed(media::fetch(gate, request))
            }
            (_, path) if is_media(path) => only("GET,HEAD"),
            (&Method::POST, siteverify::HCAPTCHA_PATH) => {
                boxed(siteverify::verify(State(gate.clone()), request))
            }
            _ => boxed(server::Handler::handle(routes, request, peer)),
        }
    }
}

fn boxed<'a>(reply: impl Future<Output: IntoResponse> + Send + 'a) -> BoxFuture<'a, Response> {
    reply.map(IntoResponse::into_response).boxed()
}

impl server::Handler for Router {
    fn handle(&self, request: Request, _: Peer) -> impl Future<Output = Response> + Send {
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
