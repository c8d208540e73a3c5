//! A site's hosts, and the origins that they let in.

use foldhash::HashSet;
use url::Url;

/// A browser's `Origin` header.
#[derive(Debug, Clone, PartialEq)]
pub struct Origin {
    pub text: String,
    /// The page was served from the address that this request went to.
    pub same_host: bool,
}

/// An origin as a browser would have written it: in lower case, with no default port, no dot after
/// the host and nothing after the port.
pub fn canonical(origin: &str) -> String {
    let origin = origin.trim().to_ascii_lowercase();
    let Some((scheme, rest)) = split_scheme(&origin) else {
        return origin;
    };
    // Nearly every origin is already so.
    if !rest.contains([':', '/']) && !rest.ends_with('.') {
        return origin;
    }
    let authority = rest.strip_suffix('/').unwrap_or(rest);
    let (host, port) = match authority
        .rsplit_once(':')
        .map(|(host, port)| (host, port.parse::<u16>()))
    {
        Some((host, Ok(port))) => (host, Some(port)),
        _ => (authority, None),
    };
    let address = host
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']')?.parse().ok());
    let host = match address {
        Some(address) => url::Host::<&str>::Ipv6(address).to_string(),
        None => host.strip_suffix('.').unwrap_or(host).to_owned(),
    };
    match (scheme, port) {
        (_, None) | ("http", Some(80)) | ("https", Some(443)) => format!("{scheme}://{host}"),
        (_, Some(port)) => format!("{scheme}://{host}:{port}"),
    }
}

/// Searching for a character is several times as fast as searching for a string.
fn split_scheme(origin: &str) -> Option<(&str, &str)> {
    (origin.match_indices(':'))
        .find_map(|(at, _)| Some((&origin[..at], origin[at..].strip_prefix("://")?)))
}

/// The host of a serialised origin. Browsers send these in lower case, with nothing after the port.
/// `null`, which a sandboxed page sends, has none.
pub fn host_of(origin: &str) -> Option<&str> {
    let (_, authority) = split_scheme(origin)?;
    let host = match authority.rsplit_once(':') {
        Some((host, port)) if port.parse::<u16>().is_ok() => host,
        _ => authority,
    };
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._".contains(&byte);
    let well_formed = match host
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
    {
        Some(address) => address.parse::<std::net::Ipv6Addr>().is_ok(),
        None => !host.is_empty() && host.bytes().all(plain),
    };
    (well_formed && origin.len() <= 300).then_some(host)
}

/// `*.example.com` matches every subdomain, but not `example.com` itself.
pub fn matches(pattern: &str, host: &str) -> bool {
    let pattern = without_final_dot(pattern);
    match pattern.strip_prefix('*') {
        Some(suffix) => host.ends_with(suffix),
        None => pattern.eq_ignore_ascii_case(host),
    }
}

fn without_final_dot(pattern: &str) -> &str {
    pattern.strip_suffix('.').unwrap_or(pattern)
}

/// Many patterns, tested in a time that does not grow with their number.
#[derive(Default)]
pub struct HostSet(HashSet<String>);

impl HostSet {
    pub fn insert(&mut self, pattern: &str) {
        self.0.insert(
            without_final_dot(pattern)
                .trim_start_matches('*')
                .to_owned(),
        );
    }

    /// A wildcard is kept from its dot on.
    pub fn matches(&self, host: &str) -> bool {
        self.0.contains(host)
            || host
                .match_indices('.')
                .any(|(at, _)| self.0.contains(&host[at..]))
    }
}

/// Turns what an operator typed into a pattern. A scheme, port or path is dropped.
pub fn parse_pattern(text: &str) -> Result<String, String> {
    let bare = text
        .trim()
        .split_once("://")
        .map_or(text.trim(), |(_, rest)| rest);
    let (wildcard, name) = bare
        .strip_prefix("*.")
        .map_or(("", bare), |name| ("*.", name));
    let name = name
        .parse::<std::net::Ipv6Addr>()
        .map_or(name.to_owned(), |address| format!("[{address}]"));
    let url = Url::parse(&format!("http://{name}"))
        .ok()
        .filter(|url| url.username().is_empty());
    let origin = url.map(|url| url.origin().ascii_serialization());
    match origin.as_deref().and_then(host_of) {
        Some(host) => Ok(format!("{wildcard}{host}")),
        None => Err(format!(
            "{text:?} is not a host; write it like example.com or *.example.com"
        )),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn allows(pattern: &str, origin: &str) -> bool {
        let (pattern, origin) = (parse_pattern(pattern).unwrap(), canonical(origin));
        let mut set = HostSet::default();
        set.insert(&pattern);
        host_of(&origin).is_some_and(|host| {
            assert_eq!(set.matches(host), matches(&pattern, host));
            set.matches(host)
        })
    }

    #[test]
    fn a_host_matches_itself_on_any_scheme_and_port() {
        assert!(allows("Example.COM", "https://example.com"));
        assert!(allows(
            "https://example.com:8443/login",
            "http://example.com:3000"
        ));
        assert!(allows("bücher.example", "https://xn--bcher-kva.example"));
        assert!(allows("::1", "http://[::1]:8080"));
        assert!(allows("*.example.com", "https://a.b.example.com"));
    }

    #[test]
    fn other_spellings_of_an_origin_are_the_same_origin() {
        for origin in [
            "HTTPS://Example.com/",
            "https://example.com:443",
            " https://example.com.:0443/ ",
        ] {
            assert_eq!(canonical(origin), "https://example.com");
        }
        assert_eq!(canonical("http://[0:0::1]:8080"), "http://[::1]:8080");
        assert_eq!(
            canonical("http://example.com:443"),
            "http://example.com:443"
        );
        assert!(allows("example.com.", "https://example.com"));
        assert!(!allows("example.com", "https://example.com.."));
    }

    #[test]
    fn look_alike_origins_do_not_match() {
        for origin in [
            "null",
            "https://example.com.evil.test",
            "https://evilexample.com",
            "https://evil.test/.example.com",
            "https://evil.test#.example.com",
            "https://example.com@evil.test",
        ] {
            assert!(
                !allows("example.com", origin) && !allows("*.example.com", origin),
                "{origin}"
            );
        }
        assert!(!allows("*.example.com", "https://example.com"));
        assert!(!allows("example.com", "https://www.example.com"));
    }

    #[test]
    fn what_is_not_a_host_is_refused() {
        for text in [
            "",
            "*",
            "a b",
            "<script>",
            "a.*.com",
            "me@example.com",
            "a,b",
        ] {
            assert!(parse_pattern(text).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_pattern_reads_back_as_itself(text in "(\\*\\.)?[a-zA-Zü0-9.:/\\[\\]-]{1,20}") {
            if let Ok(pattern) = parse_pattern(&text) {
                prop_assert_eq!(parse_pattern(&pattern), Ok(pattern));
            }
        }
    }
}
