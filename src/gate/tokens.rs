//! What the sealed strings hold. They carry all of an attempt's state, which is why any node can
//! take the next request and why handing out writes nothing.

use std::{net::IpAddr, time::Duration};

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::{risk::HIGHEST_LEVEL, sealing::Token};
use crate::{
    buffer::pack::{Slice, StepId},
    db::packs::PackId,
    keys::Purpose,
    kinds::{
        attempt::{Attempt, Rounds},
        deck::PictureId,
        round::Input,
    },
};

/// Milliseconds since 1970.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Moment(i64);

impl Moment {
    pub fn now() -> Self {
        let since = std::time::SystemTime::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default();
        Self(since.as_millis() as i64)
    }

    pub fn after(self, wait: Duration) -> Self {
        Self(self.0 + wait.as_millis() as i64)
    }

    pub fn has_passed(self) -> bool {
        self <= Self::now()
    }

    /// Since 1970.
    pub fn milliseconds(self) -> i64 {
        self.0
    }

    pub fn utc(self) -> DateTime<Utc> {
        DateTime::from_timestamp_millis(self.0).unwrap_or_default()
    }
}

/// What stays the same from an attempt's first challenge to its pass.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Visit {
    pub site: i64,
    /// Empty until a browser takes part.
    pub origin: String,
    pub action: String,
    pub cdata: String,
}

/// A challenge.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Ticket {
    pub visit: Visit,
    pub pool: i64,
    /// None for a test site, which takes nothing from the buffer.
    pub step: Option<StepId>,
    pub kind: String,
    pub input: Input,
    pub inline: bool,
    pub expires: Moment,
    pub attempt: Attempt,
    /// Counted from 1.
    pub round: u8,
    /// Pictures that earlier rounds got wrong. They count as confusing only if the visitor passes.
    pub doubts: Vec<PictureId>,
    /// When this step was handed out.
    pub issued: Moment,
    /// The highest level of risk that the attempt has met.
    pub risk: u8,
    /// The site's server took it, through the batch route.
    pub batch: bool,
    /// For work that a site's mode asked for.
    pub terms: Option<WorkTerms>,
    /// A puzzle that was given because no work was ready, or the browser could not do it.
    pub replaces_work: bool,
}

/// Four times the most that risk asks for: about a minute in a browser.
pub const LONG_WORK: u8 = 128;

/// Work that is longer than any that risk asks for gets as many more lifetimes.
pub fn lifetimes_for(multiple: u8) -> u32 {
    u32::from(multiple >> HIGHEST_LEVEL).max(1)
}

/// What was settled when work was handed out.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct WorkTerms {
    /// How many times the least work it is. 0 for a browser that paid with a proof instead.
    pub multiple: u8,
    /// Whether the answer earns a pass, whatever the risk is by then.
    pub is_final: bool,
    /// Whether a puzzle follows.
    pub puzzle: bool,
    /// The pool that the visitor asked for.
    pub pool: Option<i64>,
}

impl WorkTerms {
    pub fn final_with(multiple: u8) -> Self {
        Self {
            multiple,
            is_final: true,
            puzzle: false,
            pool: None,
        }
    }
}

impl Ticket {
    /// A ticket for round 1, with no step yet.
    pub fn first(visit: Visit, inline: bool) -> Self {
        Self {
            visit,
            attempt: Attempt::new(Rounds::all(1), false),
            round: 1,
            pool: 0,
            step: None,
            kind: String::new(),
            input: Input::Choice,
            inline,
            expires: Moment::default(),
            doubts: Vec::new(),
            issued: Moment::default(),
            risk: 0,
            batch: false,
            terms: None,
            replaces_work: false,
        }
    }
}

impl Token for Ticket {
    const PURPOSE: Purpose = Purpose::Challenge;
}

/// The last part of a media URL. It is apart from the ticket, so that an access log cannot be
/// used to spend a challenge.
#[derive(Debug, Serialize, Deserialize)]
pub struct MediaTicket {
    pub pack: PackId,
    pub slice: Slice,
    pub expires: Moment,
}

impl Token for MediaTicket {
    const PURPOSE: Purpose = Purpose::Media;
}

/// Nothing is stored when a pass is issued, only when it is spent, so no crash can lose one.
#[derive(Debug, Serialize, Deserialize)]
pub struct Pass {
    pub id: [u8; 16],
    pub visit: Visit,
    pub issued: Moment,
    pub expires: Moment,
    pub risk: u8,
    /// A puzzle earned it, or long work in a puzzle's place.
    pub solved_puzzle: bool,
}

impl Token for Pass {
    const PURPOSE: Purpose = Purpose::Pass;
}

/// The `action` of a guard's checks, and of the widget on its challenge page.
pub const GUARD_ACTION: &str = "guard";

/// Which rule the guard applied to a request. The widget's own requests name no path and have other
/// headers, so they carry this as their `cdata`, and follow the same rule.
#[derive(Serialize, Deserialize)]
pub struct Ruling {
    pub site: i64,
    /// The rule's number, or None if the mode decides.
    pub rule: Option<usize>,
    /// Of the rules that the number refers to.
    pub rules_checksum: u32,
}

impl Token for Ruling {
    const PURPOSE: Purpose = Purpose::Ruling;
}

/// A proof of work that has been asked for.
#[derive(Serialize, Deserialize)]
pub struct Puzzle {
    pub salt: [u8; 16],
    pub site: i64,
    pub client: IpAddr,
    pub bits: u8,
    pub expires: Moment,
}

impl Token for Puzzle {
    const PURPOSE: Purpose = Purpose::Proof;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{gate::sealing::tests::sealer, kinds::round::Format};

    const CHALLENGE: &str = "AT87WeoDDGcyLnaL0bDpKZ0xxQ5h5V-1RQs0rlJND5tLhuXBOybxMH687pJqFH7wT4sdDbCO_bwVmS6WTrDZ4P1k8l2jhiXEePkPDuYUZmT1YvyY-ixA5MkmG3DK5jFs65wM-ol-sJTKMrdCjxWPsSGVLjIidx__ZT-7wGVy";
    const MEDIA: &str = "AT87WeqVEe9deYwx1_ND6ieJ1qELXMk8kQZQUEsyk_zoKE6zEfC95Sl6tfxd5paeD9PjF1DKT85IfX2-D0WXqd9Eu8saZjGULyRiptvXL_sutA";
    const PUZZLE: &str = "AT87Wep7_B_DzOHrRI2bLdlToLrt8NPzbYxKn6gQocDVy8qfugaQaq2RgVgGbt8dPbGtcn05kbo3v9RhZZufSLxIT2mSZvXJNeHm";
    const PASS: &str = "AT87WepmbeAB152lxxekJl0oKTOLHvt427g_6FwaXPDOBHVcsMY5pFXAdlzzbwpMjVwLXrzoCLUOHhgCH_gDU-XioqeCZBFRUIHnxoTfx_iY1oaYR3b0wae3zoss0p2CQ8jbMpfkLMqJk5NjFA";

    #[test]
    fn tokens_of_format_1_still_open() {
        let tokens = sealer("upgraded", Some(Utc::now()));
        let ticket = tokens.open::<Ticket>(CHALLENGE).unwrap();
        assert!(ticket.terms.is_none() && !ticket.batch && ticket.risk == 0);
        assert_eq!(
            (&*ticket.kind, ticket.input, ticket.round),
            ("flip", Input::Clicks, 1)
        );
        assert_eq!(ticket.attempt, Attempt::new("1/2".parse().unwrap(), true));
        let media = tokens.open::<MediaTicket>(MEDIA).unwrap();
        assert_eq!(
            (media.pack, media.expires),
            (ticket.step.unwrap().pack, ticket.expires)
        );
        assert_eq!(
            (media.slice.format, media.slice.size),
            (Format::Jpeg, [480, 360])
        );
        assert_eq!(tokens.open::<Puzzle>(PUZZLE).unwrap().bits, 12);
        let Pass {
            visit,
            issued,
            expires,
            ..
        } = tokens.open::<Pass>(PASS).unwrap();
        assert_eq!(
            [visit.origin, visit.action, visit.cdata],
            ["https://shop.example", "login", "user-7"]
        );
        assert_eq!(issued.after(Duration::from_secs(300)), expires);
    }

    #[test]
    fn tokens_of_format_1_are_refused_where_none_can_be_in_flight() {
        for upgraded in [None, Some(Utc::now() - Duration::from_mins(10))] {
            assert!(sealer("production", upgraded).open::<Pass>(PASS).is_err());
        }
    }
}
