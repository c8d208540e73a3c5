//! Answers a reverse proxy's question: may this request reach the site?

mod clearance;
mod paths;
pub mod policy;

use std::{borrow::Cow, sync::atomic::Ordering::Relaxed};

use policy::{Need, Policy, Requirement};

use super::{
    Caller, Gate,
    snapshot::ServedSite,
    statistics::{Event, GuardOutcome},
    tokens::Ruling,
};

/// A visitor's request, as the proxy describes it.
pub struct Forwarded<'a> {
    pub caller: &'a Caller,
    pub targets: Vec<Cow<'a, str>>,
    /// The values of the cookies that have the clearance's name.
    pub cookies: Vec<&'a str>,
}

pub enum Verdict {
    LetThrough,
    /// The widget on the challenge page is to send this as its `cdata`.
    Challenge(String),
    Deny,
}

impl Gate {
    /// Counts the request, and takes it from the clearance's allowance.
    pub fn guard(&self, site: &ServedSite, request: &Forwarded) -> Verdict {
        let most = site.site.guard.clearance_requests;
        let (outcome, verdict) =
            self.judge_request(site, request, |id| self.counts.use_clearance(id, most));
        self.guard_outcomes[outcome as usize].fetch_add(1, Relaxed);
        (self.statistics).note(site.site.id, Event::Guard(outcome.name()));
        verdict
    }

    /// The same verdict, with nothing counted.
    pub fn guard_again(&self, site: &ServedSite, request: &Forwarded) -> Verdict {
        let has_uses_left = |id| self.counts.clearances.of(id) < site.site.guard.clearance_requests;
        self.judge_request(site, request, has_uses_left).1
    }

    fn judge_request(
        &self,
        served: &ServedSite,
        request: &Forwarded,
        may_use: impl Fn(u64) -> bool,
    ) -> (GuardOutcome, Verdict) {
        let site = &served.site;
        let policy = Policy {
            site,
            rules: &served.rules,
            crawlers: &served.crawlers,
        };
        let Requirement { need, rule } = policy.requirement(request.caller, &request.targets);
        let is_cleared = |effort| {
            let open =
                |cookie: &&str| self.open_clearance(site, request.caller.address, cookie, effort);
            (request.cookies.iter().filter_map(open)).any(|clearance| may_use(clearance.id))
        };
        let outcome = match need {
            Need::Clearance(effort) if is_cleared(effort) => GuardOutcome::Cleared,
            _ => need.outcome(site),
        };
        match outcome {
            // An empty pool is no outage, since anyone can bring that about.
            GuardOutcome::Challenged if site.guard.fail_open && !self.stock.may_hand_out() => {
                (GuardOutcome::Outage, Verdict::LetThrough)
            }
            GuardOutcome::Challenged => {
                let ruling = self.tokens.seal(&Ruling {
                    site: site.id,
                    rule: rule.map(|rule| rule.number),
                    rules_checksum: served.rules.checksum,
                });
                (outcome, Verdict::Challenge(ruling))
            }
            GuardOutcome::Denied => (outcome, Verdict::Deny),
            _ => (outcome, Verdict::LetThrough),
        }
    }
}
