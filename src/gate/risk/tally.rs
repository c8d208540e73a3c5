//! Counts what this node decides and why, for `status` and the metrics.

use std::collections::BTreeMap;

use foldhash::HashMap;
use parking_lot::Mutex;

use super::{Action, Decision, Reason};
use crate::db::{self, Db, decisions::DecisionCount};

/// Names a series of the metrics. Rules share one cause, which bounds the number of series.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct DecisionSeries {
    pub action: &'static str,
    pub cause: &'static str,
    pub level: u8,
}

#[derive(Default)]
struct Tallies {
    unsaved: HashMap<(i64, Action, Reason), i64>,
    since_start: BTreeMap<DecisionSeries, u64>,
}

#[derive(Default)]
pub struct DecisionTally(Mutex<Tallies>);

impl DecisionTally {
    pub fn note(&self, site_id: i64, decision: &Decision) {
        let series = DecisionSeries {
            action: decision.action.name(),
            cause: match decision.reason {
                Reason::Cause(cause) => cause,
                Reason::Rule(_) => "rule",
            },
            level: decision.level,
        };
        let row = (site_id, decision.action, decision.reason.clone());
        let mut tallies = self.0.lock();
        *tallies.unsaved.entry(row).or_default() += 1;
        *tallies.since_start.entry(series).or_default() += 1;
    }

    pub fn since_start(&self) -> BTreeMap<DecisionSeries, u64> {
        self.0.lock().since_start.clone()
    }

    /// What cannot be saved is dropped. The metrics still have it.
    pub async fn save(&self, db: &Db) -> db::Result<()> {
        let unsaved = std::mem::take(&mut self.0.lock().unsaved);
        if unsaved.is_empty() {
            return Ok(());
        }
        let row = |((site_id, action, reason), count): ((_, Action, Reason), _)| DecisionCount {
            site_id,
            decision: action.name(),
            reason: reason.to_string(),
            count,
        };
        db::decisions::add(db, &unsaved.into_iter().map(row).collect::<Vec<_>>()).await
    }
}
