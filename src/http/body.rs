//! Reads request bodies within limits of size and time, and writes JSON replies.

use std::time::Duration;

use axum::{
    body::{Body, HttpBody},
    http::{HeaderValue, header},
    response::Response,
};
use bytes::Bytes;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use serde::{Serialize, de::DeserializeOwned};
use tokio::time::timeout;

use crate::gate::refusal::Refusal;

/// The largest honest request, an answer with the longest `cdata`, is under 2 KiB.
const LARGEST_BODY: usize = 16 << 10;
const READ_TIMEOUT: Duration = Duration::from_secs(5);
/// Closing a socket with unread data resets it, and the client may never see the refusal. So up to
/// this much of an oversized body is read and dropped, behind the reply.
const LARGEST_DISCARD: usize = 32 << 20;
/// Of a usual reply, once CORS and the request id have added theirs.
const MOST_HEADERS: usize = 12;

pub async fn read(body: Body) -> Result<Bytes, Refusal> {
    read_within(body, LARGEST_BODY, READ_TIMEOUT).await
}

pub async fn read_within(mut body: Body, largest: usize, time: Duration) -> Result<Bytes, Refusal> {
    let result = timeout(time, collect(&mut body, largest))
        .await
        .unwrap_or(Err(Refusal::TooSlow));
    if matches!(result, Err(Refusal::TooLarge(_))) {
        tokio::spawn(timeout(READ_TIMEOUT, discard(body)));
    }
    result
}

async fn collect(body: &mut Body, largest: usize) -> Result<Bytes, Refusal> {
    let too_large = || Refusal::TooLarge(format!("a request body may have up to {largest} bytes"));
    // A declared length is refused at once, without waiting for the bytes.
    if body.size_hint().lower() > largest as u64 {
        return Err(too_large());
    }
    match Limited::new(body, largest).collect().await {
        Ok(whole) => Ok(whole.to_bytes()),
        Err(error) if error.is::<LengthLimitError>() => Err(too_large()),
        Err(_) => Err(Refusal::Malformed(
            "the request body is cut short or badly framed".into(),
        )),
    }
}

async fn discard(mut body: Body) {
    let mut dropped = 0;
    while dropped < LARGEST_DISCARD
        && let Some(Ok(frame)) = body.frame().await
    {
        dropped += frame.data_ref().map_or(0, Bytes::len);
    }
}

/// Drops a byte-order mark, and converts what it says is UTF-16.
pub fn as_utf8(bytes: Bytes) -> Bytes {
    match encoding_rs::Encoding::for_bom(&bytes) {
        Some((encoding, _)) => encoding.decode(&bytes).0.into_owned().into(),
        None => bytes,
    }
}

/// Ignores the content type, so that browsers can send `text/plain` and skip the preflight.
pub async fn read_json<T: DeserializeOwned>(body: Body) -> Result<T, Refusal> {
    parse_json(read(body).await?)
}

pub fn parse_json<T: DeserializeOwned>(bytes: Bytes) -> Result<T, Refusal> {
    let bytes = as_utf8(bytes);
    let json = bytes.trim_ascii_start();
    if !json.starts_with(b"{") {
        return Err(Refusal::Malformed("the body must be a JSON object".into()));
    }
    serde_json::from_slice(json)
        .map_err(|error| Refusal::Malformed(format!("the JSON body is wrong: {error}")))
}

pub fn json(value: &impl Serialize) -> Response {
    let mut bytes = Vec::with_capacity(1024);
    serde_json::to_writer(&mut bytes, value).expect("replies have only string keys");
    uncached("application/json", bytes.into())
}

pub fn uncached(mime: &'static str, bytes: Bytes) -> Response {
    let mut response = Response::new(bytes.into());
    let headers = response.headers_mut();
    headers.reserve(MOST_HEADERS);
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(mime));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    response
}
