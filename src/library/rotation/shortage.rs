//! What a worker does when a pool runs out of pictures between runs.

use std::{
    collections::HashMap,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use tokio::sync::Mutex;

use super::{
    reuse_warning,
    supply::{Need, fill_vacancies, supply},
};
use crate::{
    db::{
        self,
        locks::Lock,
        pools::Pool,
        runs::{Cause, Outcome},
    },
    kinds::{Lack, meaning::Lexicon},
    library::policy,
    log::LogThrottle,
    storage::Backend,
};

/// A search that finds nothing is not repeated for this many times its own length.
const REST: u32 = 20;
/// Long enough for a pack that has just taken the last of the budget to be published.
const PUBLISHING: Duration = Duration::from_millis(300);

pub struct Shortages {
    backend: Backend,
    lexicon: Arc<Lexicon>,
    by_pool: Mutex<HashMap<i64, Shortage>>,
}

#[derive(Default)]
struct Shortage {
    /// The most entries that were ready when the pool ran out of pictures.
    peak: Option<i64>,
    /// Until when each need is answered from memory, and the answer.
    futile: HashMap<(i32, Need), (Instant, Found)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Found {
    Pictures,
    /// The pool has enough, perhaps since a moment ago.
    Enough,
    OnlyWorn,
    Nothing,
}

impl Shortages {
    pub fn new(backend: &Backend, lexicon: &Arc<Lexicon>) -> Self {
        Self {
            backend: backend.clone(),
            lexicon: lexicon.clone(),
            by_pool: Mutex::default(),
        }
    }

    /// Promotes pictures for a pool that has few left, and says whether there were any.
    pub async fn top_up(&self, pool: &Pool) -> Result<bool> {
        if db::turnover::reserve(&self.backend.db, 1).await?.is_empty() {
            return Ok(false);
        }
        let mut shortages = self.by_pool.lock().await;
        let shortage = shortages.entry(pool.id).or_default();
        Ok(self.search(shortage, pool, Need::Reserve).await? == Found::Pictures)
    }

    /// For a pool that could not be rendered. Returns its problem, unless pictures were found.
    ///
    /// Pictures are reused only once visitors have drawn the pool down, so a target that is merely
    /// larger than the budget never takes one past its limit.
    pub async fn relieve(&self, pool: &Pool, lack: Lack) -> Result<Option<Lack>> {
        let mut shortages = self.by_pool.lock().await;
        let shortage = shortages.entry(pool.id).or_default();
        if shortage.peak.is_none() {
            tokio::time::sleep(PUBLISHING).await;
        }
        // The failed render is newer than any finding that the pool has enough.
        (shortage.futile).retain(|_, (_, found)| *found != Found::Enough);
        let ready = db::stock::levels(&self.backend.db).await?.of(pool.id).ready;
        let peak = *shortage.peak.insert(shortage.peak.unwrap_or(0).max(ready));
        let running_dry = ready <= pool.low_water().min(peak / 2);
        let need = if running_dry {
            Need::Anything
        } else {
            Need::Reserve
        };
        Ok(match self.search(shortage, pool, need).await? {
            Found::Pictures | Found::Enough => None,
            Found::OnlyWorn => Some(Lack(
                "its pictures have no exposures left, counting those in the buffer, and will be reused \
                 only when it runs low; import more pictures, or raise rotation.max_exposures"
                    .into(),
            )),
            Found::Nothing => Some(lack),
        })
    }

    async fn search(&self, shortage: &mut Shortage, pool: &Pool, need: Need) -> Result<Found> {
        static REMINDER: LogThrottle = LogThrottle::new(Duration::from_secs(60));
        (shortage.futile).retain(|_, (until, _)| Instant::now() < *until);
        if let Some((_, found)) = shortage.futile.get(&(pool.revision, need)) {
            return Ok(*found);
        }
        let mut transaction = Lock::Pictures.begin(&self.backend.db).await?;
        let started = Instant::now();
        let policy = policy::read(&self.backend, &mut *transaction).await?;
        let vacancies = fill_vacancies(&policy, &mut transaction).await?;
        let supplied = supply(&self.backend, &self.lexicon, &mut transaction, pool, need).await?;
        let mut outcome = Outcome {
            promoted: vacancies + supplied.promoted,
            kept: supplied.kept,
            brought_back: supplied.brought_back.len() as u64,
            ..Outcome::default()
        };
        let reused = outcome.kept + outcome.brought_back;
        if outcome.promoted + reused == 0 {
            let found = match (supplied.withheld, supplied.possible) {
                (true, _) => Found::OnlyWorn,
                (false, true) => Found::Enough,
                (false, false) => Found::Nothing,
            };
            if need == Need::Reserve || found == Found::Nothing {
                let until = Instant::now() + started.elapsed() * REST;
                shortage
                    .futile
                    .insert((pool.revision, need), (until, found));
            }
            return Ok(found);
        }
        if reused > 0 {
            outcome.warnings.push(reuse_warning(reused));
            if REMINDER.is_due() {
                tracing::warn!(pool = pool.name, "{}", reuse_warning(reused));
            }
        }
        db::runs::add(&mut transaction, Cause::Shortage, None, &outcome).await?;
        transaction.commit().await?;
        Ok(Found::Pictures)
    }
}
