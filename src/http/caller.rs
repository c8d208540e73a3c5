//! Works out who is asking: the client's address and the page's origin.

use std::{
    net::{IpAddr, Ipv4Addr, SocketAddr},
    time::Duration,
};

use axum::{
    extract::Request,
    http::{HeaderMap, header},
};
use ipnet::IpNet;

use crate::{
    gate::{Caller, Gate, hosts::Origin},
    log::LogThrottle,
};

/// The other end of the connection.
#[derive(Clone, Copy)]
pub struct Peer(pub IpAddr);

const FORWARDED_FOR: &str = "x-forwarded-for";

pub fn of(request: &Request, gate: &Gate) -> Caller {
    let peer = request
        .extensions()
        .get()
        .map_or(Ipv4Addr::UNSPECIFIED.into(), |Peer(address)| {
            address.to_canonical()
        });
    let trusted = &gate.backend.settings.http.trusted_proxies;
    let address = client_address(peer, request.headers(), trusted);
    if address == peer {
        warn_of_unconfigured_proxy(peer, request.headers(), trusted);
    }
    Caller {
        address,
        origin: origin(request.headers()),
    }
}

pub fn origin(headers: &HeaderMap) -> Option<Origin> {
    let text =
        String::from_utf8_lossy(headers.get(header::ORIGIN)?.as_bytes()).to_ascii_lowercase();
    let same_authority = text
        .split_once("://")
        .zip(headers.get(header::HOST))
        .is_some_and(|((_, authority), host)| host == authority);
    // A proxy may rewrite `Host`, but it passes on what the browser itself says.
    let same_host = same_authority
        || headers
            .get("sec-fetch-site")
            .is_some_and(|site| site == "same-origin");
    Some(Origin { text, same_host })
}

/// Each proxy appends the address that it heard from, so the list is believed from the right, as
/// far as it was written by trusted proxies. Other forwarding headers are never believed, since a
/// proxy that does not set them passes on whatever the client wrote.
fn client_address(peer: IpAddr, headers: &HeaderMap, trusted: &[IpNet]) -> IpAddr {
    let lines = headers.get_all(FORWARDED_FOR).into_iter().rev();
    let mut hops = lines.flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b','));
    let mut address = peer;
    while trusted.iter().any(|network| network.contains(&address))
        && let Some(hop) = hops.next().and_then(parse_hop)
    {
        address = hop;
    }
    address
}

fn parse_hop(hop: &[u8]) -> Option<IpAddr> {
    let text = str::from_utf8(hop).ok()?.trim();
    let address = text
        .trim_matches(['[', ']'])
        .parse()
        .or_else(|_| text.parse().map(|with_port: SocketAddr| with_port.ip()));
    address.ok().map(|address: IpAddr| address.to_canonical())
}

fn warn_of_unconfigured_proxy(peer: IpAddr, headers: &HeaderMap, trusted: &[IpNet]) {
    static WARNING: LogThrottle = LogThrottle::new(Duration::from_secs(600));
    let forwarded = [FORWARDED_FOR, "forwarded", "x-real-ip"]
        .iter()
        .any(|name| headers.contains_key(*name));
    if forwarded && !trusted.iter().any(|network| network.contains(&peer)) && WARNING.is_due() {
        tracing::warn!(
            "requests from {peer} have forwarding headers, which are ignored. If that is your proxy, add it to \
             http.trusted_proxies, or all of its visitors share one allowance"
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn client(peer: &str, lines: &[&str]) -> String {
        let headers = lines
            .iter()
            .map(|line| (FORWARDED_FOR.parse().unwrap(), line.parse().unwrap()))
            .collect();
        client_address(
            peer.parse().unwrap(),
            &headers,
            &["127.0.0.0/24".parse().unwrap()],
        )
        .to_string()
    }

    #[test]
    fn only_what_trusted_proxies_wrote_is_believed() {
        assert_eq!(client("192.0.2.9", &["192.0.2.1"]), "192.0.2.9");
        assert_eq!(client("127.0.0.1", &["192.0.2.66, 192.0.2.1"]), "192.0.2.1");
        assert_eq!(
            client("127.0.0.1", &["192.0.2.66", "192.0.2.1:4711, 127.0.0.2"]),
            "192.0.2.1"
        );
        assert_eq!(client("127.0.0.1", &["[2001:db8::1]:443"]), "2001:db8::1");
        assert_eq!(client("127.0.0.1", &["192.0.2.66, unknown"]), "127.0.0.1");
        assert_eq!(client("127.0.0.1", &[]), "127.0.0.1");
    }
}
