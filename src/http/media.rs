//! Serves a challenge's image or sound.

use std::ops::Range;

use axum::{
    extract::Request,
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};

use super::{
    body,
    problem::{Problem, Refusals},
};
use crate::gate::{Gate, refusal::Refusal};

/// Fetch a challenge's media
///
/// Every fetch gives the same bytes, until the challenge expires.
#[utoipa::path(get, path = "/v1/media/{token}", operation_id = "fetchMedia",
    params(("token" = String, Path, description = "Opaque; use the challenge's `url` as it is")),
    responses(
        (status = 200, description = "The media", content(("image/jpeg"), ("image/png"), ("audio/wav"))),
        (status = 206, description = "The part that a Range header asked for"),
        (status = 416, description = "The range starts past the end"),
        Refusals,
    ))]
pub async fn fetch(gate: &Gate, request: Request) -> Result<Response, Refusal> {
    let (parts, _) = request.into_parts();
    let token = parts.uri.path().rsplit('/').next().unwrap_or_default();
    let (format, bytes) = gate.media(token).await?;
    let length = bytes.len();
    let wanted = parts
        .headers
        .get(header::RANGE)
        .and_then(|range| byte_range(range.to_str().ok()?, length));
    let mut response = match wanted {
        None => body::uncached(format.mime(), bytes),
        Some(range) if range.is_empty() => {
            let problem = Problem::new(
                StatusCode::RANGE_NOT_SATISFIABLE,
                "bad-range",
                format!("the media has {length} bytes"),
            );
            (
                [(header::CONTENT_RANGE, format!("bytes */{length}"))],
                problem,
            )
                .into_response()
        }
        Some(range) => {
            let place = [(
                header::CONTENT_RANGE,
                format!("bytes {}-{}/{length}", range.start, range.end - 1),
            )];
            (
                StatusCode::PARTIAL_CONTENT,
                place,
                body::uncached(format.mime(), bytes.slice(range)),
            )
                .into_response()
        }
    };
    let headers = response.headers_mut();
    headers.insert(header::ACCEPT_RANGES, HeaderValue::from_static("bytes"));
    headers.insert(
        const { header::HeaderName::from_static("cross-origin-resource-policy") },
        HeaderValue::from_static("cross-origin"),
    );
    Ok(response)
}

/// Empty when it cannot be satisfied. None for anything but one well-formed range, which RFC 9110
/// lets a server answer with the whole.
fn byte_range(header: &str, length: usize) -> Option<Range<usize>> {
    let (first, last) = header.strip_prefix("bytes=")?.trim().split_once('-')?;
    let number = |text: &str| {
        (!text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()))
            .then(|| text.parse().unwrap_or(usize::MAX))
    };
    match (first, last) {
        ("", suffix) => Some(length.saturating_sub(number(suffix)?)..length),
        (first, "") => Some(number(first)?..length),
        (first, last) => {
            let (first, last) = (number(first)?, number(last)?);
            (first <= last).then(|| first..last.saturating_add(1).min(length))
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn ranges_follow_rfc_9110() {
        assert_eq!(byte_range("bytes=0-1", 10), Some(0..2));
        assert_eq!(byte_range("bytes=4-", 10), Some(4..10));
        assert_eq!(byte_range("bytes=-3", 10), Some(7..10));
        assert_eq!(
            byte_range("bytes=8-99999999999999999999999", 10),
            Some(8..10)
        );
        assert!(byte_range("bytes=10-", 10).unwrap().is_empty());
        for ignored in [
            "bytes=5-2",
            "bytes=0-1,4-5",
            "lines=0-1",
            "bytes=-",
            "bytes=+1-2",
        ] {
            assert_eq!(byte_range(ignored, 10), None, "{ignored}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_range_never_reaches_past_the_end(header in "bytes=[0-9]{0,3}-[0-9]{0,25}", length in 0..500usize) {
            prop_assert!(byte_range(&header, length).is_none_or(|range| range.end <= length));
        }
    }
}
