//! The clearance cookie, which is the only one that Stockade sets.

use axum::http::{HeaderMap, header};

use crate::db::sites::Site;

const NAME_START: &str = "stockade-";
/// A neighbouring host can set a cookie of the same name, and each one costs a decryption.
const MOST_TRIED: usize = 4;

/// Part of the sitekey ends the name, so that two sites can share a host.
fn name_end(site: &Site) -> &str {
    site.sitekey.get(..8).unwrap_or_default()
}

pub fn values<'a>(headers: &'a HeaderMap, site: &Site) -> Vec<&'a str> {
    // As bytes, since the site's own cookies need not be ASCII.
    let lines = headers.get_all(header::COOKIE).into_iter();
    let pairs = lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
    let ours = pairs.filter_map(|pair| {
        let rest = pair.trim_ascii().strip_prefix(NAME_START.as_bytes())?;
        let value = rest
            .strip_prefix(name_end(site).as_bytes())?
            .strip_prefix(b"=")?;
        str::from_utf8(value).ok()
    });
    ours.take(MOST_TRIED).collect()
}

/// The value of `Set-Cookie`.
pub fn setting(site: &Site, clearance: &str, is_https: bool) -> String {
    format!(
        "{NAME_START}{}={clearance}; Path=/; Max-Age={}; HttpOnly; SameSite=Lax{}",
        name_end(site),
        site.guard.clearance_seconds,
        if is_https { "; Secure" } else { "" }
    )
}
