//! A site's rules: an ordered list from the operator, of which the first match wins.

#[cfg(test)]
mod tests;
pub mod values;

use std::{collections::BTreeMap, sync::Arc};

use hyper::header;
use serde::{Deserialize, Serialize};
use toml::Spanned;
use values::{ActionName, Header, List, Network, PathPattern, Pattern, UserAgent};

use super::Inquiry;
use crate::db::sites::Site;

/// Room for about 40,000 networks. Every API node holds every site's rules.
pub const LARGEST_FILE: usize = 1 << 20;
/// Rules are tried one by one for each request.
const MOST_RULES: usize = 1000;
const LONGEST_NAME: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Then {
    Allow,
    Work,
    Puzzle,
    Deny,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    rule: Vec<Spanned<Rule>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    /// Its place in the file, from 1.
    #[serde(skip)]
    pub number: usize,
    #[serde(default)]
    pub name: Arc<str>,
    networks: Option<List<Network>>,
    user_agent: Option<UserAgent>,
    #[serde(default)]
    headers: BTreeMap<Header, Pattern>,
    actions: Option<List<ActionName>>,
    paths: Option<List<PathPattern>>,
    pub then: Then,
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct RulesError {
    pub line: usize,
    pub cause: String,
}

#[derive(Default)]
pub struct Rules {
    list: Vec<Rule>,
    /// CRC-32 of the file.
    pub checksum: u32,
}

impl Rules {
    pub fn parse(text: &str) -> Result<Self, RulesError> {
        let error = |offset: usize, cause: String| {
            let before = &text.as_bytes()[..offset.min(text.len())];
            let line = 1 + before.iter().filter(|byte| **byte == b'\n').count();
            RulesError { line, cause }
        };
        let file: File = toml::from_str(text).map_err(|wrong| {
            error(
                wrong.span().unwrap_or_default().start,
                with_advice(wrong.message()),
            )
        })?;
        let mut rules = Vec::new();
        for (rule, number) in file.rule.into_iter().zip(1..) {
            let (offset, mut rule) = (rule.span().start, rule.into_inner());
            if number > MOST_RULES {
                return Err(error(
                    offset,
                    format!("a site may have up to {MOST_RULES} rules"),
                ));
            }
            if rule.name.chars().count() > LONGEST_NAME || rule.name.contains(char::is_control) {
                let cause =
                    format!("a rule's name takes up to {LONGEST_NAME} characters, on one line");
                return Err(error(offset, cause));
            }
            rule.number = number;
            if rule.name.is_empty() {
                rule.name = number.to_string().into();
            }
            if let Some(List(networks)) = &mut rule.networks {
                Network::sort(networks);
            }
            rules.push(rule);
        }
        Ok(Self {
            list: rules,
            checksum: crc32fast::hash(text.as_bytes()),
        })
    }

    /// Rules that only a later release can read let nobody through without a puzzle.
    pub fn stored(site: &Site) -> Self {
        Self::parse(site.rules.as_deref().unwrap_or_default()).unwrap_or_else(|error| {
            tracing::error!(
                site = site.name,
                "cannot read the site's rules, so every visitor gets a puzzle: {error}"
            );
            Self::parse("[[rule]]\nname = 'unreadable'\nthen = 'puzzle'")
                .expect("the rule is fixed")
        })
    }

    pub fn first_match(&self, inquiry: &Inquiry) -> Option<&Rule> {
        self.list.iter().find(|rule| rule.matches(inquiry))
    }

    pub fn numbered(&self, number: usize) -> Option<&Rule> {
        self.list.get(number.checked_sub(1)?)
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn outcomes(&self) -> impl Iterator<Item = Then> {
        self.list.iter().map(|rule| rule.then)
    }
}

/// Adds the likely fix to those of the TOML parser's messages that name none.
fn with_advice(message: &str) -> String {
    let advice = [
        ("map, expected a sequence", "start each rule with [[rule]]"),
        ("escaped value", "put an expression in single quotes"),
        ("invalid boolean", "put text in quotes"),
    ];
    match advice.iter().find(|(sign, _)| message.contains(sign)) {
        Some((_, fix)) => format!("{message}; {fix}"),
        None => message.into(),
    }
}

impl Rule {
    fn matches(&self, inquiry: &Inquiry) -> bool {
        let caller = inquiry.caller;
        let user_agent = caller.headers.get(header::USER_AGENT);
        let user_agent = user_agent.map_or(&[][..], |value| value.as_bytes());
        // A proxy that adds its own line to a client's puts it last.
        let has_header = |(Header(name), pattern): (&Header, &Pattern)| {
            let value = caller.headers.get_all(name).into_iter().next_back();
            caller.proxied && value.is_some_and(|value| pattern.matches(value.as_bytes()))
        };
        let names = |pattern: &PathPattern, path| match self.then {
            Then::Allow | Then::Work => pattern.surely_matches(path),
            Then::Puzzle | Then::Deny => pattern.may_match(path),
        };
        let on_path = |List(paths): &List<PathPattern>| {
            (inquiry.path).is_some_and(|path| paths.iter().any(|pattern| names(pattern, path)))
        };
        (self.networks.as_ref()).is_none_or(|List(all)| Network::any_holds(all, caller.address))
            && (self.actions.as_ref())
                .is_none_or(|List(all)| all.iter().any(|one| one.0 == inquiry.action))
            && self.paths.as_ref().is_none_or(on_path)
            && (self.user_agent.as_ref()).is_none_or(|agent| agent.0.matches(user_agent))
            && self.headers.iter().all(has_header)
    }
}
