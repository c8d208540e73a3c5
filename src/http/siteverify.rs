//! The verification routes of hCaptcha, reCAPTCHA and Turnstile.
//!
//! Every outcome is a 200, an outage or a bad request included, because some of their clients let
//! the visitor through on any other status.

use std::{collections::HashMap, convert::Infallible, sync::Arc};

use axum::{
    Router,
    extract::{Request, State},
    http::header,
    response::Response,
    routing::{MethodRouter, any},
};
use chrono::SecondsFormat;
use serde::Serialize;
use utoipa::ToSchema;

use super::body;
use crate::gate::{
    Gate,
    hosts::host_of,
    verify::{Rejection, Verified, VerifyRequest},
};

pub const HCAPTCHA_PATH: &str = "/siteverify";
pub const OTHER_PATHS: [&str; 2] = ["/recaptcha/api/siteverify", "/turnstile/v0/siteverify"];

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
        }
    }
}

fn code(rejection: Rejection, hcaptcha: bool) -> &'static str {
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
    body::json(&Verdict::new(outcome, hcaptcha))
}

/// A request's fields, however they were sent. The first of a name counts, so that a visitor's
/// text that a careless client pasted in unescaped cannot replace the secret before it.
pub struct Fields(HashMap<String, String>);

impl Fields {
    pub async fn read(request: Request) -> Result<Self, Rejection> {
        let (parts, content) = request.into_parts();
        let bytes = body::read(content)
            .await
            .map_err(|_| Rejection::BadRequest)?;
        let mime = parts
            .headers
            .get(header::CONTENT_TYPE)
            .and_then(|mime| mime.to_str().ok())
            .unwrap_or_default();
        let mut fields = Self(HashMap::new());
        fields.add_form(parts.uri.query().unwrap_or_default().as_bytes());
        // Some clients label a form as JSON and others do the reverse, so the bytes decide.
        if bytes.trim_ascii_start().starts_with(b"{") {
            fields.add_json(&bytes).map_err(|_| Rejection::BadRequest)?;
        } else if let Ok(boundary) = multer::parse_boundary(mime) {
            Box::pin(fields.add_multipart(bytes, boundary))
                .await
                .map_err(|_| Rejection::BadRequest)?;
        } else if bytes.is_empty() || bytes.contains(&b'=') {
            fields.add_form(&bytes);
        } else {
            return Err(Rejection::BadRequest);
        }
        Ok(fields)
    }

    /// Empty for a field that was not sent.
    pub fn take(&mut self, name: &str) -> String {
        self.0.remove(name).unwrap_or_default()
    }

    fn add(&mut self, name: String, value: &str) {
        self.0
            .entry(name)
            .or_insert_with(|| value.trim().to_owned());
    }

    fn add_form(&mut self, form: &[u8]) {
        form_urlencoded::parse(form).for_each(|(name, value)| self.add(name.into_owned(), &value));
    }

    fn add_json(&mut self, json: &[u8]) -> serde_json::Result<()> {
        for (name, value) in serde_json::from_slice::<HashMap<String, serde_json::Value>>(json)? {
            match value {
                serde_json::Value::Null => {}
                serde_json::Value::String(text) => self.add(name, &text),
                other => self.add(name, &other.to_string()),
            }
        }
        Ok(())
    }

    async fn add_multipart(&mut self, bytes: bytes::Bytes, boundary: String) -> multer::Result<()> {
        let mut parts = multer::Multipart::new(
            futures_util::stream::iter([Ok::<_, Infallible>(bytes)]),
            boundary,
        );
        while let Some(part) = parts.next_field().await? {
            let name = part.name().unwrap_or_default().to_owned();
            self.add(name, &part.text().await?);
        }
        Ok(())
    }
}
