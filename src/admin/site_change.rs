//! A change to a site, and the pools that the site then needs.

use std::{collections::HashSet, time::Duration};

use sqlx::PgConnection;

use super::{
    default_pools::{self, PUZZLE_KINDS},
    error::{AdminError, Result, require},
    guard_change::GuardChange,
    pools,
};
use crate::{
    db::{
        self,
        sites::{ChallengeMode, Mode, Site},
    },
    gate::{
        counts::surge::given_rate,
        risk::rules::{Rules, Then},
    },
    kinds::{attempt::Rounds, work},
};

/// What is None stays as it is.
#[derive(Default)]
pub struct SiteChange {
    /// Already parsed by `hosts::parse_pattern`.
    pub hosts: Option<Vec<String>>,
    pub pools: Option<Vec<String>>,
    pub mode: Option<ChallengeMode>,
    pub long_work: Option<bool>,
    /// The text of a rules file. `Some(None)` removes the rules.
    pub rules: Option<Option<String>>,
    /// Attempts a minute, in place of the rate that has been learned.
    pub usual_rate: Option<u32>,
    pub metered: Option<bool>,
    /// `Some(None)` goes back to each kind's own default.
    pub rounds: Option<Option<Rounds>>,
    pub partial_credit: Option<bool>,
    /// Makes a new secret. The old one keeps working for this long.
    pub new_secret: Option<Duration>,
    pub guard: GuardChange,
}

impl SiteChange {
    pub(super) async fn apply(self, transaction: &mut PgConnection, site: &mut Site) -> Result<()> {
        if let Some(hosts) = self.hosts {
            site.hosts = without_repeats(hosts);
        }
        if let Some(rounds) = self.rounds {
            (site.rounds_needed, site.rounds_total) = rounds
                .map(|rounds| (rounds.needed.into(), rounds.total.into()))
                .unzip();
        }
        site.metered = self.metered.unwrap_or(site.metered);
        site.partial_credit = self.partial_credit.unwrap_or(site.partial_credit);
        site.challenge_mode = self.mode.unwrap_or(site.challenge_mode);
        site.long_work = self.long_work.or(site.long_work);
        self.guard.apply(&mut site.guard)?;
        site.rules = self.rules.unwrap_or(site.rules.take());
        let rules = Rules::parse(site.rules.as_deref().unwrap_or_default())
            .map_err(|error| AdminError::Invalid(format!("the rules are wrong: {error}")))?;

        let has_chosen_pools = self.pools.is_some();
        if let Some(names) = self.pools {
            choose_pools(transaction, site, without_repeats(names)).await?;
        }
        if !site.mode.is_test() {
            let wants_puzzles = !has_chosen_pools && self.mode.is_some();
            add_missing_pools(transaction, site, &rules, wants_puzzles).await?;
        }
        site.id = db::sites::save(transaction, site).await?;
        if let Some(rate) = self.usual_rate {
            db::usual_rates::save(transaction, &[given_rate(site.id, rate.into())]).await?;
        }
        Ok(())
    }
}

/// A list with no work pool leaves the site the one that it has.
async fn choose_pools(
    transaction: &mut PgConnection,
    site: &mut Site,
    names: Vec<String>,
) -> Result<()> {
    let all = db::pools::all(transaction).await?;
    let mut work_pools = Vec::new();
    site.pools.clear();
    for name in names {
        let pool = all
            .iter()
            .find(|pool| pool.name == name)
            .ok_or_else(|| pools::missing(&name))?;
        require(!pool.demo || site.mode == Mode::Demo, || {
            format!(
                "{name} is the demo's pool, which anyone can drain; make another with `stockade pool set`"
            )
        })?;
        if pool.is_work() {
            &mut work_pools
        } else {
            &mut site.pools
        }
        .push(name);
    }
    require(work_pools.len() <= 1, || {
        format!("a site takes one pool of work, not {work_pools:?}")
    })?;
    site.work_pool = work_pools.pop().or(site.work_pool.take());
    Ok(())
}

/// Gives the site default pools for whatever its mode and its rules can ask for.
async fn add_missing_pools(
    transaction: &mut PgConnection,
    site: &mut Site,
    rules: &Rules,
    wants_puzzles: bool,
) -> Result<()> {
    let demo = site.mode == Mode::Demo;
    let any_rule = |outcomes: &[Then]| rules.outcomes().any(|then| outcomes.contains(&then));
    let needs_work = site.challenge_mode != ChallengeMode::Puzzle
        || site.offers_long_work()
        || any_rule(&[Then::Allow, Then::Work]);
    if needs_work && site.work_pool.is_none() {
        site.work_pool =
            Some(default_pools::find_or_create(transaction, work::KIND.name, demo).await?);
    }
    let needs_puzzles =
        wants_puzzles || site.challenge_mode != ChallengeMode::Puzzle || any_rule(&[Then::Puzzle]);
    if needs_puzzles && site.pools.is_empty() {
        for kind in PUZZLE_KINDS {
            site.pools
                .push(default_pools::find_or_create(transaction, kind, demo).await?);
        }
    }
    Ok(())
}

fn without_repeats(mut items: Vec<String>) -> Vec<String> {
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert(item.clone()));
    items
}
