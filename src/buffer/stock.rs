//! Everything that one API node has claimed, and the tasks that keep it topped up.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
    time::Duration,
};

use arc_swap::ArcSwap;
use parking_lot::Mutex;
use tokio::time::Instant;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use super::{
    claim,
    ledger::Ledger,
    media::MediaCache,
    shelf::{Shelf, Taken},
};
use crate::{backend::Backend, db::packs::Report, kinds::deck::PictureId, library::store::Usage};

/// What the node learned when it last reached the database.
pub(super) struct Licence {
    /// A node that cannot renew this stops handing out: its packs may have been given up for
    /// lost, and it would not hear of a blocked picture.
    pub until: Instant,
    pub withdrawn: Arc<HashSet<PictureId>>,
}

pub struct Stock {
    pub(super) backend: Backend,
    pub media: MediaCache,
    pub(super) licence: ArcSwap<Licence>,
    /// By pool id. Cancelling the token stops the claiming for that pool.
    pub(super) shelves: Mutex<HashMap<i64, (Arc<Shelf>, CancellationToken)>>,
    /// Shelves of pools that are no longer served, until their claiming task has ended.
    pub(super) closing: Mutex<Vec<Arc<Shelf>>>,
    /// Last words on packs, kept until the database has heard them.
    pub(super) unreported: Mutex<Vec<Report>>,
    pub(super) usage: Mutex<Usage>,
    pub(super) ledger: tokio::sync::Mutex<Ledger>,
    claimers: TaskTracker,
}

impl Stock {
    pub fn new(backend: Backend) -> Arc<Self> {
        Arc::new(Self {
            media: MediaCache::new(backend.storage.clone()),
            backend,
            licence: ArcSwap::from_pointee(Licence {
                until: Instant::now(),
                withdrawn: Arc::default(),
            }),
            shelves: Mutex::default(),
            closing: Mutex::default(),
            unreported: Mutex::default(),
            usage: Mutex::default(),
            ledger: tokio::sync::Mutex::new(Ledger::new()),
            claimers: TaskTracker::new(),
        })
    }

    /// The pool's shelf. The first call starts claiming for it.
    pub fn shelf(self: &Arc<Self>, pool_id: i64) -> Arc<Shelf> {
        let mut shelves = self.shelves.lock();
        let (shelf, _) = shelves.entry(pool_id).or_insert_with(|| {
            let (shelf, stop) = (Arc::new(Shelf::default()), CancellationToken::new());
            self.claimers.spawn(claim::keep_stocked(
                self.clone(),
                pool_id,
                shelf.clone(),
                stop.clone(),
            ));
            (shelf, stop)
        });
        shelf.clone()
    }

    /// Gives back the packs of every other pool.
    pub fn serve_only(&self, wanted: impl Fn(i64) -> bool) {
        for (_, (shelf, stop)) in self
            .shelves
            .lock()
            .extract_if(|pool_id, _| !wanted(*pool_id))
        {
            stop.cancel();
            self.closing.lock().push(shelf);
        }
    }

    pub fn is_licensed(&self) -> bool {
        Instant::now() < self.licence.load().until
    }

    pub fn take(&self, shelf: &Shelf) -> Option<Taken> {
        let licence = self.licence.load();
        if Instant::now() < licence.until {
            shelf.take(&licence.withdrawn)
        } else {
            None
        }
    }

    /// Returns once one of the shelves has an entry, or false at the deadline.
    pub async fn wait_for_any(&self, shelves: &[&Shelf], deadline: Instant) -> bool {
        loop {
            let restocked: Vec<_> = shelves
                .iter()
                .map(|shelf| Box::pin(shelf.restocked.notified()))
                .collect();
            if self.is_licensed() && shelves.iter().any(|shelf| !shelf.is_empty()) {
                return true;
            }
            shelves
                .iter()
                .for_each(|shelf| shelf.running_low.notify_one());
            if shelves.is_empty()
                || tokio::time::timeout_at(deadline, futures_util::future::select_all(restocked))
                    .await
                    .is_err()
            {
                return false;
            }
        }
    }

    pub fn note_confusing(&self, pictures: &[PictureId]) {
        if !pictures.is_empty() {
            Usage::count(&mut self.usage.lock().confusing, pictures);
        }
    }

    /// Returns every unserved entry. Call it once no request is running.
    pub async fn close(&self) -> anyhow::Result<()> {
        self.serve_only(|_| false);
        self.claimers.close();
        self.claimers.wait().await;
        tokio::time::timeout(Duration::from_secs(5), async {
            self.report().await?;
            self.record_usage().await
        })
        .await?
    }
}
