//! Opens an attempt with work or a puzzle, as the site's rules, its mode and the risk decide.

use super::{
    Caller, Gate,
    challenge::Challenge,
    counts::Counter,
    metering::Visitor,
    refusal::Refusal,
    request::ChallengeRequest,
    risk::{Action, Decision, Inquiry},
    snapshot::{ServedPool, ServedSite},
    statistics::Event,
    tokens::{GUARD_ACTION, LONG_WORK, Ruling, Ticket, Visit, WorkTerms},
};

/// What an attempt opens with.
struct Opening {
    decision: Decision,
    /// None to open with a puzzle.
    terms: Option<WorkTerms>,
    /// A proof stands in for the work.
    fallback: bool,
}

impl Gate {
    /// None for a passive request that would get a puzzle.
    pub async fn challenge(
        &self,
        request: ChallengeRequest,
        caller: Caller,
    ) -> Result<Option<Challenge>, Refusal> {
        let wishes = &request.wishes;
        let site = self
            .site_for(wishes, |sites| sites.with_sitekey(&request.sitekey))
            .await?;
        let origin = match &caller.origin {
            Some(origin) if !site.allows(origin) => return Err(Refusal::WrongOrigin),
            Some(origin) => origin.text.clone(),
            None => String::new(),
        };
        let first = Ticket::first(wishes.visit(site.site.id, origin)?, wishes.inline());
        let passive = request.passive == Some(true);
        if site.site.mode.is_test() {
            return Ok((!passive).then(|| self.test_challenge(&site, first)));
        }

        let visitor = self.visitor(&site, caller.address);
        let named = wishes.named_pool(&site);
        let decision = self.decide(visitor, &caller, &first.visit, 1)?;
        let plan = || self.plan(visitor, &request, named, decision.clone());
        let mut opening = plan()?;
        if passive && opening.terms.is_none() {
            return Ok(None);
        }
        let least_bits = opening
            .fallback
            .then(|| self.fallback_bits(visitor, &decision));
        let pools = |opening: &Opening| opening.pools(&site, named, passive);
        let first_pool = pools(&opening).first().copied();
        self.admit(visitor, first_pool, least_bits, request.proof.as_ref())
            .await?;
        if opening.fallback {
            // Planned again, since others may have used the allowance up while the proof was spent.
            opening = plan()?;
            self.count_fallback(visitor, opening.terms.is_some());
        }
        let counts_as_attempt = i32::from(decision.action != Action::Puzzle);
        self.count(
            &site,
            Counter::ClientRate,
            visitor.keys.client,
            counts_as_attempt,
        );

        let (pool, taken) = match self.take(&pools(&opening)).await {
            Ok(found) => found,
            Err(refusal) => {
                // An outage is not the visitor's doing.
                self.charge(visitor, -1);
                self.count(
                    &site,
                    Counter::ClientRate,
                    visitor.keys.client,
                    -counts_as_attempt,
                );
                return match refusal {
                    Refusal::PoolEmpty if passive => Ok(None),
                    refusal => Err(refusal),
                };
            }
        };
        self.statistics.note(site.site.id, Event::Attempt);
        self.statistics.note_reason(site.site.id, &decision);
        if opening.terms.is_some() && !pool.pool.is_work() {
            opening.decision = decision.instead(Action::Puzzle, "no-work-ready");
            opening.terms = None;
        }
        self.decisions.note(site.site.id, &opening.decision);
        let ticket = Ticket {
            risk: decision.level,
            terms: opening.terms,
            replaces_work: opening.terms.is_none() && decision.action != Action::Puzzle,
            ..first
        };
        Ok(Some(self.begin(&site, pool, &taken, ticket)))
    }

    /// `attempts` is 1 for an attempt that has not been counted yet, and else 0.
    pub(super) fn decide(
        &self,
        visitor: Visitor<'_>,
        caller: &Caller,
        visit: &Visit,
        attempts: u64,
    ) -> Result<Decision, Refusal> {
        let ServedSite { site, rules, .. } = visitor.site;
        let rule = match self.ruling_in(visit) {
            // The rules have changed since the page was sent, so its number may be another rule's.
            Some(ruling) if ruling.rules_checksum != rules.checksum => None,
            Some(ruling) => ruling.rule.and_then(|number| rules.numbered(number)),
            None => rules.first_match(&Inquiry {
                caller,
                action: &visit.action,
                path: None,
            }),
        };
        let decision = Decision::new(&self.counts, site, rule, visitor.keys, caller, attempts);
        if decision.action == Action::Deny {
            self.decisions.note(site.id, &decision);
            self.statistics.note(site.id, Event::Denied);
            self.statistics.note_reason(site.id, &decision);
            return Err(Refusal::Denied);
        }
        Ok(decision)
    }

    /// Some if the attempt began on the guard's challenge page.
    pub(super) fn ruling_in(&self, visit: &Visit) -> Option<Ruling> {
        let ruling = (visit.action == GUARD_ACTION).then(|| self.tokens.open(&visit.cdata))?;
        (ruling.ok()).filter(|ruling: &Ruling| ruling.site == visit.site)
    }

    fn plan(
        &self,
        visitor: Visitor<'_>,
        request: &ChallengeRequest,
        named: Option<&ServedPool>,
        mut decision: Decision,
    ) -> Result<Opening, Refusal> {
        let pool = named
            .filter(|served| !served.pool.is_work())
            .map(|served| served.pool.id);
        if request.long_work == Some(true) {
            if !visitor.site.offers_long_work() {
                return Err(Refusal::Malformed(
                    "this site does not offer long work".into(),
                ));
            }
            return Ok(Opening {
                decision: decision.instead(Action::Work, "long-work"),
                terms: Some(WorkTerms::final_with(LONG_WORK)),
                fallback: false,
            });
        }
        if pool.is_some() && matches!(decision.action, Action::Allow | Action::Work) {
            decision = decision.instead(Action::WorkThenPuzzle, "pool-named");
        }
        if request.fallback == Some(true) && decision.action != Action::Puzzle {
            let passes = self.fallback_passes(visitor, &decision)?;
            let action = if passes { Action::Work } else { Action::Puzzle };
            return Ok(Opening {
                decision: decision.instead(action, "fallback"),
                terms: passes.then(|| WorkTerms::final_with(0)),
                fallback: true,
            });
        }
        let terms = (decision.action != Action::Puzzle).then(|| WorkTerms {
            multiple: decision.multiple(),
            is_final: false,
            puzzle: decision.action == Action::WorkThenPuzzle,
            pool,
        });
        Ok(Opening {
            decision,
            terms,
            fallback: false,
        })
    }
}

impl Opening {
    /// In order of preference. Puzzles follow the work pool, for when that is dry.
    fn pools<'a>(
        &self,
        site: &'a ServedSite,
        named: Option<&'a ServedPool>,
        passive: bool,
    ) -> Vec<&'a ServedPool> {
        let named = named.filter(|served| !served.pool.is_work());
        match self.terms {
            None if passive => Vec::new(),
            None if self.fallback => site.puzzle_choices(named),
            None => site.first_choices(named),
            Some(terms) => {
                let stand_ins =
                    (!passive && terms.multiple != LONG_WORK).then(|| site.puzzle_choices(named));
                site.work
                    .as_deref()
                    .into_iter()
                    .chain(stand_ins.into_iter().flatten())
                    .collect()
            }
        }
    }
}
