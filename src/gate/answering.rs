//! Spends a challenge, then grades its answer.

use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};
use tokio::time::Instant;
use utoipa::ToSchema;

use super::{
    Caller, Gate,
    challenge::Challenge,
    directory::{ServedPool, ServedSite},
    handout::SHORT_WAIT,
    refusal::Refusal,
    tokens::{Moment, Pass, Ticket, Token, Visit},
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

#[derive(Deserialize, ToSchema)]
pub struct AnswerRequest {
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
        let mut ticket = Ticket::open(&self.backend.keys, &request.challenge)?;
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
                self.pass(ticket.visit)
            } else {
                Graded::Failed { next_pool: None }
            });
        };
        if request.answer.input() != ticket.input {
            let input = format!("{:?}", ticket.input).to_lowercase();
            return Err(Refusal::Malformed(format!(
                "this challenge takes an answer with the field `{input}`"
            )));
        }
        let pool = site
            .pools
            .iter()
            .find(|served| served.pool.id == ticket.pool)
            .map(AsRef::as_ref);
        // Checked before spending, so that an empty pool costs the visitor a retry, not the attempt.
        if let Some(pool) = pool.filter(|_| ticket.attempt.may_continue())
            && !self
                .stock
                .wait_for_any(&[&pool.shelf], Instant::now() + SHORT_WAIT)
                .await
        {
            return Err(self.why_empty());
        }

        let record = self.spend(step).await?;
        let mark = match record.key.grade(&request.answer) {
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
                self.stock.note_confusing(&pictures);
                Mark::Near
            }
            Verdict::Wrong(pictures) => {
                ticket.doubts.extend(pictures);
                ticket.doubts.truncate(MOST_DOUBTS);
                Mark::Wrong
            }
        };
        if mark != Mark::Right {
            self.metering.charge(&site, caller.address, 1);
        }
        self.advance(&site, pool, ticket, mark, &caller).await
    }

    async fn spend(&self, step: StepId) -> Result<AnswerRecord, Refusal> {
        let keys = &self.backend.keys;
        let row_key = step.answer_key(keys.get(step.key_id).map_err(|_| Refusal::Unavailable)?);
        let sealed = self.answers.spend(row_key).await?.ok_or(Refusal::Spent)?;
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
        site: &ServedSite,
        pool: Option<&ServedPool>,
        ticket: Ticket,
        mark: Mark,
        caller: &Caller,
    ) -> Result<Graded, Refusal> {
        match (ticket.attempt.after(mark), pool) {
            (Outcome::Passed, _) => {
                pool.inspect(|pool| _ = pool.shelf.tally.passed.fetch_add(1, Relaxed));
                self.stock.note_confusing(&ticket.doubts);
                self.metering
                    .refund(site, caller.address, ticket.round.into());
                Ok(self.pass(ticket.visit))
            }
            // Every round comes from one pool, since the number of rounds suits its guess rate.
            (Outcome::Open(attempt), Some(pool)) => {
                let (_, taken) = self.take(&[pool]).await?;
                self.metering.charge(site, caller.address, 1);
                let next = self.present_entry(
                    site,
                    Ticket {
                        attempt,
                        round: ticket.round + 1,
                        ..ticket
                    },
                    &taken,
                );
                Ok(Graded::Next {
                    next: Box::new(next),
                })
            }
            (Outcome::Failed | Outcome::Open(_), _) => {
                pool.inspect(|pool| _ = pool.shelf.tally.failed.fetch_add(1, Relaxed));
                Ok(Graded::Failed {
                    next_pool: pool_after(site, ticket.pool),
                })
            }
        }
    }

    fn pass(&self, visit: Visit) -> Graded {
        let (issued, lifetime) = (Moment::now(), self.backend.settings.lifetimes.pass);
        let pass = Pass {
            id: rand::random(),
            visit,
            issued,
            expires: issued.after(lifetime),
        };
        Graded::Passed {
            token: pass.seal(&self.backend.keys),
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
    let pools: Vec<&ServedPool> = site.usual_pools().collect();
    let position = pools
        .iter()
        .position(|served| served.pool.id == pool_id)
        .filter(|_| pools.len() > 1)?;
    Some(pools[(position + 1) % pools.len()].pool.name.clone())
}
