//! The values of a rule's conditions. Each is checked as it is read, so that its error has a line.

use std::net::IpAddr;

use hyper::header::HeaderName;
use ipnet::{IpNet, Ipv4Net};
use percent_encoding::percent_decode_str;
use regex::bytes::{Regex, RegexBuilder};
use serde::Deserialize;

use crate::gate::{address::canonical, request::check_action};

/// Bounds the memory of one expression. Matching takes time linear in the header's length.
const LARGEST_PATTERN: usize = 1 << 20;

#[derive(Deserialize)]
#[serde(try_from = "Vec<T>")]
pub struct List<T>(pub Vec<T>);

impl<T> TryFrom<Vec<T>> for List<T> {
    type Error = &'static str;

    fn try_from(items: Vec<T>) -> Result<Self, Self::Error> {
        if items.is_empty() {
            return Err(
                "an empty list matches nothing; leave the condition out to match everything",
            );
        }
        Ok(Self(items))
    }
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct Network(pub IpNet);

impl TryFrom<String> for Network {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let bare = text.trim();
        let network = bare
            .parse()
            .or_else(|_| bare.parse::<IpAddr>().map(IpNet::from));
        let network = network.map_err(|_| {
            format!("{text:?} is not an address or a network; write it like 203.0.113.0/24")
        })?;
        // A caller's IPv4 address is never in an IPv6 form.
        Ok(Self(match (network, canonical(network.addr())) {
            (IpNet::V6(_), IpAddr::V4(address)) if network.prefix_len() >= 96 => {
                Ipv4Net::new_assert(address, network.prefix_len() - 96).into()
            }
            _ => network,
        }))
    }
}

impl Network {
    /// Merges those that overlap and puts them in order, for `any_holds`.
    pub fn sort(networks: &mut Vec<Self>) {
        let mut merged = IpNet::aggregate(&networks.iter().map(|network| network.0).collect());
        merged.sort_by_key(IpNet::network);
        *networks = merged.into_iter().map(Self).collect();
    }

    pub fn any_holds(sorted: &[Self], address: IpAddr) -> bool {
        let address = address.to_canonical();
        let after = sorted.partition_point(|network| network.0.network() <= address);
        sorted[..after]
            .last()
            .is_some_and(|network| network.0.contains(&address))
    }
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct Pattern(Regex);

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let built = RegexBuilder::new(&text).size_limit(LARGEST_PATTERN).build();
        built.map(Self).map_err(|error| {
            // The cause is the last line, under a copy of the expression.
            let message = error.to_string();
            let cause = message
                .lines()
                .last()
                .unwrap_or_default()
                .trim_start_matches("error: ");
            format!("{text:?} is not a regular expression: {cause}")
        })
    }
}

impl Pattern {
    pub fn matches(&self, value: &[u8]) -> bool {
        self.0.is_match(value)
    }
}

/// Unlike a header, which an empty expression asks to be present, a user agent would always match.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct UserAgent(pub Pattern);

impl TryFrom<String> for UserAgent {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.is_empty() {
            return Err(
                "an empty expression matches everyone; write '^$' for an empty user agent".into(),
            );
        }
        text.try_into().map(Self)
    }
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct ActionName(pub String);

impl TryFrom<String> for ActionName {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        check_action(text.trim())
            .map(Self)
            .map_err(|rule| format!("no request can have the action {text:?}: {rule}"))
    }
}

/// A path in which `*` stands for any text.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct PathPattern {
    exact: Pattern,
    /// In any case, and with or without a last slash, as many routers match.
    loose: Pattern,
}

impl TryFrom<String> for PathPattern {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if !text.starts_with(['/', '*']) {
            return Err(format!("{text:?} is not a path; write it like /feed/*"));
        }
        let expression = |text: &str| {
            let literal = |part| regex::escape(&percent_decode_str(part).decode_utf8_lossy());
            text.split('*').map(literal).collect::<Vec<_>>().join(".*")
        };
        let loose = match text.strip_suffix("/*") {
            Some(folder) => format!("(?si)^{}(/.*)?$", expression(folder)),
            None => format!("(?si)^{}/?$", expression(text.trim_end_matches('/'))),
        };
        Ok(Self {
            exact: format!("(?s)^{}$", expression(&text)).try_into()?,
            loose: loose.try_into()?,
        })
    }
}

impl PathPattern {
    /// For a rule that makes things easier.
    pub fn surely_matches(&self, path: &str) -> bool {
        self.exact.matches(path.as_bytes()) && is_straight(path)
    }

    /// For a rule that makes them harder.
    pub fn may_match(&self, path: &str) -> bool {
        self.loose.matches(path.as_bytes())
    }
}

/// Whether the path has nothing that a server could take for a step out of its folder. Some have
/// read control characters and broken UTF-8 as dots and slashes.
pub fn is_straight(path: &str) -> bool {
    let is_odd = |letter: char| letter.is_control() || letter == char::REPLACEMENT_CHARACTER;
    !path.contains("/..") && !path.contains(is_odd)
}

/// A header's name, as it was written.
#[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(try_from = "String")]
pub struct Header(pub String);

impl TryFrom<String> for Header {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match text.parse::<HeaderName>() {
            Ok(_) => Ok(Self(text)),
            Err(_) => Err(format!("{text:?} is not the name of a header")),
        }
    }
}
