//! Everything that one API node has claimed, and the tasks that keep it topped up.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
    time::Duration,
};

use anyhow::Result;
use arc_swap::ArcSwap;
use parking_lot::Mutex;
use tokio::time::Instant;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use super::{
    claim::{self, Claimer},
    held::Taken,
    ledger::Ledger,
    load::Loader,
    media::MediaCache,
    shelf::{Reservation, Shelf},
};
use crate::{
    db::{self, packs::Report},
    kinds::deck::PictureId,
    library::usage::{UnsavedUsage, Usage},
    storage::Backend,
};

/// Half the lease, and half the time that a block may take to reach every node.
const HEARTBEAT_LIFE: Duration = Duration::from_secs(5);

/// What the node learned when it last reached the database.
struct Heartbeat {
    /// A node that cannot renew this stops handing out: its packs may have been given up for
    /// lost, and it would not hear of a blocked picture.
    pub until: Instant,
    pub withdrawn: Arc<HashSet<PictureId>>,
}

pub struct Stock {
    backend: Backend,
    pub media: Arc<MediaCache>,
    heartbeat: ArcSwap<Heartbeat>,
    /// By pool id. Cancelling the token stops the claiming for that pool.
    shelves: Mutex<HashMap<i64, (Arc<Shelf>, CancellationToken)>>,
    /// Shelves of pools that are no longer served, until their claiming task has ended.
    closing: Mutex<Vec<Arc<Shelf>>>,
    /// Last words on packs, kept until the database has heard them.
    unreported: Arc<Mutex<Vec<Report>>>,
    usage: UnsavedUsage,
    ledger: tokio::sync::Mutex<Ledger>,
    claimers: TaskTracker,
}

impl Stock {
    pub fn new(backend: Backend) -> Arc<Self> {
        Arc::new(Self {
            media: Arc::new(MediaCache::new(backend.storage.clone())),
            backend,
            heartbeat: ArcSwap::from_pointee(Heartbeat {
                until: Instant::now(),
                withdrawn: Arc::default(),
            }),
            shelves: Mutex::default(),
            closing: Mutex::default(),
            unreported: Arc::default(),
            usage: UnsavedUsage::default(),
            ledger: tokio::sync::Mutex::new(Ledger::new()),
            claimers: TaskTracker::new(),
        })
    }

    /// The pool's shelf. The first call starts claiming for it, for challenges that live so long.
    pub fn shelf(&self, pool_id: i64, challenge_life: Duration) -> Arc<Shelf> {
        let mut shelves = self.shelves.lock();
        let (shelf, _) = shelves.entry(pool_id).or_insert_with(|| {
            let (shelf, stop) = (Arc::new(Shelf::default()), CancellationToken::new());
            self.claimers.spawn(claim::keep_stocked(
                Claimer {
                    loader: Loader {
                        backend: self.backend.clone(),
                        media: self.media.clone(),
                        unreported: self.unreported.clone(),
                    },
                    challenge_life,
                },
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

    pub fn may_hand_out(&self) -> bool {
        Instant::now() < self.heartbeat.load().until
    }

    pub fn take(&self, shelf: &Shelf) -> Option<Taken> {
        let heartbeat = self.heartbeat.load();
        if Instant::now() < heartbeat.until {
            shelf.take(&heartbeat.withdrawn)
        } else {
            None
        }
    }

    pub fn reserve<'a>(&self, shelf: &'a Shelf) -> Option<Reservation<'a>> {
        self.may_hand_out().then(|| shelf.reserve())?
    }

    pub fn take_reserved(&self, reservation: Reservation<'_>) -> Option<Taken> {
        let heartbeat = self.heartbeat.load();
        (Instant::now() < heartbeat.until).then(|| reservation.take(&heartbeat.withdrawn))?
    }

    /// Returns once one of the shelves has an entry, or false at the deadline.
    pub async fn wait_for_any(&self, shelves: &[&Shelf], deadline: Instant) -> bool {
        loop {
            let restocked: Vec<_> = shelves
                .iter()
                .map(|shelf| Box::pin(shelf.restocked.notified()))
                .collect();
            if self.may_hand_out() && shelves.iter().any(|shelf| !shelf.is_empty()) {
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

    /// Renews the leases, finishes or returns the packs that have left a shelf, and extends the
    /// time for which the node may hand out.
    pub async fn report(&self) -> Result<()> {
        let mut ledger = self.ledger.lock().await;
        let started = Instant::now();
        let shelves: Vec<Arc<Shelf>> = self
            .shelves
            .lock()
            .values()
            .map(|(shelf, _)| shelf.clone())
            .collect();
        self.closing.lock().retain(|shelf| {
            // Checked first: whoever else has the shelf may yet add a pack to it.
            let shared = Arc::strong_count(shelf) > 1;
            shelf.clear();
            self.account(shelf);
            shared
        });
        let held: Vec<_> = shelves.iter().map(|shelf| self.account(shelf)).collect();

        let mut reports = self.unreported.lock().clone();
        let last_words = reports.len();
        reports.extend(held.iter().flatten());
        let standings = if reports.is_empty() {
            Vec::new()
        } else {
            db::packs::report(&self.backend.db, &reports).await?
        };
        self.unreported.lock().drain(..last_words);
        for (shelf, asked) in shelves.iter().zip(&held) {
            shelf.review(asked, &standings);
        }

        let withdrawn = ledger.withdrawn.refresh(&self.backend.db).await?;
        let lapsed = !self.may_hand_out();
        self.heartbeat.store(Arc::new(Heartbeat {
            until: started + HEARTBEAT_LIFE,
            withdrawn,
        }));
        if lapsed {
            shelves
                .iter()
                .for_each(|shelf| shelf.restocked.notify_waiters());
        }
        if let Some(rate) = ledger.measure(&shelves) {
            db::nodes::report(&self.backend.db, ledger.node_id, rate).await?;
        }
        Ok(())
    }

    fn account(&self, shelf: &Shelf) -> Vec<db::packs::Report> {
        let (left, held) = shelf.account(&mut self.usage.lock());
        self.unreported.lock().extend(left);
        held
    }

    /// Adds to the pictures' counts. What cannot be written now is kept for the next call.
    pub async fn record_usage(&self) -> Result<()> {
        self.usage.flush(&self.backend.db).await
    }

    pub fn note_confusing(&self, pictures: &[PictureId]) {
        if !pictures.is_empty() {
            Usage::count(&mut self.usage.lock().confusing, pictures);
        }
    }

    /// Returns every unserved entry. Call it once no request is running.
    pub async fn close(&self) -> Result<()> {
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
