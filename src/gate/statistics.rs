//! Counts what each site's visitors do, and nothing about who they are.

use std::time::Duration;

use chrono::DateTime;
use foldhash::HashMap;
use parking_lot::Mutex;
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    risk::{Decision, Reason},
    tokens::Moment,
};
use crate::db::{self, Db, site_counts::SiteCount};

/// A time is counted as the logarithm of its milliseconds, in these parts of one.
const PRECISION: f64 = 1000.0;

const REASON: &str = "reason:";
const GUARD: &str = "guard:";

#[derive(Clone, PartialEq, Eq, Hash)]
enum Name {
    Fixed(&'static str),
    Reason(Reason),
    Guard(&'static str),
}

/// What became of a request that a proxy asked about.
#[derive(Clone, Copy)]
pub enum GuardOutcome {
    Cleared,
    Allowed,
    Crawler,
    Challenged,
    Denied,
    WouldChallenge,
    WouldDeny,
    Outage,
}

impl GuardOutcome {
    /// The names, in the order of the variants.
    pub const ALL: [&str; 8] = [
        "cleared",
        "allowed",
        "crawler",
        "challenged",
        "denied",
        "would_challenge",
        "would_deny",
        "outage",
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize]
    }
}

#[derive(Clone, Copy)]
pub enum Event {
    Attempt,
    SawPuzzle,
    Failed,
    Denied,
    /// A field of `GuardCounts`.
    Guard(&'static str),
    /// A pass was issued, or was verified.
    Passed {
        expires: Moment,
    },
    Verified {
        expires: Moment,
    },
    /// A right answer came to a step that was handed out then.
    SolvedPuzzle {
        issued: Moment,
    },
    SolvedWork {
        issued: Moment,
    },
}

/// By site, minute and name: what has not been saved yet.
#[derive(Default)]
pub struct SiteTally(Mutex<HashMap<(i64, i64, Name), i64>>);

impl SiteTally {
    pub fn note(&self, site: i64, event: Event) {
        let now = Moment::now().milliseconds();
        let mut counts = self.0.lock();
        let mut add = |name, minute, count| {
            *counts.entry((site, minute, Name::Fixed(name))).or_default() += count
        };
        // A pass is counted as never verified from the minute after it expires, and verifying it
        // takes that back. So no pass has to be remembered, and any node can do either.
        let after = |expires: Moment| expires.milliseconds() / 60_000 + 1;
        let since = |issued: Moment| {
            let milliseconds = (now - issued.milliseconds()).max(1);
            ((milliseconds as f64).ln() * PRECISION) as i64
        };
        let minute = now / 60_000;
        let (name, more) = match event {
            Event::Attempt => ("attempts", None),
            Event::SawPuzzle => ("saw_puzzle", None),
            Event::Failed => ("failed", None),
            Event::Denied => ("denied", None),
            Event::Guard(name) => {
                *counts.entry((site, minute, Name::Guard(name))).or_default() += 1;
                return;
            }
            Event::Passed { expires } => ("passed", Some(("never_verified", after(expires), 1))),
            Event::Verified { expires } => {
                ("verified", Some(("never_verified", after(expires), -1)))
            }
            Event::SolvedPuzzle { issued } => {
                ("puzzles", Some(("puzzle_time", minute, since(issued))))
            }
            Event::SolvedWork { issued } => ("works", Some(("work_time", minute, since(issued)))),
        };
        add(name, minute, 1);
        if let Some((name, minute, count)) = more {
            add(name, minute, count);
        }
    }

    /// Counts its reason, if that is a rule or has raised the risk.
    pub fn note_reason(&self, site: i64, decision: &Decision) {
        if decision.level > 0 || matches!(decision.reason, Reason::Rule(_)) {
            let minute = Moment::now().milliseconds() / 60_000;
            let row = (site, minute, Name::Reason(decision.reason.clone()));
            *self.0.lock().entry(row).or_default() += 1;
        }
    }

    /// What cannot be saved is dropped.
    pub async fn save(&self, db: &Db) -> db::Result<()> {
        let unsaved = std::mem::take(&mut *self.0.lock());
        let row = |((site_id, minute, name), count)| SiteCount {
            site_id,
            since: DateTime::from_timestamp(minute * 60, 0).unwrap_or_default(),
            name: match name {
                Name::Fixed(name) => name.to_owned(),
                Name::Reason(reason) => format!("{REASON}{reason}"),
                Name::Guard(name) => format!("{GUARD}{name}"),
            },
            count,
        };
        let rows: Vec<SiteCount> = unsaved.into_iter().map(row).collect();
        match rows.is_empty() {
            true => Ok(()),
            false => db::site_counts::add(db, &rows).await,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct SiteStatistics {
    pub attempts: i64,
    /// The attempts that were shown a puzzle.
    pub saw_puzzle: i64,
    pub passed: i64,
    pub failed: i64,
    /// Requests that a rule refused.
    pub denied: i64,
    pub verified: i64,
    /// Passes that expired without being sent to siteverify.
    pub never_verified: i64,
    /// The geometric mean of the time to a right answer.
    pub puzzle_seconds: Option<f64>,
    pub work_seconds: Option<f64>,
    /// The most frequent first.
    pub reasons: Vec<ReasonCount>,
    pub guard: GuardCounts,
}

/// The requests that a proxy asked about, by what became of them, and the cookies that were set.
#[derive(Serialize, ToSchema)]
pub struct GuardCounts {
    /// Let through with a clearance.
    pub cleared: i64,
    /// Let through by one of the site's rules, or a default one.
    pub allowed: i64,
    pub crawler: i64,
    pub challenged: i64,
    pub denied: i64,
    /// Let through in a dry run.
    pub would_challenge: i64,
    pub would_deny: i64,
    /// Let through because the database could not be reached.
    pub outage: i64,
    pub clearances: i64,
}

#[derive(Serialize, ToSchema)]
pub struct ReasonCount {
    pub reason: String,
    pub count: i64,
}

impl SiteStatistics {
    pub async fn read(db: &Db, site: i64, span: Duration) -> db::Result<Self> {
        let totals = db::site_counts::totals(db, site, span).await?;
        // A node that is killed loses a second of counts, which can leave a difference below 0.
        let total = |name: &str| totals.get(name).map_or(0, |total| *total.max(&0));
        let seconds = |time: &str, answers: &str| {
            let mean = total(time) as f64 / total(answers) as f64 / PRECISION;
            (total(answers) > 0).then(|| mean.exp().round() / 1000.0)
        };
        let reasons = totals.iter().filter_map(|(name, &count)| {
            let reason = name.strip_prefix(REASON)?.to_owned();
            Some(ReasonCount { reason, count })
        });
        let mut reasons: Vec<ReasonCount> = reasons.collect();
        reasons.sort_by(|a, b| (b.count, &a.reason).cmp(&(a.count, &b.reason)));
        let guard = |name: &str| total(&format!("{GUARD}{name}"));
        Ok(Self {
            attempts: total("attempts"),
            saw_puzzle: total("saw_puzzle"),
            passed: total("passed"),
            failed: total("failed"),
            denied: total("denied"),
            verified: total("verified"),
            never_verified: total("never_verified"),
            puzzle_seconds: seconds("puzzle_time", "puzzles"),
            work_seconds: seconds("work_time", "works"),
            reasons,
            guard: GuardCounts {
                cleared: guard("cleared"),
                allowed: guard("allowed"),
                crawler: guard("crawler"),
                challenged: guard("challenged"),
                denied: guard("denied"),
                would_challenge: guard("would_challenge"),
                would_deny: guard("would_deny"),
                outage: guard("outage"),
                clearances: guard("clearances"),
            },
        })
    }
}
