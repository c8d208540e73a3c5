//! Who may use the admin API.
//!
//! The token goes in a header and never in a cookie, so a browser does not attach it to another
//! site's request, and no reply carries a CORS header. Such requests are refused as well.

use std::time::Duration;

use axum::{
    extract::{Request, State},
    http::{HeaderMap, StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use sha2::{Digest, Sha256};

use crate::{admin, gate::refusal::Refusal, http::problem::Problem, storage::Backend};

/// A preview may have to load the library's pictures first.
const TIMEOUT: Duration = Duration::from_secs(15);

pub async fn refuse_other_sites(request: Request, next: Next) -> Response {
    if is_cross_site(request.headers()) {
        let detail = "the admin API takes no requests from other sites' pages";
        return Problem::new(StatusCode::FORBIDDEN, "cross-site", detail).into_response();
    }
    next.run(request).await
}

pub async fn admit(State(backend): State<Backend>, request: Request, next: Next) -> Response {
    if !bears(request.headers(), &admin::admin_token(&backend)) {
        let detail = "send `Authorization: Bearer TOKEN`; `stockade admin-token` prints the token";
        let problem = Problem::new(StatusCode::UNAUTHORIZED, "unauthorized", detail);
        return ([(header::WWW_AUTHENTICATE, "Bearer")], problem).into_response();
    }
    let reply = tokio::time::timeout(TIMEOUT, next.run(request)).await;
    reply.unwrap_or_else(|_| Refusal::Unavailable.into_response())
}

/// Browsers send `Sec-Fetch-Site` only over HTTPS and to loopback. Elsewhere, `Origin` tells.
fn is_cross_site(headers: &HeaderMap) -> bool {
    let text = |name| {
        headers
            .get(name)
            .map(|value| value.to_str().unwrap_or_default())
    };
    match (text("sec-fetch-site"), text("origin")) {
        (Some(site), _) => !matches!(site, "same-origin" | "none"),
        (None, Some(origin)) => origin
            .split_once("://")
            .is_none_or(|(_, host)| Some(host) != text("host")),
        (None, None) => false,
    }
}

/// Compares digests, so that the time taken says nothing about the token.
fn bears(headers: &HeaderMap, token: &str) -> bool {
    let value = headers
        .get(header::AUTHORIZATION)
        .map(|value| value.as_bytes());
    value
        .and_then(|value| value.split_at_checked(7))
        .is_some_and(|(scheme, given)| {
            scheme.eq_ignore_ascii_case(b"bearer ")
                && !token.is_empty()
                && Sha256::digest(given.trim_ascii()) == Sha256::digest(token)
        })
}
