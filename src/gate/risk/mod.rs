//! Decides what a request must do for a pass, from the site's rules, its mode and the counts.

pub mod automation;
pub mod crawlers;
pub mod rules;
pub mod tally;

use std::sync::Arc;

use rules::{Rule, Then};
use serde::Serialize;

use super::{
    Caller,
    counts::{CLIENT_DEBT, Counter, Counts, NETWORK_DEBT, client::ClientKeys},
};
use crate::db::sites::{ChallengeMode, Site};

/// Work doubles with each level, so this is 32 times the least.
pub const HIGHEST_LEVEL: u8 = 5;
/// From this level, a managed site asks for a puzzle after the work.
pub const PUZZLE_LEVEL: u8 = 4;
/// A surge of these many times the usual rate reaches levels 1 to 5.
const SURGE_RATIOS: [f64; HIGHEST_LEVEL as usize] = [3.0, 4.5, 6.0, 8.0, 16.0];
/// It puts the score under 0.5, where most sites draw their line, and leaves the puzzle to the rates.
const AUTOMATION_LEVELS: u8 = 3;

/// From 0 to 1, where 1 is good, in the steps that reCAPTCHA's clients expect.
pub fn score(level: u8) -> f64 {
    f64::from(9u8.saturating_sub(level.saturating_mul(2)).max(1)) / 10.0
}

/// A site that asked for a puzzle has acted on the risk, so whoever solved it scores at least 0.5.
pub fn risk_after_puzzle(site: &Site, level: u8) -> u8 {
    match site.challenge_mode {
        ChallengeMode::Invisible => level,
        ChallengeMode::Managed | ChallengeMode::Puzzle => level.min(2),
    }
}

/// A request, as the rules and the risk see it.
pub struct Inquiry<'a> {
    pub caller: &'a Caller,
    pub action: &'a str,
    /// None for the widget, whose requests no rule with `paths` matches.
    pub path: Option<&'a str>,
}

/// The levels that each cause adds.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub struct Signals {
    pub client_rate: u8,
    pub network_rate: u8,
    pub surge: u8,
    pub failures: u8,
    pub fast_answers: u8,
    pub automation: u8,
}

impl Signals {
    /// `attempts` is 1 for an attempt that has not been counted yet, and else 0.
    fn read(
        counts: &Counts,
        site: &Site,
        keys: ClientKeys,
        caller: &Caller,
        attempts: u64,
    ) -> Self {
        let levels = |counter, key, cost, deepest: u64| {
            let short = counts.shortfall(counter, key, cost).min(deepest);
            (short * u64::from(HIGHEST_LEVEL)).div_ceil(deepest) as u8
        };
        let ratio = counts.surges.of(site.id, counts.now()).ratio;
        Self {
            client_rate: levels(Counter::ClientRate, keys.client, attempts, CLIENT_DEBT),
            network_rate: levels(Counter::NetworkRate, keys.network, 0, NETWORK_DEBT),
            surge: SURGE_RATIOS.iter().filter(|least| ratio >= **least).count() as u8,
            failures: levels(Counter::Failures, keys.client, 0, HIGHEST_LEVEL.into()),
            fast_answers: levels(Counter::FastAnswers, keys.client, 0, HIGHEST_LEVEL.into()),
            automation: AUTOMATION_LEVELS * u8::from(automation::is_declared(&caller.headers)),
        }
    }

    /// The three rates count much the same requests, so only the highest of them is taken.
    pub fn level(self) -> u8 {
        let rate = self.client_rate.max(self.network_rate).max(self.surge);
        (rate + self.failures + self.fast_answers + self.automation).min(HIGHEST_LEVEL)
    }

    pub fn named(self) -> [(&'static str, u8); 6] {
        [
            ("client-rate", self.client_rate),
            ("network-rate", self.network_rate),
            ("surge", self.surge),
            ("failures", self.failures),
            ("fast-answers", self.fast_answers),
            ("automation", self.automation),
        ]
    }

    fn strongest(self) -> Reason {
        let strongest = self
            .named()
            .into_iter()
            .rev()
            .max_by_key(|(_, level)| *level);
        Reason::Cause(
            strongest
                .filter(|(_, level)| *level > 0)
                .map_or("no-risk", |(name, _)| name),
        )
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Action {
    /// The least work, whatever the risk.
    Allow,
    Work,
    WorkThenPuzzle,
    Puzzle,
    Deny,
}

impl Action {
    pub fn name(self) -> &'static str {
        match self {
            Self::Allow => "allow",
            Self::Work => "work",
            Self::WorkThenPuzzle => "work-then-puzzle",
            Self::Puzzle => "puzzle",
            Self::Deny => "deny",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Reason {
    Cause(&'static str),
    Rule(Arc<str>),
}

impl std::fmt::Display for Reason {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Cause(cause) => out.write_str(cause),
            Self::Rule(name) => write!(out, "rule {name}"),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Decision {
    pub action: Action,
    pub reason: Reason,
    pub level: u8,
    pub signals: Signals,
}

impl Decision {
    /// `attempts` is 1 for an attempt that has not been counted yet, and else 0.
    pub fn new(
        counts: &Counts,
        site: &Site,
        rule: Option<&Rule>,
        keys: ClientKeys,
        caller: &Caller,
        attempts: u64,
    ) -> Self {
        let mode = site.challenge_mode;
        let signals = if site.metered && (mode != ChallengeMode::Puzzle || rule.is_some()) {
            Signals::read(counts, site, keys, caller, attempts)
        } else {
            Signals::default()
        };
        let action = match (rule.map(|rule| rule.then), mode) {
            (Some(Then::Deny), _) => Action::Deny,
            (Some(Then::Allow), _) => Action::Allow,
            (Some(Then::Puzzle) | None, ChallengeMode::Puzzle) => Action::Puzzle,
            (Some(Then::Puzzle), _) => Action::WorkThenPuzzle,
            (None, ChallengeMode::Managed) if signals.level() >= PUZZLE_LEVEL => {
                Action::WorkThenPuzzle
            }
            (Some(Then::Work) | None, _) => Action::Work,
        };
        let reason = match rule {
            Some(rule) => Reason::Rule(rule.name.clone()),
            None if mode == ChallengeMode::Puzzle => Reason::Cause("mode"),
            None => signals.strongest(),
        };
        let level = if action == Action::Allow {
            0
        } else {
            signals.level()
        };
        Self {
            action,
            reason,
            level,
            signals,
        }
    }

    /// How many times the least work is due.
    pub fn multiple(&self) -> u8 {
        1 << self.level
    }

    /// The same level, with another outcome.
    pub fn instead(&self, action: Action, cause: &'static str) -> Self {
        Self {
            action,
            reason: Reason::Cause(cause),
            ..*self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_score_falls_from_nine_tenths_to_one() {
        assert_eq!(
            [0, 1, 2, 3, 4, 5].map(score),
            [0.9, 0.7, 0.5, 0.3, 0.1, 0.1]
        );
    }

    #[test]
    fn rates_do_not_add_up_and_the_other_causes_do() {
        let rates = Signals {
            client_rate: 1,
            network_rate: 2,
            surge: 2,
            ..Signals::default()
        };
        assert_eq!(
            (rates.level(), rates.strongest()),
            (2, Reason::Cause("network-rate"))
        );
        assert_eq!(
            Signals {
                failures: 1,
                fast_answers: 1,
                ..rates
            }
            .level(),
            4
        );
        assert_eq!(
            Signals {
                failures: 5,
                automation: 3,
                ..rates
            }
            .level(),
            5
        );
    }
}
