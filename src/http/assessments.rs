//! The verification route of reCAPTCHA Enterprise. As with siteverify, every outcome is a 200.

use std::sync::Arc;

use axum::{
    extract::{Path, Request, State},
    response::Response,
};
use chrono::SecondsFormat;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{body, fields::Fields, siteverify};
use crate::gate::{
    Gate,
    hosts::host_of,
    refusal::Rejection,
    request::read_unpadded,
    verify::{Verified, VerifyRequest},
};

pub const PATH: &str = "/v1/projects/{project}/assessments";

#[derive(Deserialize, ToSchema)]
pub struct AssessmentRequest {
    #[serde(default)]
    event: Event,
}

#[derive(Default, Deserialize, Serialize, ToSchema)]
#[serde(default, rename_all = "camelCase")]
struct Event {
    /// The pass.
    #[serde(deserialize_with = "read_unpadded")]
    token: String,
    /// If sent, it must be the sitekey of the secret's site.
    #[serde(alias = "site_key", deserialize_with = "read_unpadded")]
    site_key: String,
    /// Only sent back. Compare it with `tokenProperties.action` yourself.
    #[serde(alias = "expected_action")]
    expected_action: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Assessment {
    name: String,
    event: Event,
    risk_analysis: RiskAnalysis,
    token_properties: TokenProperties,
    /// As siteverify gives them, since `invalidReason` has no word for a wrong secret or an outage.
    #[serde(rename = "error-codes", skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    error_codes: Vec<&'static str>,
}

#[derive(Serialize, ToSchema)]
struct RiskAnalysis {
    /// From 0 to 1, where 1 is good. 0 for a pass that is not valid.
    score: f64,
    /// Always empty.
    reasons: Vec<String>,
}

#[derive(Default, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct TokenProperties {
    valid: bool,
    invalid_reason: &'static str,
    hostname: String,
    action: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    create_time: Option<String>,
}

/// Verify and spend a pass, as reCAPTCHA Enterprise does
#[utoipa::path(post, path = PATH, operation_id = "createAssessment", request_body = AssessmentRequest,
    params(("project" = String, Path, description = "Any name"), ("key" = String, Query, description = "The site's secret")),
    responses((status = 200, description = "Every verdict, an outage included", body = Assessment)))]
pub async fn create(
    State(gate): State<Arc<Gate>>,
    Path(project): Path<String>,
    request: Request,
) -> Response {
    let (parts, content) = request.into_parts();
    // Google's own clients send the key in a header.
    let header = parts
        .headers
        .get("x-goog-api-key")
        .and_then(|key| key.to_str().ok());
    let secret = Fields::only(parts.uri.query().unwrap_or_default(), "key", header);
    let (event, outcome) = match (secret, body::read_json(content).await) {
        (Some(secret), Ok(AssessmentRequest { event })) => {
            let request = VerifyRequest {
                secret,
                response: event.token.clone(),
                sitekey: event.site_key.clone(),
                ..VerifyRequest::default()
            };
            (event, gate.verify(&request).await)
        }
        _ => (Event::default(), Err(Rejection::BadRequest)),
    };
    reply(&project, event, outcome)
}

/// For a node that has no database yet.
pub async fn outage(Path(project): Path<String>) -> Response {
    reply(&project, Event::default(), Err(Rejection::Unavailable))
}

fn reply(project: &str, event: Event, outcome: Result<Verified, Rejection>) -> Response {
    let token_properties = match &outcome {
        Ok(Verified { visit, issued, .. }) => TokenProperties {
            valid: true,
            invalid_reason: "INVALID_REASON_UNSPECIFIED",
            hostname: host_of(&visit.origin).unwrap_or_default().to_owned(),
            action: visit.action.clone(),
            create_time: Some(issued.utc().to_rfc3339_opts(SecondsFormat::Millis, true)),
        },
        Err(rejection) => TokenProperties {
            invalid_reason: match rejection {
                Rejection::MissingResponse => "MISSING",
                Rejection::InvalidResponse | Rejection::WrongSitekey | Rejection::BadRequest => {
                    "MALFORMED"
                }
                Rejection::Expired => "EXPIRED",
                Rejection::Spent => "DUPE",
                Rejection::MissingSecret | Rejection::InvalidSecret | Rejection::Unavailable => {
                    "UNKNOWN_INVALID_REASON"
                }
            },
            ..TokenProperties::default()
        },
    };
    body::json(&Assessment {
        name: format!(
            "projects/{project}/assessments/{:016x}",
            rand::random::<u64>()
        ),
        event,
        risk_analysis: RiskAnalysis {
            score: outcome.as_ref().map_or(0.0, |verified| verified.score),
            reasons: Vec::new(),
        },
        token_properties,
        error_codes: Vec::from_iter(
            outcome
                .err()
                .map(|rejection| siteverify::code(rejection, false)),
        ),
    })
}
