//! Turns a step into the challenge that a visitor sees.

use base64::{Engine, prelude::BASE64_STANDARD};
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    Gate,
    snapshot::{ServedPool, ServedSite},
    statistics::Event,
    tokens::{MediaTicket, Moment, Ticket, lifetimes_for},
};
use crate::{
    buffer::{held::Taken, pack::Slice},
    kinds::{
        attempt::Attempt,
        round::{Input, Question},
        task::Work,
    },
};

#[derive(Serialize, ToSchema)]
pub struct Challenge {
    /// Opaque. Send it back with the answer.
    pub challenge: String,
    pub kind: String,
    #[serde(flatten)]
    pub question: Question,
    pub media: Vec<MediaLink>,
    /// In seconds.
    pub expires_in: u64,
    pub round: Progress,
    /// The pool to ask for when a visitor needs sound in place of pictures.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub audio_pool: Option<String>,
    /// What to compute, when `input` is `work`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub work: Option<Work>,
    /// A visitor who cannot take this puzzle may ask for long work instead.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    pub long_work: bool,
}

#[derive(Serialize, ToSchema)]
pub struct MediaLink {
    /// A path from the service's base, or a `data:` URL.
    pub url: String,
    /// In pixels; 0 for sound.
    pub width: u16,
    pub height: u16,
    #[serde(rename = "type")]
    pub mime: &'static str,
}

#[derive(Serialize, ToSchema)]
pub struct Progress {
    /// Counted from 1. Partial credit can take it one past `total`.
    pub number: u8,
    pub right: u8,
    pub needed: u8,
    pub total: u8,
}

impl Gate {
    /// The first round of the pool's kind.
    pub(super) fn begin(
        &self,
        site: &ServedSite,
        pool: &ServedPool,
        taken: &Taken,
        ticket: Ticket,
    ) -> Challenge {
        if !pool.pool.is_work() {
            self.statistics.note(site.site.id, Event::SawPuzzle);
        }
        let own = taken.pack.manifest.rounds;
        let rounds = site
            .site
            .rounds()
            .filter(|_| !pool.pool.is_work())
            .unwrap_or(own);
        let attempt = Attempt::new(rounds, site.site.partial_credit);
        self.present_entry(
            site,
            Ticket {
                pool: pool.pool.id,
                attempt,
                ..ticket
            },
            taken,
        )
    }

    pub(super) fn test_challenge(&self, site: &ServedSite, first: Ticket) -> Challenge {
        let ticket = Ticket {
            kind: "test".into(),
            ..first
        };
        let question = Question {
            choices: vec!["Continue".into()],
            ..Question::new(Input::Choice, "This site is for testing.")
        };
        self.present(site, ticket, question, None)
    }

    pub(super) fn present_entry(
        &self,
        site: &ServedSite,
        ticket: Ticket,
        taken: &Taken,
    ) -> Challenge {
        let (pack, entry) = (&taken.pack, taken.entry());
        let inline = ticket.inline.then(|| &taken.object[entry.media.range()]);
        let ticket = Ticket {
            step: Some(taken.step_id()),
            kind: pack.manifest.kind.to_string(),
            ..ticket
        };
        let question = pack.manifest.questions[entry.question].clone();
        let Some(work) = &entry.work else {
            return self.present(site, ticket, question, Some((entry.media, inline)));
        };
        let multiple = ticket.terms.map_or(1, |terms| terms.multiple);
        Challenge {
            work: Some(work.task(multiple, &mut rand::rng())),
            long_work: false,
            ..self.present(site, ticket, question, None)
        }
    }

    /// Starts the step's lifetime and seals it. Media that comes with its bytes is embedded.
    pub(super) fn present(
        &self,
        site: &ServedSite,
        mut ticket: Ticket,
        question: Question,
        media: Option<(Slice, Option<&[u8]>)>,
    ) -> Challenge {
        let multiple = ticket.terms.map_or(1, |terms| terms.multiple);
        let lifetime = self.backend.settings.lifetimes.challenge * lifetimes_for(multiple);
        ticket.issued = Moment::now();
        (ticket.input, ticket.expires) = (question.input, ticket.issued.after(lifetime));
        let link = media.zip(ticket.step).map(|((slice, bytes), step)| {
            let mime = slice.format.mime();
            let url = match bytes {
                Some(bytes) => format!("data:{mime};base64,{}", BASE64_STANDARD.encode(bytes)),
                None => [
                    "/v1/media/",
                    &self.tokens.seal(&MediaTicket {
                        pack: step.pack,
                        slice,
                        expires: ticket.expires,
                    }),
                ]
                .concat(),
            };
            MediaLink {
                url,
                width: slice.size[0],
                height: slice.size[1],
                mime,
            }
        });
        let Attempt { rounds, right, .. } = ticket.attempt;
        Challenge {
            challenge: self.tokens.seal(&ticket),
            kind: ticket.kind,
            question,
            media: link.into_iter().collect(),
            expires_in: lifetime.as_secs(),
            round: Progress {
                number: ticket.round,
                right,
                needed: rounds.needed,
                total: rounds.total,
            },
            audio_pool: site
                .pools
                .iter()
                .find(|pool| pool.is_audio())
                .map(|served| served.pool.name.clone()),
            work: None,
            long_work: site.offers_long_work(),
        }
    }
}
