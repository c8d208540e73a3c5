//! Lets pages on a site's hosts, and no others, read the `/v1` routes.

use axum::{
    extract::Request,
    http::{HeaderValue, Method, StatusCode, header},
    response::{IntoResponse, Response},
};

use super::caller;
use crate::gate::{Gate, hosts::Origin, refusal::Refusal};

/// Marks a reply to an origin that belongs to some site, but not to the one it asked about.
#[derive(Clone, Copy)]
pub struct Withheld;

/// For a reply that has nothing to do with any site, as to a vendor's test key.
pub fn for_any_origin(mut response: Response) -> Response {
    let any = HeaderValue::from_static("*");
    response
        .headers_mut()
        .insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, any);
    response
}

/// What a browser's request may be told.
pub struct Access {
    /// None when no site has this origin.
    origin: Option<HeaderValue>,
}

impl Access {
    /// The origin of a request that CORS applies to, parsed and as it was sent.
    pub fn asked_by(request: &Request) -> Option<(Origin, HeaderValue)> {
        let path = request.uri().path();
        // The batch and assessments routes take a secret, which has no place in a page.
        let open_to_pages = path.starts_with("/v1/")
            && path != "/v1/challenges/batch"
            && !path.starts_with("/v1/projects/");
        let sent = request
            .headers()
            .get(header::ORIGIN)
            .filter(|_| open_to_pages)?;
        Some((caller::origin(request.headers())?, sent.clone()))
    }

    pub async fn of(gate: &Gate, origin: &Origin, sent: HeaderValue) -> Self {
        let known = gate
            .directory
            .find(|sites| sites.any_allows(origin).then_some(()))
            .await;
        Self {
            origin: known.ok().flatten().map(|()| sent),
        }
    }

    /// A preflight names no site, so it is granted to the hosts of any.
    pub fn preflight(&self, request: &Request) -> Option<Response> {
        let headers = [
            (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST"),
            (header::ACCESS_CONTROL_ALLOW_HEADERS, "content-type, range"),
            (header::ACCESS_CONTROL_MAX_AGE, "7200"),
        ];
        (request.method() == Method::OPTIONS).then(|| match self.origin {
            Some(_) => self.grant((StatusCode::NO_CONTENT, headers).into_response()),
            None => self.grant(Refusal::WrongOrigin.into_response()),
        })
    }

    pub fn grant(&self, mut response: Response) -> Response {
        let origin = self
            .origin
            .clone()
            .filter(|_| response.extensions().get::<Withheld>().is_none());
        let refused = !response.status().is_success();
        let headers = response.headers_mut();
        headers.insert(header::VARY, HeaderValue::from_static("origin"));
        if let Some(origin) = origin {
            headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
            if refused {
                headers.insert(
                    header::ACCESS_CONTROL_EXPOSE_HEADERS,
                    HeaderValue::from_static("retry-after"),
                );
            }
        }
        response
    }
}
