//! The verification routes of hCaptcha, reCAPTCHA and Turnstile.
//!
//! Every outcome is a 200, an outage or a bad request included, because some of their clients let
//! the visitor through on any other status.

use std::sync::Arc;

use axum::{
    Router,
    extract::{Request, State},
    response::Response,
    routing::{MethodRouter, any},
};
use chrono::SecondsFormat;
use serde::Serialize;
use utoipa::ToSchema;

use super::{body, fields::Fields};
use crate::gate::{
    Gate,
    hosts::host_of,
    refusal::Rejection,
    verify::{Verified, VerifyRequest},
};

pub const HCAPTCHA_PATH: &str = "/siteverify";
const RECAPTCHA_PATH: &str = "/recaptcha/api/siteverify";
pub const OTHER_PATHS: [&str; 2] = [RECAPTCHA_PATH, "/turnstile/v0/siteverify"];

pub fn routes() -> Router<Arc<Gate>> {
    on_every_path(any(verify))
}

/// For a node that has no database yet.
pub fn outage() -> Router {
    on_every_path(any(async || {
        body::json(&Verdict::new(Err(Rejection::Unavailable), false))
    }))
}

fn on_every_path<S: Clone + Send + Sync + 'static>(handler: MethodRouter<S>) -> Router<S> {
    let paths = OTHER_PATHS.into_iter().chain([HCAPTCHA_PATH]);
    paths.fold(Router::new(), |routes, path| {
        routes.route(path, handler.clone())
    })
}

#[derive(Serialize, ToSchema)]
pub struct Verdict {
    success: bool,
    /// When the pass was issued, in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    challenge_ts: Option<String>,
    /// The page's host. Empty when no browser took part.
    #[serde(skip_serializing_if = "Option::is_none")]
    hostname: Option<String>,
    #[serde(rename = "error-codes")]
    error_codes: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    action: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cdata: Option<String>,
    /// From 0 to 1, where 1 is good. Only for an invisible site, on reCAPTCHA's path.
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<f64>,
}

impl Verdict {
    pub fn new(outcome: Result<Verified, Rejection>, hcaptcha: bool) -> Self {
        let error_codes = outcome
            .as_ref()
            .err()
            .map(|rejection| code(*rejection, hcaptcha))
            .into_iter()
            .collect();
        let (visit, issued) = outcome
            .ok()
            .map(|verified| (verified.visit, verified.issued))
            .unzip();
        Self {
            success: visit.is_some(),
            challenge_ts: issued
                .map(|issued| issued.utc().to_rfc3339_opts(SecondsFormat::Secs, true)),
            hostname: visit
                .as_ref()
                .map(|visit| host_of(&visit.origin).unwrap_or_default().to_owned()),
            error_codes,
            action: visit.as_ref().map(|visit| visit.action.clone()),
            cdata: visit.map(|visit| visit.cdata),
            score: None,
        }
    }
}

pub fn code(rejection: Rejection, hcaptcha: bool) -> &'static str {
    match rejection {
        Rejection::BadRequest => "bad-request",
        Rejection::MissingSecret => "missing-input-secret",
        Rejection::InvalidSecret => "invalid-input-secret",
        Rejection::MissingResponse => "missing-input-response",
        Rejection::InvalidResponse => "invalid-input-response",
        Rejection::WrongSitekey => "sitekey-secret-mismatch",
        Rejection::Spent if hcaptcha => "already-seen-response",
        Rejection::Expired if hcaptcha => "expired-input-response",
        Rejection::Spent | Rejection::Expired => "timeout-or-duplicate",
        Rejection::Unavailable => "internal-error",
    }
}

/// Verify and spend a pass
///
/// Takes a form, multipart, JSON or query parameters, and ignores unknown fields.
#[utoipa::path(post, path = "/siteverify", operation_id = "verifyPass",
    request_body(content((VerifyRequest = "application/x-www-form-urlencoded"), (VerifyRequest = "multipart/form-data"), (VerifyRequest = "application/json"))),
    responses((status = 200, description = "Every verdict, an outage included", body = Verdict)))]
pub async fn verify(State(gate): State<Arc<Gate>>, request: Request) -> Response {
    let hcaptcha = request.uri().path() == HCAPTCHA_PATH;
    let recaptcha = request.uri().path() == RECAPTCHA_PATH;
    let outcome = match Fields::read(request).await {
        Ok(mut fields) => {
            let request = VerifyRequest {
                secret: fields.take("secret"),
                response: fields.take("response"),
                sitekey: fields.take("sitekey"),
                idempotency_key: fields.take("idempotency_key"),
            };
            gate.verify(&request).await
        }
        Err(rejection) => Err(rejection),
    };
    // Clients take a score to mean reCAPTCHA v3.
    let scored = outcome
        .as_ref()
        .ok()
        .filter(|verified| recaptcha && verified.is_invisible);
    let score = scored.map(|verified| verified.score);
    body::json(&Verdict {
        score,
        ..Verdict::new(outcome, hcaptcha)
    })
}
