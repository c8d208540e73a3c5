//! Lets the API's paths be written with a slash too many, as joining a base URL and a path does.

use axum::http::Uri;

/// Pages and scripts are left alone, since their relative links depend on their slashes.
pub fn normalise(uri: &mut Uri) {
    let path = uri.path();
    if !path.contains("//") && !path.ends_with('/') {
        return;
    }
    let parts: Vec<&str> = path.split('/').filter(|part| !part.is_empty()).collect();
    if let ["v1", ..] | [.., "siteverify"] | ["healthz" | "readyz"] = parts[..] {
        let query = uri
            .query()
            .map(|query| format!("?{query}"))
            .unwrap_or_default();
        if let Ok(clean) = format!("/{}{query}", parts.join("/")).parse() {
            *uri = clean;
        }
    }
}
