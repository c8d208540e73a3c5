//! Reads the headers whose values are lists.

use axum::http::{HeaderMap, HeaderName};

/// The comma-separated items of a header.
pub fn items(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let values = headers.get_all(name).into_iter();
    values
        .filter_map(|value| value.to_str().ok())
        .flat_map(|value| value.split(','))
        .map(str::trim)
}

/// What an `Accept` header or one of its kin accepts, best first.
pub fn preferences(headers: &HeaderMap, name: HeaderName) -> Vec<&str> {
    let weighed = items(headers, name).filter_map(|item| {
        let mut parts = item.split(';').map(str::trim);
        let value = parts.next()?;
        let weight = parts.find_map(|part| part.strip_prefix("q=")?.parse().ok());
        Some((value, weight.unwrap_or(1.0))).filter(|(_, weight)| *weight > 0.0)
    });
    let mut weighed: Vec<(&str, f32)> = weighed.collect();
    weighed.sort_by(|a, b| b.1.total_cmp(&a.1));
    weighed.into_iter().map(|(value, _)| value).collect()
}
