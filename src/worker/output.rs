//! Counts what this worker renders, for the history, the advice and the metrics.

use std::{
    collections::{BTreeMap, HashMap},
    time::{Duration, Instant},
};

use chrono::Utc;
use parking_lot::Mutex;

use crate::{
    buffer::pack::Sealed,
    db::{self, Db, costs::Cost, history::Counts, pools::Pool},
};

/// A failing worker tries again sooner than this, so an older failure is over.
const FAILURE_STANDS: Duration = Duration::from_secs(15);

#[derive(Debug, Clone, Copy, Default)]
pub struct Made {
    pub entries: u64,
    /// Of all of them together.
    pub cost: Cost,
}

impl Made {
    /// The bytes are those in the object store and in the database together.
    pub fn of(pack: &Sealed, time: Cost) -> Self {
        let answers: usize = pack.answers.iter().map(|(_, sealed)| sealed.len()).sum();
        let bytes = (pack.object.len() + pack.row.manifest.len() + answers) as f64;
        Self {
            entries: pack.row.entries as u64,
            cost: Cost { bytes, ..time },
        }
    }
}

impl std::ops::AddAssign for Made {
    fn add_assign(&mut self, more: Self) {
        self.entries += more.entries;
        self.cost.seconds += more.cost.seconds;
        self.cost.cpu_seconds += more.cost.cpu_seconds;
        self.cost.bytes += more.cost.bytes;
    }
}

#[derive(Default)]
pub struct Output {
    /// By pool id and revision.
    unsaved: Mutex<HashMap<(i64, i32), Made>>,
    by_kind: Mutex<BTreeMap<String, Made>>,
    failure: Mutex<Option<(String, Instant)>>,
}

impl Output {
    pub fn note(&self, pool: &Pool, made: Made) {
        *self.failure.lock() = None;
        *self
            .unsaved
            .lock()
            .entry((pool.id, pool.revision))
            .or_default() += made;
        *self.by_kind.lock().entry(pool.kind.clone()).or_default() += made;
    }

    pub fn note_failure(&self, error: &anyhow::Error) {
        // A store's message may quote a reply, and PostgreSQL takes no NUL.
        let reason = crate::log::explain(error).replace(char::is_control, " ");
        *self.failure.lock() = Some((reason, Instant::now()));
    }

    /// Why the latest pack did not reach the buffer, if it did not.
    pub fn failure(&self) -> Option<String> {
        let (reason, when) = self.failure.lock().clone()?;
        (when.elapsed() < FAILURE_STANDS).then_some(reason)
    }

    /// Since this process started.
    pub fn by_kind(&self) -> BTreeMap<String, Made> {
        self.by_kind.lock().clone()
    }

    pub async fn save(&self, db: &Db) -> db::Result<()> {
        let unsaved = std::mem::take(&mut *self.unsaved.lock());
        for ((pool_id, revision), Made { entries, cost }) in unsaved {
            let counts = Counts {
                pool_id,
                rendered: entries,
                ..Counts::default()
            };
            db::history::add(db, Utc::now(), &[counts]).await?;
            db::costs::add(db, pool_id, revision, entries, cost.each_of(entries)).await?;
        }
        Ok(())
    }
}
