//! Gives each request an id, and keeps it and the caller's W3C trace at hand for the log. A
//! `tracing` span would format them for every request, and nearly no request logs anything.

use std::time::{Duration, Instant};

use axum::{
    extract::Request,
    http::{HeaderMap, HeaderName, HeaderValue},
    response::Response,
};

use crate::log::LogThrottle;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const TRACEPARENT: HeaderName = HeaderName::from_static("traceparent");
const LONGEST_ID: usize = 128;
/// Every word of a route is shorter than this, and every token and secret is longer.
const LONGEST_PATH_WORD: usize = 20;

tokio::task_local! {
    static CURRENT: Ids;
}

struct Ids {
    request: HeaderValue,
    traceparent: Option<HeaderValue>,
}

/// Calls `visit` with each id of the request being served, if there is one. No value needs escaping.
pub fn visit_ids(mut visit: impl FnMut(&str, &str)) {
    let _ = CURRENT.try_with(|ids| {
        visit("request_id", ids.request.to_str().unwrap_or_default());
        if let Some(parent) = ids.traceparent.as_ref().and_then(Traceparent::parse) {
            visit("trace_id", parent.trace_id);
            visit("parent_id", parent.parent_id);
        }
    });
}

pub async fn traced<Reply: Future<Output = Response>>(
    request: Request,
    handle: impl FnOnce(Request) -> Reply,
) -> Response {
    static FAILURES: LogThrottle = LogThrottle::new(Duration::from_secs(1));
    let id = request_id(request.headers());
    let ids = Ids {
        request: id.clone(),
        traceparent: only(request.headers(), TRACEPARENT).cloned(),
    };
    let (method, uri, started) = (
        request.method().clone(),
        request.uri().clone(),
        Instant::now(),
    );
    let serving = async {
        let response = handle(request).await;
        let (status, path) = (response.status().as_u16(), uri.path());
        let ms = || started.elapsed().as_micros() as f64 / 1000.0;
        // The job that makes a node unready logs the cause itself.
        if status >= 500 && path != "/readyz" && FAILURES.is_due() {
            tracing::warn!(%method, path = without_tokens(path), status, ms = ms(), "request failed");
        } else {
            tracing::debug!(%method, path = without_tokens(path), status, ms = ms(), "request");
        }
        response
    };
    let mut response = CURRENT.scope(ids, serving).await;
    response.headers_mut().insert(REQUEST_ID, id);
    response
}

fn only(headers: &HeaderMap, name: HeaderName) -> Option<&HeaderValue> {
    let mut values = headers.get_all(name).into_iter();
    values.next().filter(|_| values.next().is_none())
}

/// The caller's, if it is plain enough to go into a log as it is, and otherwise a random one.
fn request_id(headers: &HeaderMap) -> HeaderValue {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.:/+=".contains(byte);
    let given = only(headers, REQUEST_ID)
        .filter(|id| (1..=LONGEST_ID).contains(&id.len()) && id.as_bytes().iter().all(is_plain));
    given.cloned().unwrap_or_else(|| {
        let mut digits = [0; 16];
        hex::encode_to_slice(rand::random::<[u8; 8]>(), &mut digits)
            .expect("8 bytes are 16 digits");
        HeaderValue::from_bytes(&digits).expect("hex digits are a header value")
    })
}

fn without_tokens(path: &str) -> String {
    let is_word = |part: &str| {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
        part.len() <= LONGEST_PATH_WORD && part.bytes().all(is_plain)
    };
    let parts = (path.splitn(8, '/')).map(|part| if is_word(part) { part } else { "*" });
    parts.collect::<Vec<_>>().join("/")
}

#[derive(Debug, PartialEq)]
struct Traceparent<'a> {
    trace_id: &'a str,
    parent_id: &'a str,
}

impl<'a> Traceparent<'a> {
    /// A version after 00 may have more fields, and version ff is reserved as invalid.
    fn parse(value: &'a HeaderValue) -> Option<Self> {
        let mut fields = value.to_str().ok()?.split('-');
        let mut hex = |length| {
            let is_digit = |byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
            (fields.next()).filter(|field| field.len() == length && field.bytes().all(is_digit))
        };
        let (version, trace_id, parent_id, _flags) = (hex(2)?, hex(32)?, hex(16)?, hex(2)?);
        let is_zero = |id: &str| id.bytes().all(|digit| digit == b'0');
        let is_invalid = version == "ff"
            || (version == "00" && fields.next().is_some())
            || is_zero(trace_id)
            || is_zero(parent_id);
        (!is_invalid).then_some(Self {
            trace_id,
            parent_id,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_traceparent_is_read_only_if_it_is_valid(trace in 1u128.., parent in 1u64.., at in 0..55usize) {
            let (trace_id, parent_id) = (&format!("{trace:032x}"), &format!("{parent:016x}"));
            let reads = |text: String| {
                let value = text.parse().unwrap();
                Traceparent::parse(&value).map(|read| read == Traceparent { trace_id, parent_id })
            };
            let valid = format!("00-{trace_id}-{parent_id}-01");
            prop_assert_eq!(reads(format!("01-{trace_id}-{parent_id}-00-later")), Some(true));
            for invalid in [
                format!("{valid}-more"),
                format!("ff{}", &valid[2..]),
                format!("00-{:032}-{parent_id}-01", 0),
                format!("00-{trace_id}-{:016}-01", 0),
                format!("{}\"{}", &valid[..at], &valid[at + 1..]),
                valid[..at].to_owned(),
            ] {
                prop_assert_eq!(reads(invalid), None);
            }
            prop_assert_eq!(reads(valid), Some(true));
        }
    }
}
