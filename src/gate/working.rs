//! Grades work, and decides what follows it.

use std::sync::atomic::Ordering::Relaxed;

use super::{
    Caller, Gate,
    answering::Graded,
    counts::Counter,
    metering::Visitor,
    refusal::Refusal,
    risk::{Action, Decision, PUZZLE_LEVEL, risk_after_puzzle},
    snapshot::ServedPool,
    statistics::Event,
    tokens::{LONG_WORK, Ticket, WorkTerms},
};
use crate::{
    buffer::pack::StepId,
    kinds::answer::{Answer, Verdict},
};

/// A network's work stops counting towards its site's surge at this level of its own risk.
const SURGE_NETWORK_LEVEL: u8 = 2;

impl Gate {
    pub(super) async fn answer_work(
        &self,
        visitor: Visitor<'_>,
        caller: &Caller,
        ticket: Ticket,
        (step, terms): (StepId, WorkTerms),
        answer: &Answer,
    ) -> Result<Graded, Refusal> {
        let site = visitor.site;
        // The risk is read again, so that cheap work cannot be stocked up before a flood. One level
        // is let go, since it can rise by that much while an honest visitor computes.
        let decision = self.decide(visitor, caller, &ticket.visit, 0)?;
        let puzzle =
            terms.puzzle || matches!(decision.action, Action::WorkThenPuzzle | Action::Puzzle);
        let more_work = decision.multiple() / 2 > terms.multiple;
        let named = site
            .all_pools()
            .find(|served| Some(served.pool.id) == terms.pool);
        let mut next_pools: Vec<&ServedPool> = Vec::new();
        let continues = !terms.is_final && (puzzle || more_work);
        if continues {
            next_pools.extend(site.work.as_deref().filter(|_| more_work));
            next_pools.extend(site.puzzle_choices(named));
        }
        let next = match continues {
            true => Some(self.reserve(&next_pools).await?),
            false => None,
        };

        let is_right = self.spend(step).await?.key.grade(answer) == Verdict::Right;
        if let Some(work) = &site.work {
            let tally = &work.shelf.tally;
            if is_right {
                &tally.passed
            } else {
                &tally.failed
            }
            .fetch_add(1, Relaxed);
        }
        if is_right {
            let issued = ticket.issued;
            self.statistics
                .note(site.site.id, Event::SolvedWork { issued });
        } else {
            self.charge(visitor, 1);
            self.count(site, Counter::Failures, visitor.keys.client, 1);
            return Ok(Graded::Failed { next_pool: None });
        }
        if terms.multiple > 0 {
            self.count_finished_work(visitor, &decision);
        }
        let risk = ticket.risk.max(decision.level);
        let Some(next) = next else {
            let is_long = terms.multiple == LONG_WORK;
            let risk = if is_long {
                risk_after_puzzle(&site.site, risk)
            } else {
                risk
            };
            return Ok(self.pass(ticket.visit, risk, is_long));
        };
        let Some((pool, taken)) = self.take_reserved(next).await else {
            return Ok(Graded::Failed { next_pool: None });
        };
        self.charge(visitor, 1);
        let terms = pool.pool.is_work().then(|| WorkTerms {
            multiple: decision.multiple(),
            puzzle,
            ..terms
        });
        let next = self.begin(
            site,
            pool,
            &taken,
            Ticket {
                risk,
                terms,
                ..ticket
            },
        );
        Ok(Graded::Next {
            next: Box::new(next),
        })
    }

    /// Only work that has been paid for counts against a client's neighbours, and only until the
    /// client's own rate has it on puzzles. So one address cannot raise the others' work for long.
    pub(super) fn count_finished_work(&self, visitor: Visitor<'_>, decision: &Decision) {
        let (site, signals) = (visitor.site, decision.signals);
        if !site.site.metered {
            return;
        }
        // From here the surge meters the site, and a rule vouches for an allowed client.
        if decision.action == Action::Allow {
            return self.charge(visitor, -1);
        }
        self.charge_site(site, -1);
        if signals.client_rate < PUZZLE_LEVEL {
            self.counts
                .add(Counter::NetworkRate, visitor.keys.network, 1);
            if signals.network_rate < SURGE_NETWORK_LEVEL {
                self.counts.add_finished_work(site.site.id);
            }
        }
    }
}
