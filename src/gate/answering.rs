//! Spends a challenge, then grades its answer.

use std::{sync::atomic::Ordering::Relaxed, time::Duration};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    Caller, Gate,
    challenge::Challenge,
    counts::Counter,
    metering::Visitor,
    refusal::Refusal,
    request::read_unpadded,
    reserving::Reserved,
    risk::risk_after_puzzle,
    snapshot::{ServedPool, ServedSite},
    statistics::Event,
    tokens::{Moment, Pass, Ticket, Visit},
};
use crate::{
    buffer::pack::{AnswerRecord, StepId},
    db::sites::Mode,
    keys::Purpose,
    kinds::{
        answer::{Answer, Verdict},
        attempt::{Mark, Outcome},
    },
};

/// Keeps a challenge string short, however many rounds went wrong.
const MOST_DOUBTS: usize = 12;
/// Nobody fetches a puzzle, takes it in and answers it sooner.
const QUICKEST_PERSON: Duration = Duration::from_millis(800);

#[derive(Deserialize, ToSchema)]
pub struct AnswerRequest {
    #[serde(deserialize_with = "read_unpadded")]
    pub challenge: String,
    pub answer: Answer,
}

#[derive(Serialize, ToSchema)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Graded {
    Passed {
        /// For the site's server to send to siteverify.
        token: String,
        /// In seconds.
        expires_in: u64,
    },
    Failed {
        /// Another of the site's pools, to offer the visitor.
        #[serde(skip_serializing_if = "Option::is_none")]
        next_pool: Option<String>,
    },
    Next {
        next: Box<Challenge>,
    },
}

impl Gate {
    pub async fn answer(&self, request: AnswerRequest, caller: Caller) -> Result<Graded, Refusal> {
        let ticket: Ticket = self.tokens.open(&request.challenge)?;
        let site = ticket.visit.site;
        let graded = self.grade(ticket, request, caller).await?;
        if matches!(graded, Graded::Failed { .. }) {
            self.statistics.note(site, Event::Failed);
        }
        Ok(graded)
    }

    async fn grade(
        &self,
        mut ticket: Ticket,
        request: AnswerRequest,
        caller: Caller,
    ) -> Result<Graded, Refusal> {
        if ticket.expires.has_passed() {
            return Err(Refusal::Expired);
        }
        let site = self
            .directory
            .find(|sites| sites.with_id(ticket.visit.site))
            .await?
            .ok_or(Refusal::UnknownSite)?;
        bind_origin(&mut ticket.visit, &site, &caller)?;
        let Some(step) = ticket.step else {
            let passes = site.site.mode == Mode::AlwaysPass;
            return Ok(if passes {
                self.pass(ticket.visit, 0, true)
            } else {
                Graded::Failed { next_pool: None }
            });
        };
        if request.answer.input() != ticket.input {
            let input = ticket.input.field();
            return Err(Refusal::Malformed(format!(
                "this challenge takes an answer with the field `{input}`"
            )));
        }
        let visitor = self.visitor(&site, caller.address);
        if let Some(terms) = ticket.terms {
            let answering =
                self.answer_work(visitor, &caller, ticket, (step, terms), &request.answer);
            return answering.await;
        }
        let pool = site
            .all_pools()
            .find(|served| served.pool.id == ticket.pool);
        // Every round comes from one pool, since the number of rounds suits its guess rate.
        let next = match pool.filter(|_| ticket.attempt.may_continue()) {
            Some(pool) => Some(self.reserve(&[pool]).await?),
            None => None,
        };
        let too_soon = !ticket.issued.after(QUICKEST_PERSON).has_passed();

        let record = self.spend(step).await?;
        if too_soon && !ticket.batch {
            self.count(&site, Counter::FastAnswers, visitor.keys.client, 1);
        }
        let verdict = record.key.grade(&request.answer);
        // A batch's challenges wait on the site's server before a visitor sees them.
        if matches!(verdict, Verdict::Right | Verdict::Follow(_)) && !ticket.batch {
            let issued = ticket.issued;
            self.statistics
                .note(site.site.id, Event::SolvedPuzzle { issued });
        }
        let mark = match verdict {
            Verdict::Follow(number) => {
                return self
                    .follow(
                        &site,
                        ticket,
                        StepId {
                            step: number as u16,
                            ..step
                        },
                        record,
                    )
                    .await;
            }
            Verdict::Right => Mark::Right,
            Verdict::Near(pictures) => {
                self.note_slips(visitor, &caller, &pictures);
                Mark::Near
            }
            Verdict::Wrong(pictures) => {
                ticket.doubts.extend(pictures);
                ticket.doubts.truncate(MOST_DOUBTS);
                Mark::Wrong
            }
        };
        if mark != Mark::Right {
            self.charge(visitor, 1);
        }
        self.advance(visitor, &caller, ticket, mark, next).await
    }

    pub(super) async fn spend(&self, step: StepId) -> Result<AnswerRecord, Refusal> {
        let keys = &self.backend.keys;
        let row_key = step.answer_key(keys.get(step.key_id).map_err(|_| Refusal::Unavailable)?);
        let sealed = self
            .answers
            .spend(row_key, row_key)
            .await?
            .ok_or(Refusal::Spent)?;
        keys.open_record(Purpose::Answer, &row_key, &sealed)
            .map_err(|error| {
                tracing::error!(pack = %step.pack, "cannot open an answer row: {error}");
                Refusal::Spent
            })
    }

    async fn follow(
        &self,
        site: &ServedSite,
        ticket: Ticket,
        step: StepId,
        record: AnswerRecord,
    ) -> Result<Graded, Refusal> {
        let (question, slice) = record
            .follow_ups
            .into_iter()
            .nth(usize::from(step.step) - 1)
            .ok_or(Refusal::Spent)?;
        // The step before is spent, so media that cannot be embedded now is linked instead.
        let bytes = if ticket.inline {
            self.read_media(step.pack, &slice).await.ok()
        } else {
            None
        };
        let next = self.present(
            site,
            Ticket {
                step: Some(step),
                ..ticket
            },
            question,
            Some((slice, bytes.as_deref())),
        );
        Ok(Graded::Next {
            next: Box::new(next),
        })
    }

    async fn advance(
        &self,
        visitor: Visitor<'_>,
        caller: &Caller,
        ticket: Ticket,
        mark: Mark,
        next: Option<Reserved<'_>>,
    ) -> Result<Graded, Refusal> {
        let site = visitor.site;
        let pool = site
            .all_pools()
            .find(|served| served.pool.id == ticket.pool);
        match ticket.attempt.after(mark) {
            Outcome::Passed => {
                pool.inspect(|pool| _ = pool.shelf.tally.passed.fetch_add(1, Relaxed));
                self.note_slips(visitor, caller, &ticket.doubts);
                // The site's server meters its own visitors, and pays only for what they waste.
                if ticket.batch {
                    self.charge_site(site, -i32::from(ticket.round));
                }
                // Otherwise a bot could end a surge by draining the work pool.
                if ticket.replaces_work
                    && let Ok(decision) = self.decide(visitor, caller, &ticket.visit, 0)
                {
                    self.count_finished_work(visitor, &decision);
                }
                let risk = risk_after_puzzle(&site.site, ticket.risk);
                return Ok(self.pass(ticket.visit, risk, true));
            }
            Outcome::Open(attempt) => {
                if let Some(next) = next
                    && let Some((_, taken)) = self.take_reserved(next).await
                {
                    self.charge(visitor, 1);
                    let round = ticket.round + 1;
                    let next = self.present_entry(
                        site,
                        Ticket {
                            attempt,
                            round,
                            ..ticket
                        },
                        &taken,
                    );
                    return Ok(Graded::Next {
                        next: Box::new(next),
                    });
                }
            }
            Outcome::Failed => self.count(site, Counter::Failures, visitor.keys.client, 1),
        }
        pool.inspect(|pool| _ = pool.shelf.tally.failed.fetch_add(1, Relaxed));
        Ok(Graded::Failed {
            next_pool: pool_after(site, ticket.pool),
        })
    }

    pub(super) fn pass(&self, visit: Visit, risk: u8, solved_puzzle: bool) -> Graded {
        let (issued, lifetime) = (Moment::now(), self.backend.settings.lifetimes.pass);
        let pass = Pass {
            id: rand::random(),
            visit,
            issued,
            expires: issued.after(lifetime),
            risk,
            solved_puzzle,
        };
        let expires = pass.expires;
        self.statistics
            .note(pass.visit.site, Event::Passed { expires });
        Graded::Passed {
            token: self.tokens.seal(&pass),
            expires_in: lifetime.as_secs(),
        }
    }
}

/// The first origin that takes part in an attempt is the only one that may continue it.
fn bind_origin(visit: &mut Visit, site: &ServedSite, caller: &Caller) -> Result<(), Refusal> {
    let Some(origin) = &caller.origin else {
        return Ok(());
    };
    if visit.origin.is_empty() {
        visit.origin.clone_from(&origin.text);
    }
    if visit.origin == origin.text && site.allows(origin) {
        Ok(())
    } else {
        Err(Refusal::WrongOrigin)
    }
}

fn pool_after(site: &ServedSite, pool_id: i64) -> Option<String> {
    let pools: Vec<&ServedPool> = site.puzzle_choices(None);
    let position = pools
        .iter()
        .position(|served| served.pool.id == pool_id)
        .filter(|_| pools.len() > 1)?;
    Some(pools[(position + 1) % pools.len()].pool.name.clone())
}
