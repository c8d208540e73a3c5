//! What the admin routes read from a request.

use std::{convert::Infallible, time::Duration};

use axum::{
    extract::{self, FromRequest, FromRequestParts, Request},
    http::request::Parts,
};
use percent_encoding::percent_decode;
use serde::de::DeserializeOwned;

use super::failure::Failure;
use crate::{admin::changes::Operator, gate::risk::rules::LARGEST_FILE, http::body};

/// Within the time that the whole request has.
pub const READ_TIMEOUT: Duration = Duration::from_secs(14);

/// The largest is a site with a rules file, whose escapes can double it.
const LARGEST_JSON: usize = 3 * LARGEST_FILE;

/// These three are axum's own, with a problem document for a refusal.
pub struct Json<T>(pub T);
pub struct Query<T>(pub T);
pub struct Segment(pub String);

impl<S: Sync, T: DeserializeOwned> FromRequest<S> for Json<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &S) -> Result<Self, Failure> {
        let bytes = body::read_within(request.into_body(), LARGEST_JSON, READ_TIMEOUT).await?;
        // A request whose fields are all optional needs no body.
        let bytes = if bytes.is_empty() { "{}".into() } else { bytes };
        Ok(Self(body::parse_json(bytes)?))
    }
}

impl<S: Sync, T: DeserializeOwned> FromRequestParts<S> for Query<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Failure> {
        Ok(Self(extract::Query::try_from_uri(&parts.uri)?.0))
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Segment {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Failure> {
        Ok(Self(
            extract::Path::from_request_parts(parts, state).await?.0,
        ))
    }
}

impl<S: Sync> FromRequestParts<S> for Operator {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        let name = parts
            .headers
            .get("stockade-operator")
            .map(|name| name.as_bytes());
        Ok(Self::of_api(
            &percent_decode(name.unwrap_or_default()).decode_utf8_lossy(),
        ))
    }
}
