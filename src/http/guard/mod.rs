//! `/v1/guard`: a reverse proxy's forward-auth check, and the routes of the challenge page.

mod cookie;
mod original;
mod page;

use std::{sync::Arc, time::Duration};

use axum::{
    extract::Request,
    http::{HeaderName, HeaderValue, Method, StatusCode, header},
    response::{IntoResponse, Response},
};
use serde::Deserialize;
use serde_json::json;
use utoipa::ToSchema;

use super::{
    body,
    caller::{self, Peer},
    problem::{Problem, Refusals},
};
use crate::{
    gate::{
        Gate,
        guard::{Forwarded, Verdict},
        refusal::{Refusal, Rejection},
        request::read_unpadded,
        snapshot::ServedSite,
    },
    log::LogThrottle,
};

pub const PATH: &str = "/v1/guard/";

/// For a request whose path starts with `PATH`. A check carries the visitor's method and `Origin`,
/// so it must not meet the handling of CORS, which would take it for a preflight.
pub async fn handle(gate: &Gate, request: Request, peer: Peer) -> Result<Response, Refusal> {
    let rest = &request.uri().path()[PATH.len()..];
    let (sitekey, route) = rest.split_once('/').unwrap_or((rest, ""));
    let site = gate.directory.find(|sites| sites.with_sitekey(sitekey));
    let site: Arc<ServedSite> = site.await?.ok_or(Refusal::UnknownSite)?;
    match (route, request.method()) {
        ("", _) => Ok(check(gate, &site, request, peer)),
        ("page", _) => Ok(explain_refusal(gate, &site, request, peer)),
        ("clear", &Method::POST) => Box::pin(clear(gate, &site, request, peer)).await,
        ("cookie", &Method::GET) => {
            let held = !cookie::values(request.headers(), &site.site).is_empty();
            Ok(body::json(&json!({"held": held})))
        }
        ("clear" | "cookie", _) => Err(Refusal::WrongMethod),
        _ => Err(Refusal::NotFound),
    }
}

/// Say whether a reverse proxy may let a request through
///
/// Takes any method, with the visitor's headers, and the visitor's URL in `X-Forwarded-Uri`,
/// `X-Original-URI` or `X-Original-URL`. A client that does not accept HTML gets a problem document.
#[utoipa::path(get, path = "/v1/guard/{sitekey}", operation_id = "guard", params(("sitekey" = String, Path)),
    responses((status = 204, description = "Let it through"),
        (status = 401, description = "The challenge page, or `no-clearance`", content(("text/html"), (Problem = "application/problem+json"))),
        Refusals))]
pub fn check(gate: &Gate, site: &ServedSite, request: Request, peer: Peer) -> Response {
    static WARNING: LogThrottle = LogThrottle::new(Duration::from_secs(600));
    reply_to(gate, site, request, peer, |forwarded| {
        if forwarded.targets.is_empty() && WARNING.is_due() {
            tracing::warn!(
                site = site.site.name,
                "a guard's check names no URL, so no rule with paths can match. Have the proxy set X-Forwarded-Uri"
            );
        }
        gate.guard(site, forwarded)
    })
}

/// nginx drops the body of a check, and asks for it here. It also comes here with a refusal of its
/// own, which no challenge would lift.
fn explain_refusal(gate: &Gate, site: &ServedSite, request: Request, peer: Peer) -> Response {
    reply_to(gate, site, request, peer, |forwarded| {
        match gate.guard_again(site, forwarded) {
            Verdict::LetThrough => Verdict::Deny,
            refusal => refusal,
        }
    })
}

fn reply_to(
    gate: &Gate,
    ServedSite { site, .. }: &ServedSite,
    mut request: Request,
    peer: Peer,
    judge: impl FnOnce(&Forwarded) -> Verdict,
) -> Response {
    let caller = caller::without_origin(&mut request, peer, gate);
    let headers = &caller.headers;
    let verdict = judge(&Forwarded {
        caller: &caller,
        targets: original::targets(headers),
        cookies: cookie::values(headers, site),
    });
    let mut response = match verdict {
        Verdict::LetThrough => return no_content(),
        Verdict::Deny if original::accepts_html(headers) => page::denial(site, headers),
        Verdict::Deny => Refusal::Denied.into_response(),
        Verdict::Challenge(ruling) if original::accepts_html(headers) => {
            let reloads = original::is_safe_to_repeat(request.method(), headers);
            page::challenge(site, headers, &ruling, reloads)
        }
        Verdict::Challenge(_) => {
            let detail = "this site checks its visitors; open one of its pages in a browser, and then send the request again";
            Problem::new(StatusCode::UNAUTHORIZED, "no-clearance", detail).into_response()
        }
    };
    let is_challenge = response.status() == StatusCode::UNAUTHORIZED;
    let headers = response.headers_mut();
    headers.insert(
        HeaderName::from_static("x-robots-tag"),
        HeaderValue::from_static("noindex, nofollow"),
    );
    // RFC 9110 requires it of a 401. A browser shows the page for a scheme that it does not know.
    headers.extend(is_challenge.then(|| {
        (
            header::WWW_AUTHENTICATE,
            HeaderValue::from_static("Stockade"),
        )
    }));
    response
}

fn no_content() -> Response {
    let uncached = [(header::CACHE_CONTROL, HeaderValue::from_static("no-store"))];
    (StatusCode::NO_CONTENT, uncached).into_response()
}

#[derive(Deserialize, ToSchema)]
pub struct ClearRequest {
    /// A pass of this site.
    #[serde(deserialize_with = "read_unpadded")]
    token: String,
}

/// Spend a pass, and set the clearance cookie
#[utoipa::path(post, path = "/v1/guard/{sitekey}/clear", operation_id = "clearVisitor", params(("sitekey" = String, Path)),
    request_body = ClearRequest, responses((status = 204, description = "With Set-Cookie"), Refusals))]
pub async fn clear(
    gate: &Gate,
    site: &ServedSite,
    mut request: Request,
    peer: Peer,
) -> Result<Response, Refusal> {
    let caller = caller::of(&mut request, peer, gate);
    // Otherwise another site's page could replace a visitor's cookie with a useless one.
    if caller.origin.is_some_and(|origin| !site.allows(&origin)) {
        return Err(Refusal::WrongOrigin);
    }
    let ClearRequest { token } = body::read_json(request.into_body()).await?;
    let gone = |code, detail| Ok(Problem::new(StatusCode::GONE, code, detail).into_response());
    match gate.clear(site, caller.address, token).await {
        Ok(clearance) => {
            let setting =
                cookie::setting(&site.site, &clearance, original::is_https(&caller.headers));
            Ok(([(header::SET_COOKIE, setting)], no_content()).into_response())
        }
        Err(Rejection::Spent) => gone("spent", "this pass has already been used"),
        Err(Rejection::Expired) => gone("expired", "this pass has expired"),
        Err(Rejection::Unavailable) => Err(Refusal::Unavailable),
        Err(_) => Err(Refusal::Forged),
    }
}
