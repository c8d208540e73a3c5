//! Times a listener's requests, for the metrics.

use std::{sync::Arc, time::Instant};

use axum::{extract::Request, response::Response};

use super::server::Handler;
use crate::ops::metrics::requests::Requests;

#[derive(Clone)]
pub struct Measured<H>(pub H, pub Arc<Requests>);

impl<H: Handler> Handler for Measured<H> {
    async fn handle(&self, request: Request) -> Response {
        let (route, started) = (self.1.route(request.uri().path()), Instant::now());
        let response = self.0.handle(request).await;
        route.note(response.status().as_u16(), started.elapsed());
        response
    }
}
