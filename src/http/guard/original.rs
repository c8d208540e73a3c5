//! Reads what a proxy says of the visitor's own request.

use std::borrow::Cow;

use axum::http::{HeaderMap, HeaderName, Method, header};

use crate::http::lists;

/// Caddy and Traefik set the first, nginx by custom the second, and its Kubernetes ingress the third.
static TARGET_HEADERS: [HeaderName; 3] = [
    HeaderName::from_static("x-forwarded-uri"),
    HeaderName::from_static("x-original-uri"),
    HeaderName::from_static("x-original-url"),
];
const METHOD_HEADERS: [&str; 2] = ["x-forwarded-method", "x-original-method"];

/// Every distinct URL that the headers give.
pub fn targets(headers: &HeaderMap) -> Vec<Cow<'_, str>> {
    let values = TARGET_HEADERS.iter().flat_map(|name| headers.get_all(name));
    let mut targets: Vec<_> = values
        .map(|value| {
            value
                .to_str()
                .map_or_else(|_| String::from_utf8_lossy(value.as_bytes()), Cow::from)
        })
        .collect();
    targets.dedup();
    targets
}

/// Whether loading the page again would only read it. `own` is the method that reached Stockade.
pub fn is_safe_to_repeat(own: &Method, headers: &HeaderMap) -> bool {
    let named = METHOD_HEADERS
        .iter()
        .flat_map(|name| headers.get_all(*name));
    let mut methods = named
        .map(|value| value.as_bytes())
        .chain([own.as_str().as_bytes()]);
    methods.all(|method| matches!(method, b"GET" | b"HEAD"))
}

/// Any sign is believed, since a false one only makes its sender's cookie stricter.
pub fn is_https(headers: &HeaderMap) -> bool {
    let holds = |name, sign: &str| {
        lists::items(headers, name)
            .any(|item| item.to_ascii_lowercase().replace('"', "").contains(sign))
    };
    holds(header::ORIGIN, "https://")
        || holds(HeaderName::from_static("x-forwarded-proto"), "https")
        || holds(header::FORWARDED, "proto=https")
}

/// A browser names HTML when it opens a page. `*/*` alone is a script's or a program's.
pub fn accepts_html(headers: &HeaderMap) -> bool {
    lists::preferences(headers, header::ACCEPT)
        .into_iter()
        .any(|kind| {
            ["text/html", "application/xhtml+xml", "text/*"]
                .iter()
                .any(|html| kind.eq_ignore_ascii_case(html))
        })
}
