//! Search engines' crawlers, each known by its name and the networks that its engine publishes.

use std::collections::BTreeMap;

use hyper::header::USER_AGENT;
use serde::Deserialize;

use super::rules::values::Network;
use crate::gate::Caller;

/// The largest published list is a twentieth of this.
pub const LARGEST_LIST: usize = 1 << 20;
/// No engine has a wider network. With one, the name alone would be enough.
const FEWEST_PREFIX_BITS: u8 = 8;

/// The format that Google, Bing, Apple and DuckDuckGo share.
#[derive(Deserialize)]
#[serde(expecting = "an object with \"prefixes\"")]
struct Published {
    prefixes: Vec<Prefix>,
}

#[derive(Deserialize)]
#[serde(try_from = "PrefixFields")]
struct Prefix(Vec<Network>);

#[derive(Deserialize)]
#[serde(
    rename_all = "camelCase",
    expecting = "an object with \"ipv4Prefix\" or \"ipv6Prefix\""
)]
struct PrefixFields {
    ipv4_prefix: Option<Network>,
    ipv6_prefix: Option<Network>,
}

impl TryFrom<PrefixFields> for Prefix {
    type Error = String;

    fn try_from(fields: PrefixFields) -> Result<Self, String> {
        let networks: Vec<_> = fields
            .ipv4_prefix
            .into_iter()
            .chain(fields.ipv6_prefix)
            .collect();
        match networks
            .iter()
            .find(|one| one.0.prefix_len() < FEWEST_PREFIX_BITS)
        {
            Some(wide) => Err(format!("{} is too wide to be a crawler's network", wide.0)),
            None if networks.is_empty() => Err("a prefix needs ipv4Prefix or ipv6Prefix".into()),
            None => Ok(Self(networks)),
        }
    }
}

/// The networks of a published list, merged and in order.
pub fn parse_list(json: &str) -> Result<Vec<String>, String> {
    if json.len() > LARGEST_LIST {
        return Err(format!("a list may have up to {LARGEST_LIST} bytes"));
    }
    let list: Published = serde_json::from_str(json)
        .map_err(|error| format!("this is not a list of a crawler's networks: {error}"))?;
    let mut networks: Vec<Network> = list.prefixes.into_iter().flat_map(|one| one.0).collect();
    if networks.is_empty() {
        return Err("the list holds no network".into());
    }
    Network::sort(&mut networks);
    Ok(networks.iter().map(|one| one.0.to_string()).collect())
}

#[derive(Default)]
pub struct Crawlers(Vec<(String, Vec<Network>)>);

impl Crawlers {
    /// A network that cannot be read lets nobody through.
    pub fn stored(lists: &BTreeMap<String, Vec<String>>) -> Self {
        let read = |(name, list): (&String, &Vec<String>)| {
            let networks = list.iter().filter_map(|text| text.clone().try_into().ok());
            let mut networks = networks.collect();
            Network::sort(&mut networks);
            (name.clone(), networks)
        };
        Self(lists.iter().map(read).collect())
    }

    /// The crawler whose networks hold the caller's address, and whose name is in its user agent.
    pub fn name_of(&self, caller: &Caller) -> Option<&str> {
        let is_named = |name: &str| {
            let agent = caller.headers.get(USER_AGENT);
            agent.is_some_and(|agent| {
                let mut parts = agent.as_bytes().windows(name.len().max(1));
                parts.any(|part| part.eq_ignore_ascii_case(name.as_bytes()))
            })
        };
        let is_caller = |(name, networks): &&(String, Vec<Network>)| {
            Network::any_holds(networks, caller.address) && is_named(name)
        };
        self.0.iter().find(is_caller).map(|(name, _)| name.as_str())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const LIST: &str = r#"{
        "creationTime": "2026-01-01T00:00:00.000000",
        "prefixes": [
            {"ipv6Prefix": "2001:db8:4801:10::/64"},
            {"ipv4Prefix": "192.0.2.32/27"},
            {"ipv4Prefix": "192.0.2.0/27"}
        ]
    }"#;

    #[test]
    fn a_published_list_is_read_and_merged() {
        assert_eq!(
            parse_list(LIST).unwrap(),
            ["192.0.2.0/26", "2001:db8:4801:10::/64"]
        );
    }

    #[test]
    fn a_wrong_list_is_refused_with_its_cause() {
        for (list, cause) in [
            (&*LIST.replace("32/27", "32/33"), "line 5"),
            (&LIST.replace("192.0.2.0/27", "0.0.0.0/0"), "too wide"),
            (&LIST.replace("ipv6Prefix", "prefix"), "needs ipv4Prefix"),
            (r#"{"prefixes": []}"#, "no network"),
            ("<!doctype html>", "line 1"),
        ] {
            let error = parse_list(list).unwrap_err();
            assert!(error.contains(cause), "{list}: {error}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_list_that_was_cut_short_is_refused(at in 0..LIST.len()) {
            prop_assert!(parse_list(&LIST[..at]).is_err());
        }
    }
}
