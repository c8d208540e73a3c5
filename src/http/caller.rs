//! Works out who is asking: the client's address and the page's origin.

use std::{net::IpAddr, time::Duration};

use axum::{
    extract::Request,
    http::{HeaderMap, HeaderName, header},
};

use super::forwarded;
use crate::{
    gate::{
        Caller, Gate, address,
        hosts::{self, Origin},
    },
    log::LogThrottle,
    settings,
};

/// The other end of the connection.
#[derive(Clone, Copy)]
pub struct Peer(IpAddr);

impl Peer {
    pub fn new(address: IpAddr) -> Self {
        Self(address::canonical(address))
    }
}

const USUAL_HEADERS: [&str; 3] = ["x-forwarded-for", "forwarded", "x-real-ip"];

/// Takes the request's headers.
pub fn of(request: &mut Request, peer: Peer, gate: &Gate) -> Caller {
    Caller {
        origin: origin(request.headers()),
        ..without_origin(request, peer, gate)
    }
}

/// The same for a request whose `Origin` is no concern of Stockade's.
pub fn without_origin(request: &mut Request, Peer(peer): Peer, gate: &Gate) -> Caller {
    let settings = &gate.backend.settings.http;
    let address = forwarded::client_address(
        peer,
        request.headers(),
        &settings.client_ip_header,
        &settings.trusted_proxies,
    );
    if address == peer {
        warn_of_unconfigured_proxy(peer, request.headers(), settings);
    }
    Caller {
        address,
        origin: None,
        headers: std::mem::take(request.headers_mut()),
        proxied: (gate.backend.settings.http.trusted_proxies.iter())
            .any(|network| network.contains(&peer)),
    }
}

pub fn origin(headers: &HeaderMap) -> Option<Origin> {
    let text = hosts::canonical(&String::from_utf8_lossy(
        headers.get(header::ORIGIN)?.as_bytes(),
    ));
    let same_authority = text
        .split_once("://")
        .zip(headers.get(header::HOST))
        .is_some_and(|((_, authority), host)| host == authority);
    // A proxy may rewrite `Host`, but it passes on what the browser itself says.
    let same_host = same_authority
        || headers
            .get(const { HeaderName::from_static("sec-fetch-site") })
            .is_some_and(|site| site == "same-origin");
    Some(Origin { text, same_host })
}

fn warn_of_unconfigured_proxy(peer: IpAddr, headers: &HeaderMap, settings: &settings::Http) {
    static WARNING: LogThrottle = LogThrottle::new(Duration::from_secs(600));
    let chosen = &settings.client_ip_header;
    let mut names = USUAL_HEADERS.into_iter().chain([chosen.as_str()]);
    let Some(found) = names.find(|name| headers.contains_key(*name)) else {
        return;
    };
    let is_trusted = (settings.trusted_proxies.iter()).any(|network| network.contains(&peer));
    if !is_trusted && WARNING.is_due() {
        tracing::warn!(
            "requests from {peer} have forwarding headers, which are ignored. If that is your proxy, add it to \
             http.trusted_proxies, or all of its visitors share one allowance"
        );
    } else if is_trusted && !headers.contains_key(chosen) && WARNING.is_due() {
        tracing::warn!(
            "a trusted proxy sends {found} but not {chosen}. Set http.client_ip_header to the header that it \
             writes, or all of its visitors share one allowance"
        );
    }
}
