//! Says what a request would be asked to do now, and why, without counting it.

use anyhow::Result;
use serde::Serialize;

use super::sites;
use crate::{
    db::{self, sites::ChallengeMode},
    gate::{
        counts::{
            Counter, Counts,
            client::{ClientKeys, spread},
            exchange::Exchange,
            surge::Surge,
        },
        guard::policy::Policy,
        risk::{self, Action, Decision, Inquiry, Signals, crawlers::Crawlers, rules::Rules},
    },
    storage::Backend,
};

#[derive(Serialize)]
pub struct Explanation {
    pub site: String,
    pub mode: ChallengeMode,
    pub metered: bool,
    /// What the guard does with the request if it has no clearance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guard: Option<&'static str>,
    pub decision: &'static str,
    pub reason: String,
    pub level: u8,
    /// How many times the least work. None when no work is asked for.
    pub work: Option<u8>,
    pub score: f64,
    pub signals: Signals,
    pub counts: Tokens,
    pub surge: Surge,
}

/// What has been used of each bucket and not yet earned back.
#[derive(Serialize)]
pub struct Tokens {
    pub client_rate: Level,
    pub network_rate: Level,
    pub failures: Level,
    pub fast_answers: Level,
    pub client_allowance: Level,
    pub site_allowance: Level,
}

#[derive(Clone, Copy, Serialize)]
pub struct Level {
    pub used: u64,
    pub free: u64,
}

/// The counts are rebuilt from what the API nodes have told each other, with this process's settings.
/// With a path, the request is one that a proxy asks the guard about.
pub async fn explain(backend: &Backend, name: &str, inquiry: &Inquiry<'_>) -> Result<Explanation> {
    let db = &backend.db;
    let mut all = db::sites::all(db).await?.into_iter();
    let site = all
        .find(|site| site.name == name || site.sitekey == name)
        .ok_or_else(|| sites::missing(name))?;
    let counts = Counts::new(&backend.settings);
    Exchange::new().receive(&counts, db).await?;
    counts.surges.read_usual_rates(db, &[site.id]).await?;

    let keys = ClientKeys::new(&backend.keys, site.id, inquiry.caller.address);
    let (rules, crawlers) = (Rules::stored(&site), Crawlers::stored(&site.guard.crawlers));
    let policy = Policy {
        site: &site,
        rules: &rules,
        crawlers: &crawlers,
    };
    let guard = (inquiry.path).map(|path| policy.requirement(inquiry.caller, &[path]));
    let rule = guard.map_or_else(|| rules.first_match(inquiry), |guard| guard.rule);
    let decision = Decision::new(&counts, &site, rule, keys, inquiry.caller, 1);
    let level = |counter, key| Level {
        used: counts.used(counter, key),
        free: counts.burst(counter),
    };
    Ok(Explanation {
        mode: site.challenge_mode,
        metered: site.metered,
        guard: guard.map(|guard| guard.need.outcome(&site).name()),
        decision: decision.action.name(),
        reason: decision.reason.to_string(),
        level: decision.level,
        work: (!matches!(decision.action, Action::Puzzle | Action::Deny))
            .then(|| decision.multiple()),
        score: risk::score(decision.level),
        signals: decision.signals,
        counts: Tokens {
            client_rate: level(Counter::ClientRate, keys.client),
            network_rate: level(Counter::NetworkRate, keys.network),
            failures: level(Counter::Failures, keys.client),
            fast_answers: level(Counter::FastAnswers, keys.client),
            client_allowance: level(Counter::ClientAllowance, keys.anywhere),
            site_allowance: level(Counter::SiteAllowance, spread(site.id)),
        },
        surge: counts.surges.of(site.id, counts.now()),
        site: site.name,
    })
}
