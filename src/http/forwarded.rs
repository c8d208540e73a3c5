//! Reads the client's address from the header that trusted proxies put it in.

use std::net::IpAddr;

use axum::http::{HeaderMap, HeaderName, header::FORWARDED};
use ipnet::IpNet;

use crate::gate::address;

/// Each proxy appends the address that it heard from, so the list is believed from the right, as
/// far as it was written by trusted proxies. A header with one address is a list of one. No other
/// header is believed, since a proxy that does not set it passes on whatever the client wrote.
pub fn client_address(
    peer: IpAddr,
    headers: &HeaderMap,
    name: &HeaderName,
    trusted: &[IpNet],
) -> IpAddr {
    let lines = headers.get_all(name).into_iter().rev();
    let mut hops = lines.flat_map(|line| from_the_right(line.as_bytes(), b','));
    let read = if name == FORWARDED { element } else { node };
    let mut address = peer;
    while trusted.iter().any(|network| network.contains(&address))
        && let Some(hop) = hops.next().and_then(read)
    {
        address = hop;
    }
    address
}

/// The items of a list, last first, without empty ones. Reading from the right keeps a quote that
/// the client left open from swallowing what a proxy appended.
fn from_the_right(mut list: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let items = std::iter::from_fn(move || {
        let mut is_quoted = false;
        let ends_item = |at: &usize| {
            let backslashes = list[..*at].iter().rev().take_while(|byte| **byte == b'\\');
            is_quoted ^= list[*at] == b'"' && backslashes.count() % 2 == 0;
            list[*at] == separator && !is_quoted
        };
        let (rest, item) = match (0..list.len()).rev().find(ends_item) {
            Some(at) => (&list[..at], &list[at + 1..]),
            None if list.is_empty() => return None,
            None => (&list[..0], list),
        };
        list = rest;
        Some(item.trim_ascii())
    });
    items.filter(|item| !item.is_empty())
}

/// One element of RFC 7239's `Forwarded`, such as `for="[2001:db8::1]:443";proto=https`.
fn element(element: &[u8]) -> Option<IpAddr> {
    let mut clients = from_the_right(element, b';').filter_map(|pair| {
        let (name, value) = pair.split_at_checked("for=".len())?;
        name.eq_ignore_ascii_case(b"for=").then_some(value)
    });
    let only = clients.next().filter(|_| clients.next().is_none());
    only.and_then(node)
}

fn node(node: &[u8]) -> Option<IpAddr> {
    address::parse(str::from_utf8(node).ok()?)
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use axum::http::HeaderValue;
    use proptest::prelude::*;

    use super::*;

    const PROXY: &str = "127.0.0.1";
    const LIST: &str = "x-forwarded-for";

    fn client(peer: &str, name: &str, lines: &[&str]) -> String {
        let name: HeaderName = name.parse().unwrap();
        let value = |line: &str| HeaderValue::from_bytes(line.as_bytes()).unwrap();
        let headers = lines.iter().map(|line| (name.clone(), value(line)));
        let trusted = ["127.0.0.0/24".parse().unwrap()];
        client_address(peer.parse().unwrap(), &headers.collect(), &name, &trusted).to_string()
    }

    #[test]
    fn only_what_trusted_proxies_wrote_is_believed() {
        assert_eq!(client("192.0.2.9", LIST, &["192.0.2.1"]), "192.0.2.9");
        for (name, lines, expected) in [
            (LIST, &["192.0.2.66, 192.0.2.1"][..], "192.0.2.1"),
            (
                LIST,
                &["192.0.2.66", "192.0.2.1:4711, 127.0.0.2"],
                "192.0.2.1",
            ),
            (LIST, &["192.0.2.1,, ::ffff:127.0.0.2,"], "192.0.2.1"),
            (LIST, &["192.0.2.66, unknown"], PROXY),
            (LIST, &[], PROXY),
            (
                "forwarded",
                &["for=192.0.2.1;by=x, proto=http; FOR=127.0.0.2"],
                "192.0.2.1",
            ),
            (
                "forwarded",
                &[r#"for=192.0.2.1;host="a\",for=192.0.2.66;b=""#],
                "192.0.2.1",
            ),
            ("forwarded", &["for=192.0.2.66, proto=https"], PROXY),
            ("forwarded", &["for=192.0.2.66, for=_hidden"], PROXY),
            ("forwarded", &["for=192.0.2.66;for=192.0.2.1"], PROXY),
        ] {
            assert_eq!(client(PROXY, name, lines), expected, "{lines:?}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn every_spelling_of_an_address_is_one_client(v4: Ipv4Addr, low: u64, port: u16) {
            let mapped = v4.to_ipv6_mapped();
            let [.., high_half, low_half] = mapped.segments();
            let v6 = std::net::Ipv6Addr::from_bits(0x2001_0db8 << 96 | u128::from(low));
            let in_full = v6.segments().map(|part| format!("{part:04X}")).join(":");
            let spellings = [
                (v4.to_string(), format!("{v4}:{port}")),
                (v4.to_string(), format!("{v4}:_port")),
                (v4.to_string(), format!("{mapped}")),
                (v4.to_string(), format!("{mapped}:{port}")),
                (v4.to_string(), format!("[::FFFF:{high_half:X}:{low_half:x}]:{port}")),
                (v4.to_string(), format!("64:ff9b::{v4}")),
                (v6.to_string(), format!("[{v6}]")),
                (v6.to_string(), format!("[{v6}%eth0]:{port}")),
                (v6.to_string(), format!("{in_full}:{port}")),
                (v6.to_string(), in_full),
            ];
            for (plain, spelling) in spellings {
                prop_assert_eq!(&client(PROXY, "x-real-ip", &[&format!(" {spelling}\t")]), &plain);
                prop_assert_eq!(&client(PROXY, "forwarded", &[&format!("For=\"{spelling}\"")]), &plain);
            }
        }

        #[test]
        fn nothing_that_the_client_sent_changes_what_the_proxy_appended(
            sent in r#"(for=|192\.0\.2\.66|127\.0\.0\.2|[",;:\\\[\]%é ]){0,12}"#,
        ) {
            for (name, appended) in [(LIST, "192.0.2.1"), ("forwarded", r#"for="192.0.2.1:80";host="a""#)] {
                prop_assert_eq!(client(PROXY, name, &[&format!("{sent}, {appended}")]), "192.0.2.1");
                prop_assert_eq!(client(PROXY, name, &[&sent, appended]), "192.0.2.1");
                let alone = client(PROXY, name, &[&sent]);
                prop_assert!(alone == PROXY || sent.contains(&alone) || alone.contains(':'));
            }
        }
    }
}
