//! The test keys that reCAPTCHA, hCaptcha and Turnstile publish, for sites' own test suites. They
//! touch no site and no pool, and their passes verify only with test secrets.

use super::{
    answering::Graded,
    challenge::{Challenge, Progress},
    refusal::Rejection,
    request::ChallengeRequest,
};
use crate::{
    kinds::{
        round::{Input, Question},
        task::Work,
        work,
    },
    settings::Lifetimes,
};

const TURNSTILE_PASS: &str = "XXXX.DUMMY.TOKEN.XXXX";
const HCAPTCHA_PASS: &str = "10000000-aaaa-bbbb-cccc-000000000001";
const INTERACTIVE_SITEKEY: &str = "3x00000000000000000000FF";
/// A test challenge is this and its sitekey. No sealed string starts with it.
const PREFIX: &str = "test.";

/// Each with the pass that it gives, if any.
const SITEKEYS: [(&str, Option<&str>); 7] = [
    ("1x00000000000000000000AA", Some(TURNSTILE_PASS)),
    ("1x00000000000000000000BB", Some(TURNSTILE_PASS)),
    ("2x00000000000000000000AB", None),
    ("2x00000000000000000000BB", None),
    (INTERACTIVE_SITEKEY, Some(TURNSTILE_PASS)),
    (
        "6LeIxAcTAAAAAJcZVRqyHh71UMIEGNQ_MXjiZKhI",
        Some("stockade-test-pass"),
    ),
    ("10000000-ffff-ffff-ffff-000000000001", Some(HCAPTCHA_PASS)),
];

fn pass_of(sitekey: &str) -> Option<Option<&'static str>> {
    SITEKEYS
        .iter()
        .find(|(key, _)| *key == sitekey)
        .map(|(_, pass)| *pass)
}

pub fn is_sitekey(sitekey: &str) -> bool {
    pass_of(sitekey).is_some()
}

/// Work with no parts. None for a passive request with the key that asks for a click.
pub fn challenge(request: &ChallengeRequest, lifetimes: Lifetimes) -> Option<Challenge> {
    let waits = request.passive == Some(true) && request.sitekey == INTERACTIVE_SITEKEY;
    (!waits).then(|| Challenge {
        challenge: format!("{PREFIX}{}", request.sitekey),
        kind: work::KIND.name.into(),
        question: Question::new(Input::Work, "This site is for testing."),
        media: Vec::new(),
        expires_in: lifetimes.challenge.as_secs(),
        round: Progress {
            number: 1,
            right: 0,
            needed: 1,
            total: 1,
        },
        audio_pool: None,
        work: Some(Work::NONE),
        long_work: false,
    })
}

/// None if it is not a test challenge.
pub fn answer(challenge: &str, lifetimes: Lifetimes) -> Option<Graded> {
    Some(match pass_of(challenge.strip_prefix(PREFIX)?)? {
        Some(pass) => Graded::Passed {
            token: pass.into(),
            expires_in: lifetimes.pass.as_secs(),
        },
        None => Graded::Failed { next_pool: None },
    })
}

/// None if it is not a test secret.
pub fn verify(secret: &str, response: &str) -> Option<Result<(), Rejection>> {
    let only = |pass| {
        if response == pass {
            Ok(())
        } else {
            Err(Rejection::InvalidResponse)
        }
    };
    let verdict = match secret {
        "1x0000000000000000000000000000000AA" => only(TURNSTILE_PASS),
        "2x0000000000000000000000000000000AA" => Err(Rejection::InvalidResponse),
        "3x0000000000000000000000000000000AA" => Err(Rejection::Spent),
        "6LeIxAcTAAAAAGG-vFI1TnRWxMZNFuojJ4WifJWe" => Ok(()),
        "0x0000000000000000000000000000000000000000" => only(HCAPTCHA_PASS),
        _ => return None,
    };
    Some(if response.is_empty() {
        Err(Rejection::MissingResponse)
    } else {
        verdict
    })
}
