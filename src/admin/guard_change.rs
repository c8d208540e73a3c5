//! A change to the settings of a site's guard, and what an operator sees of them.

use std::{collections::BTreeMap, time::Duration};

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::{
    changes,
    error::{AdminError, Result, require},
};
use crate::{db::guard_settings::GuardSettings, gate::risk::crawlers};

const LONGEST_CLEARANCE: Duration = Duration::from_hours(30 * 24);
/// Each is tried for every request that no rule decides.
const MOST_CRAWLERS: usize = 32;
const LONGEST_WORD: usize = 64;

/// What is None stays as it is.
#[derive(Default)]
pub struct GuardChange {
    pub dry_run: Option<bool>,
    pub fail_open: Option<bool>,
    pub default_rules: Option<bool>,
    pub clearance_time: Option<Duration>,
    pub clearance_requests: Option<u32>,
    pub prefix: Option<String>,
    /// Each crawler's name, with the text of its published list or None to remove it.
    pub crawlers: Vec<(String, Option<String>)>,
}

impl GuardChange {
    pub(super) fn apply(self, guard: &mut GuardSettings) -> Result<()> {
        guard.dry_run = self.dry_run.unwrap_or(guard.dry_run);
        guard.fail_open = self.fail_open.unwrap_or(guard.fail_open);
        guard.default_rules = self.default_rules.unwrap_or(guard.default_rules);
        if let Some(time) = self.clearance_time {
            require(
                (Duration::from_secs(1)..=LONGEST_CLEARANCE).contains(&time),
                || "a clearance lasts from 1 second to 30 days".into(),
            )?;
            guard.clearance_seconds = time.as_secs() as u32;
        }
        if let Some(requests) = self.clearance_requests {
            require(requests > 0, || {
                "a clearance is good for at least 1 request".into()
            })?;
            guard.clearance_requests = requests;
        }
        if let Some(prefix) = self.prefix {
            guard.prefix = checked_prefix(&prefix)?;
        }
        for (name, list) in self.crawlers {
            set_crawler(guard, &name.trim().to_ascii_lowercase(), list)?;
        }
        require(guard.crawlers.len() <= MOST_CRAWLERS, || {
            format!("a site may have up to {MOST_CRAWLERS} crawlers")
        })
    }
}

fn is_word(text: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    (1..=LONGEST_WORD).contains(&text.len()) && text.bytes().all(is_plain)
}

/// The challenge page's links start with it, so it must need no escaping and name no other site.
fn checked_prefix(text: &str) -> Result<String> {
    let prefix = text.trim().trim_end_matches('/');
    let is_folder = |name: &str| is_word(name) && name != "." && name != "..";
    let is_path = (prefix.strip_prefix('/')).is_some_and(|rest| rest.split('/').all(is_folder));
    require(is_path && prefix.len() <= LONGEST_WORD, || {
        format!(
            "{text:?} is not a prefix; write it like /.stockade, in up to {LONGEST_WORD} letters, digits, /, -, _ and dots"
        )
    })?;
    Ok(prefix.to_owned())
}

fn set_crawler(guard: &mut GuardSettings, name: &str, list: Option<String>) -> Result<()> {
    let Some(list) = list else {
        return require(guard.crawlers.remove(name).is_some(), || {
            format!("the site has no crawler {name:?}")
        });
    };
    require(is_word(name), || {
        format!(
            "{name:?} is not a crawler's name; give a word from its user agent, such as googlebot"
        )
    })?;
    let networks = crawlers::parse_list(&list).map_err(|cause| {
        AdminError::Invalid(format!(
            "cannot use the list for {name}, so nothing was changed: {cause}"
        ))
    })?;
    guard.crawlers.insert(name.to_owned(), networks);
    Ok(())
}

#[derive(Serialize, ToSchema)]
pub struct GuardView {
    dry_run: bool,
    fail_open: bool,
    default_rules: bool,
    clearance_seconds: u32,
    clearance_requests: u32,
    prefix: String,
    /// How many networks each has, once those that adjoin are merged.
    crawlers: BTreeMap<String, usize>,
}

impl From<&GuardSettings> for GuardView {
    fn from(guard: &GuardSettings) -> Self {
        let lists = guard.crawlers.iter();
        Self {
            dry_run: guard.dry_run,
            fail_open: guard.fail_open,
            default_rules: guard.default_rules,
            clearance_seconds: guard.clearance_seconds,
            clearance_requests: guard.clearance_requests,
            prefix: guard.prefix.clone(),
            crawlers: lists
                .map(|(name, list)| (name.clone(), list.len()))
                .collect(),
        }
    }
}

/// For the record of changes, under names such as `guard.dry_run`.
pub(super) fn differences(before: &GuardSettings, after: &GuardSettings) -> Vec<(String, Value)> {
    let mut changed = changes::differences(Some(&GuardView::from(before)), &GuardView::from(after));
    // A new list may have as many networks as the old one.
    if before.crawlers != after.crawlers && !changed.contains_key("crawlers") {
        changed.insert("new_networks".into(), true.into());
    }
    let named = changed
        .into_iter()
        .map(|(name, change)| (format!("guard.{name}"), change));
    named.collect()
}
