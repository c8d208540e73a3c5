//! The library itself, and what API nodes ask of it. Its other methods are in the files beside this.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use anyhow::Result;
use parking_lot::Mutex;

use super::{hand::Hand, rotation::Shortages, wordnet};
pub use crate::db::pictures::Counts;
use crate::{
    db::{self, Db},
    keys::{Keyring, MasterKey},
    kinds::{deck::PictureId, meaning::Lexicon},
    settings::Settings,
    storage::Storage,
};

/// How many objects are read or written at once, which hides a cloud store's latency.
pub(super) const TRANSFERS: usize = 16;

pub struct Library {
    pub(super) db: Db,
    pub(super) storage: Storage,
    pub(super) keys: Arc<Keyring>,
    pub(super) settings: Arc<Settings>,
    pub(super) lexicon: Arc<Lexicon>,
    pub(super) hand: tokio::sync::Mutex<Hand>,
    pub(super) shortages: Shortages,
    /// With the library's version when they were read.
    withdrawn: Mutex<(i64, Arc<HashSet<PictureId>>)>,
}

/// What became of rendered entries, as a count for each picture.
#[derive(Debug, Default)]
pub struct Usage {
    /// Handed out, or lost with a node that may have handed them out.
    pub shown: HashMap<PictureId, u32>,
    /// Discarded without being shown, so their budget comes back.
    pub unseen: HashMap<PictureId, u32>,
    /// Got wrong by a visitor who was nearly right, or who went on to pass.
    pub confusing: HashMap<PictureId, u32>,
}

impl Usage {
    pub fn count(counts: &mut HashMap<PictureId, u32>, pictures: &[PictureId]) {
        for picture in pictures {
            *counts.entry(*picture).or_default() += 1;
        }
    }
}

impl Library {
    /// Runs at the start of every command, so it must be quick when there is nothing to do.
    pub async fn open(
        db: Db,
        storage: Storage,
        keys: Arc<Keyring>,
        settings: Arc<Settings>,
    ) -> Result<Self> {
        let library = Self {
            lexicon: wordnet::load(settings.library.wordnet.as_deref())?,
            db,
            storage,
            keys,
            settings,
            hand: Default::default(),
            shortages: Shortages::default(),
            withdrawn: Mutex::default(),
        };
        library.seed().await?;
        Ok(library)
    }

    pub async fn counts(&self) -> Result<Counts> {
        Ok(db::pictures::counts(&self.db).await?)
    }

    /// Pictures that no entry may show any more. Every API node asks several times a second.
    pub async fn withdrawn(&self) -> Result<Arc<HashSet<PictureId>>> {
        let version = db::library::version(&self.db).await?;
        if version != self.withdrawn.lock().0 {
            let ids = db::pictures::withdrawn(&self.db).await?;
            *self.withdrawn.lock() = (version, Arc::new(ids.into_iter().collect()));
        }
        Ok(self.withdrawn.lock().1.clone())
    }

    pub async fn record(&self, usage: &Usage) -> Result<()> {
        let tallies = [&usage.shown, &usage.unseen, &usage.confusing];
        let mut ids: Vec<PictureId> = tallies.iter().flat_map(|t| t.keys().copied()).collect();
        if ids.is_empty() {
            return Ok(());
        }
        ids.sort_unstable();
        ids.dedup();
        let counts = tallies.map(|tally| {
            let count = |id| tally.get(id).map_or(0, |count| i64::from(*count));
            ids.iter().map(count).collect()
        });
        Ok(db::exposures::add(&self.db, &ids, counts).await?)
    }

    pub(super) fn most_exposures(&self) -> i64 {
        self.settings.rotation.max_exposures
    }

    /// The key that the database names now, which may be newer than this process.
    pub(super) async fn sealing_key(&self) -> Result<&MasterKey> {
        Ok(self.keys.get(db::deployment::get(&self.db).await?.key_id)?)
    }
}
