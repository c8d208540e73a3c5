//! Readers for values that come as TOML types from the file and as text from the environment.

use std::{
    fmt,
    net::{IpAddr, SocketAddr, ToSocketAddrs},
    time::Duration,
};

use axum::http::HeaderName;
use ipnet::IpNet;
use serde::{Deserialize, Deserializer, de::Error};

/// Text that must not reach a log.
#[derive(Clone, Deserialize)]
pub struct Secret(String);

impl Secret {
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("<secret>")
    }
}

/// `90s`, `5m`, `1h 30m`, `7d`, or a bare number of seconds.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    /// Keeps every sum of times far from overflow, here and in PostgreSQL.
    const LONGEST: Duration = Duration::from_secs(100 * 365 * 86_400);
    let text = text.trim();
    let parsed = text
        .parse()
        .map(Duration::from_secs)
        .ok()
        .or_else(|| humantime::parse_duration(text).ok());
    parsed.filter(|length| *length <= LONGEST).ok_or_else(|| {
        format!("{text:?} is not a length of time; write it like 90s, 5m, 12h or 7d")
    })
}

pub fn duration<'de, D: Deserializer<'de>>(from: D) -> Result<Duration, D::Error> {
    parse_duration(&String::deserialize(from)?).map_err(D::Error::custom)
}

/// Tells a null, which is `Some(None)`, from a field that was left out.
pub fn null_or_given<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
) -> Result<Option<Option<T>>, D::Error> {
    Option::deserialize(from).map(Some)
}

pub fn address<'de, D: Deserializer<'de>>(from: D) -> Result<SocketAddr, D::Error> {
    let text = String::deserialize(from)?;
    // Only this name is looked up, so that a typing mistake does not become a DNS query.
    let local = || {
        text.starts_with("localhost:")
            .then(|| text.to_socket_addrs().ok()?.min())
            .flatten()
    };
    text.trim().parse().ok().or_else(local).ok_or_else(|| {
        D::Error::custom(format!(
            "{text:?} is not an address and port; write it like 127.0.0.1:8080"
        ))
    })
}

pub fn split(text: &str) -> impl Iterator<Item = String> {
    text.split([',', '\n'])
        .map(str::trim)
        .filter(|item| !item.is_empty())
        .map(str::to_owned)
}

/// An array, or text with commas between the items.
pub fn list<'de, D: Deserializer<'de>, T: From<String>>(from: D) -> Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    #[serde(
        untagged,
        expecting = "expected a list of strings, or one string with commas between the items"
    )]
    enum List {
        Items(Vec<String>),
        Text(String),
    }
    Ok(match List::deserialize(from)? {
        List::Items(items) => items.into_iter().map(T::from).collect(),
        List::Text(text) => split(&text).map(T::from).collect(),
    })
}

pub fn header_name<'de, D: Deserializer<'de>>(from: D) -> Result<HeaderName, D::Error> {
    let text = String::deserialize(from)?;
    text.trim().parse().map_err(|_| {
        D::Error::custom(format!(
            "{text:?} is not the name of a header, like X-Real-IP"
        ))
    })
}

/// Clients' IPv4 addresses are compared as such, so `::ffff:192.0.2.0/120` must be `192.0.2.0/24`.
fn unmapped(network: IpNet) -> IpNet {
    let length = network.prefix_len().checked_sub(96);
    match (network.addr().to_canonical(), length) {
        (v4 @ IpAddr::V4(_), Some(length)) => IpNet::new(v4, length).unwrap_or(network),
        _ => network,
    }
}

pub fn networks<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<IpNet>, D::Error> {
    let parse = |text: String| {
        text.parse()
            .or_else(|_| text.parse::<IpAddr>().map(IpNet::from))
            .map(unmapped)
            .map_err(|_| {
                D::Error::custom(format!(
                    "{text:?} is not an address or a network like 192.0.2.0/24"
                ))
            })
    };
    list::<D, String>(from)?.into_iter().map(parse).collect()
}
