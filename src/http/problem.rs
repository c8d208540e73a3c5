//! Refusals as RFC 9457 problem documents.

use std::collections::BTreeMap;

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use serde::Serialize;
use utoipa::{
    IntoResponses, ToSchema,
    openapi::{self, Content, Ref, RefOr, ResponseBuilder},
};

use super::{body, cors};
use crate::gate::refusal::{Demand, Refusal};

#[derive(Serialize, ToSchema)]
pub struct Problem {
    /// Always `about:blank`; `code` tells problems apart.
    r#type: &'static str,
    title: &'static str,
    status: u16,
    /// Stable, for programs to act on.
    code: &'static str,
    detail: String,
    /// In seconds, as in the `Retry-After` header.
    #[serde(skip_serializing_if = "Option::is_none")]
    retry_after: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Box<Demand>>,
}

impl Problem {
    pub fn new(status: StatusCode, code: &'static str, detail: impl ToString) -> Self {
        let worth_retrying = matches!(
            status,
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE
        );
        Self {
            r#type: "about:blank",
            title: status.canonical_reason().unwrap_or_default(),
            status: status.as_u16(),
            code,
            detail: detail.to_string(),
            retry_after: worth_retrying.then_some(1),
            proof: None,
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut response = body::json(&self);
        *response.status_mut() = StatusCode::from_u16(self.status).unwrap_or_default();
        let headers = response.headers_mut();
        headers.insert(
            header::CONTENT_TYPE,
            HeaderValue::from_static("application/problem+json"),
        );
        headers.extend(
            self.retry_after
                .map(|seconds| (header::RETRY_AFTER, seconds.into())),
        );
        response
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let (status, code) = match self {
            Self::Malformed(_) => (StatusCode::BAD_REQUEST, "malformed"),
            Self::Forged => (StatusCode::BAD_REQUEST, "forged"),
            Self::UnknownSite => (StatusCode::FORBIDDEN, "unknown-site"),
            Self::WrongOrigin => (StatusCode::FORBIDDEN, "wrong-origin"),
            Self::Denied => (StatusCode::FORBIDDEN, "denied"),
            Self::UnknownPool => (StatusCode::FORBIDDEN, "unknown-pool"),
            Self::NotFound => (StatusCode::NOT_FOUND, "not-found"),
            Self::WrongMethod => (StatusCode::METHOD_NOT_ALLOWED, "wrong-method"),
            Self::TooSlow => (StatusCode::REQUEST_TIMEOUT, "too-slow"),
            Self::Spent => (StatusCode::GONE, "spent"),
            Self::Expired => (StatusCode::GONE, "expired"),
            Self::TooLarge(_) => (StatusCode::PAYLOAD_TOO_LARGE, "too-large"),
            Self::ProofRequired(_) => (StatusCode::TOO_MANY_REQUESTS, "proof-required"),
            Self::RateLimited { .. } => (StatusCode::TOO_MANY_REQUESTS, "rate-limited"),
            Self::PoolEmpty => (StatusCode::SERVICE_UNAVAILABLE, "pool-empty"),
            Self::Unavailable => (StatusCode::SERVICE_UNAVAILABLE, "unavailable"),
            Self::Overloaded => (StatusCode::SERVICE_UNAVAILABLE, "overloaded"),
        };
        let problem = Problem::new(status, code, &self);
        match self {
            Self::ProofRequired(demand) => Problem {
                proof: Some(demand),
                ..problem
            }
            .into_response(),
            Self::RateLimited { retry_after } => Problem {
                retry_after: Some(retry_after),
                ..problem
            }
            .into_response(),
            Self::WrongOrigin => (axum::Extension(cors::Withheld), problem).into_response(),
            _ => problem.into_response(),
        }
    }
}

/// The errors of the `/v1` routes.
pub struct Refusals;

impl IntoResponses for Refusals {
    fn responses() -> BTreeMap<String, RefOr<openapi::Response>> {
        let describe = |(status, codes): (&str, &str)| {
            let content = Content::new(Some(Ref::from_schema_name("Problem")));
            (
                status.to_owned(),
                ResponseBuilder::new()
                    .description(codes)
                    .content("application/problem+json", content)
                    .into(),
            )
        };
        [
            ("400", "`malformed` or `forged`"),
            (
                "403",
                "`unknown-site`, `wrong-origin`, `unknown-pool` or `denied`",
            ),
            ("408", "`too-slow`"),
            ("410", "`spent` or `expired`"),
            ("413", "`too-large`"),
            (
                "429",
                "`proof-required` or `rate-limited`, with Retry-After",
            ),
            (
                "503",
                "`pool-empty`, `unavailable` or `overloaded`, with Retry-After",
            ),
        ]
        .map(describe)
        .into()
    }
}
