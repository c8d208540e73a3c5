//! Turns a step into the challenge that a visitor sees.

use base64::{Engine, prelude::BASE64_STANDARD};
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    Gate,
    directory::{ServedPool, ServedSite},
    tokens::{MediaTicket, Moment, Ticket, Token, Visit},
};
use crate::{
    buffer::{pack::Slice, shelf::Taken},
    kinds::{
        attempt::{Attempt, Rounds},
        round::{Input, Question},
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
    pub(super) fn begin(
        &self,
        site: &ServedSite,
        pool: &ServedPool,
        taken: &Taken,
        visit: Visit,
        inline: bool,
    ) -> Challenge {
        let attempt = Attempt::new(
            site.site.rounds().unwrap_or(taken.pack.manifest.rounds),
            site.site.partial_credit,
        );
        let ticket = Ticket {
            pool: pool.pool.id,
            inline,
            ..first_ticket(visit, attempt)
        };
        self.present_entry(site, ticket, taken)
    }

    pub(super) fn test_challenge(&self, site: &ServedSite, visit: Visit) -> Challenge {
        let ticket = Ticket {
            kind: "test".into(),
            ..first_ticket(visit, Attempt::new(Rounds::all(1), false))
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
        let inline = ticket.inline.then(|| &pack.object[entry.media.range()]);
        let ticket = Ticket {
            step: Some(taken.step_id()),
            kind: pack.manifest.kind.to_string(),
            ..ticket
        };
        self.present(
            site,
            ticket,
            pack.manifest.questions[entry.question].clone(),
            Some((entry.media, inline)),
        )
    }

    /// Starts the step's lifetime and seals it. Media that comes with its bytes is embedded.
    pub(super) fn present(
        &self,
        site: &ServedSite,
        mut ticket: Ticket,
        question: Question,
        media: Option<(Slice, Option<&[u8]>)>,
    ) -> Challenge {
        let (keys, lifetime) = (
            &self.backend.keys,
            self.backend.settings.lifetimes.challenge,
        );
        (ticket.input, ticket.expires) = (question.input, Moment::now().after(lifetime));
        let link = media.zip(ticket.step).map(|((slice, bytes), step)| {
            let mime = slice.format.mime();
            let url = match bytes {
                Some(bytes) => format!("data:{mime};base64,{}", BASE64_STANDARD.encode(bytes)),
                None => [
                    "/v1/media/",
                    &MediaTicket {
                        pack: step.pack,
                        slice,
                        expires: ticket.expires,
                    }
                    .seal(keys),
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
            challenge: ticket.seal(keys),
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
        }
    }
}

/// A ticket for round 1, with no step yet.
fn first_ticket(visit: Visit, attempt: Attempt) -> Ticket {
    Ticket {
        visit,
        attempt,
        round: 1,
        pool: 0,
        step: None,
        kind: String::new(),
        input: Input::Choice,
        inline: false,
        expires: Moment::now(),
        doubts: Vec::new(),
    }
}
