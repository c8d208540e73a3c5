//! What a request to a guarded site needs, by the site's rules, its crawlers and the default rules.

use serde::{Deserialize, Serialize};

use super::paths;
use crate::{
    db::sites::{ChallengeMode, Site},
    gate::{
        Caller,
        risk::{
            Inquiry,
            crawlers::Crawlers,
            rules::{Rule, Rules, Then, values::is_straight},
        },
        statistics::GuardOutcome,
        tokens::GUARD_ACTION,
    },
};

/// Only at the root: many sites ignore the end of a path, so `*/feed.xml` would open every page.
const OPEN_FILES: [&str; 16] = [
    "/robots.txt",
    "/favicon.ico",
    "/favicon.png",
    "/favicon.svg",
    "/apple-touch-icon.png",
    "/apple-touch-icon-precomposed.png",
    "/feed",
    "/feed.atom",
    "/feed.json",
    "/feed.rss",
    "/feed.xml",
    "/rss",
    "/rss/",
    "/rss.xml",
    "/atom.xml",
    "/index.xml",
];
const OPEN_FOLDERS: [&str; 2] = ["/.well-known/", "/feed/"];
/// One for each header that proxies use.
const MOST_TARGETS: usize = 3;

/// What a visitor did for a clearance, least first. The order is part of the cookie's format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Effort {
    /// Work under a `work` rule, which spares it the puzzle that the mode might have asked for.
    RuleWork,
    /// Whatever the mode and the risk asked for.
    Usual,
    /// A puzzle, or long work in its place.
    Puzzle,
}

/// From the mildest to the strictest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// A crawler needs nothing either, and is counted apart.
    Crawler,
    Nothing,
    Clearance(Effort),
    Denial,
}

impl Need {
    /// What becomes of a request that has no clearance.
    pub fn outcome(self, site: &Site) -> GuardOutcome {
        match self {
            Self::Crawler => GuardOutcome::Crawler,
            Self::Nothing => GuardOutcome::Allowed,
            Self::Clearance(_) if site.guard.dry_run => GuardOutcome::WouldChallenge,
            Self::Denial if site.guard.dry_run => GuardOutcome::WouldDeny,
            Self::Clearance(_) => GuardOutcome::Challenged,
            Self::Denial => GuardOutcome::Denied,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Requirement<'a> {
    pub need: Need,
    /// The site's rule that decided, if one did.
    pub rule: Option<&'a Rule>,
}

#[derive(Clone, Copy)]
pub struct Policy<'a> {
    pub site: &'a Site,
    pub rules: &'a Rules,
    pub crawlers: &'a Crawlers,
}

impl<'a> Policy<'a> {
    /// `targets` are the URLs that the request's headers give for it. A proxy sets one of those
    /// headers and a client can add the others, so the strictest outcome holds.
    pub fn requirement(self, caller: &Caller, targets: &[impl AsRef<str>]) -> Requirement<'a> {
        let unreadable = Requirement {
            need: Need::Denial,
            rule: None,
        };
        if targets.len() > MOST_TARGETS {
            return unreadable;
        }
        let of_target = |target: &str| {
            let all = paths::readings(target).into_iter().flatten();
            let all = all.map(|path| self.of_path(caller, Some(&path)));
            all.max_by_key(|one| one.need).unwrap_or(unreadable)
        };
        let all = targets.iter().map(|target| of_target(target.as_ref()));
        (all.max_by_key(|one| one.need)).unwrap_or_else(|| self.of_path(caller, None))
    }

    fn of_path(self, caller: &Caller, path: Option<&str>) -> Requirement<'a> {
        let rule = self.rules.first_match(&Inquiry {
            caller,
            action: GUARD_ACTION,
            path,
        });
        let need = match rule.map(|rule| rule.then) {
            Some(Then::Allow) => Need::Nothing,
            Some(Then::Work) => Need::Clearance(Effort::RuleWork),
            Some(Then::Puzzle) => Need::Clearance(Effort::Puzzle),
            Some(Then::Deny) => Need::Denial,
            None if self.crawlers.name_of(caller).is_some() => Need::Crawler,
            None if self.site.guard.default_rules && path.is_some_and(is_open) => Need::Nothing,
            None if self.site.challenge_mode == ChallengeMode::Puzzle => {
                Need::Clearance(Effort::Puzzle)
            }
            None => Need::Clearance(Effort::Usual),
        };
        Requirement { need, rule }
    }
}

fn is_open(path: &str) -> bool {
    OPEN_FILES.contains(&path)
        || (OPEN_FOLDERS.iter().any(|folder| path.starts_with(folder)) && is_straight(path))
}
