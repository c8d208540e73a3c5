//! Loads claimed packs onto a shelf, as room comes free there.

use std::{sync::Arc, time::Duration};

use anyhow::anyhow;
use futures_util::{StreamExt, stream::FuturesUnordered};
use parking_lot::Mutex;
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::{
    backlog::{Backlog, LONGEST_WAIT},
    held::{Held, Pack, PackObject},
    media::MediaCache,
    pack::Manifest,
    shelf::Shelf,
};
use crate::{
    db::packs::{Claimed, Report, State},
    keys::KeyError,
    log::Trouble,
    storage::{self, Backend, identity},
};

const LOAD_TIMEOUT: Duration = Duration::from_secs(8);
/// A pack that failed to load counts as coming for this long, so that no other is claimed at once.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(500);

pub struct Loader {
    pub backend: Backend,
    pub media: Arc<MediaCache>,
    /// Takes the packs that were claimed and not loaded.
    pub unreported: Arc<Mutex<Vec<Report>>>,
}

enum Unloadable {
    Ruined(&'static str),
    ForNow(anyhow::Error),
}

impl Loader {
    /// Once it has returned, nothing is being loaded. Packs may still be waiting.
    pub async fn run(&self, shelf: &Shelf, backlog: &Mutex<Backlog>, stop: &CancellationToken) {
        let trouble = Mutex::new(Trouble::new("loading packs"));
        let mut loads = FuturesUnordered::new();
        while !stop.is_cancelled() {
            if let Some(long_ago) = Instant::now().checked_sub(LONGEST_WAIT) {
                self.give_back(shelf, backlog, long_ago);
            }
            let start = || {
                backlog
                    .lock()
                    .start(|next, loading| shelf.has_room(next, loading))
            };
            while let Some(claimed) = start() {
                self.media.make_room(backlog.lock().loading_bytes());
                loads.push(self.shelve(claimed, shelf, &trouble, stop));
            }
            tokio::select! {
                Some(claimed) = loads.next() => {
                    backlog.lock().finish(&claimed);
                    shelf.running_low.notify_one();
                }
                _ = timeout(LONGEST_WAIT / 4, shelf.may_load.notified()) => {}
                () = stop.cancelled() => {}
            }
        }
        while loads.next().await.is_some() {}
    }

    /// Gives back the packs that have been waiting since that moment.
    pub fn give_back(&self, shelf: &Shelf, backlog: &Mutex<Backlog>, since: Instant) {
        for claimed in backlog.lock().remove_older(since) {
            self.report(&claimed, State::Ready);
            shelf.running_low.notify_one();
        }
    }

    fn report(&self, claimed: &Claimed, state: State) {
        self.unreported.lock().push(Report {
            id: claimed.id,
            claim: claimed.claim,
            served: claimed.served,
            state,
        });
    }

    /// Puts the pack on the shelf, or else reports it.
    async fn shelve(
        &self,
        claimed: Arc<Claimed>,
        shelf: &Shelf,
        trouble: &Mutex<Trouble>,
        stop: &CancellationToken,
    ) -> Arc<Claimed> {
        match stop.run_until_cancelled(self.load(&claimed)).await {
            Some(Ok((pack, object))) => {
                trouble.lock().note(anyhow::Ok(()));
                self.media.remember(pack.id, &object);
                shelf.add(Held::new(
                    Arc::new(pack),
                    object,
                    claimed.claim,
                    claimed.served as usize,
                    claimed.fresh,
                ));
            }
            Some(Err(Unloadable::Ruined(why))) => {
                tracing::error!(pack = %claimed.id, "discarding a pack: {why}");
                self.report(&claimed, State::Done);
            }
            Some(Err(Unloadable::ForNow(error))) => {
                trouble.lock().note(Err::<(), _>(error));
                self.report(&claimed, State::Ready);
                stop.run_until_cancelled(sleep(PAUSE_AFTER_FAILURE)).await;
            }
            None => self.report(&claimed, State::Ready),
        }
        claimed
    }

    async fn load(&self, claimed: &Claimed) -> Result<(Pack, PackObject), Unloadable> {
        let backend = &self.backend;
        let manifest = Manifest::open(&backend.keys, claimed.id, &claimed.manifest);
        let manifest = manifest.map_err(|error| match error {
            KeyError::Missing(_) => Unloadable::ForNow(error.into()),
            _ => Unloadable::Ruined("its manifest is damaged"),
        })?;
        let object = match timeout(LOAD_TIMEOUT, backend.storage.get_pack(claimed.id)).await {
            Ok(Ok(object)) => object,
            Ok(Err(storage::Error::NotFound { .. })) => {
                // The whole store may have gone since it was last checked.
                identity::check(backend).await.map_err(Unloadable::ForNow)?;
                return Err(Unloadable::Ruined("its object is missing"));
            }
            Ok(Err(error)) => return Err(Unloadable::ForNow(error.into())),
            Err(_) => return Err(Unloadable::ForNow(anyhow!("the object store is too slow"))),
        };
        if !manifest.describes(&object) {
            return Err(Unloadable::Ruined("its object is damaged"));
        }
        let pack = Pack {
            id: claimed.id,
            key_id: claimed.key_id,
            manifest,
        };
        Ok((pack, Arc::new(object)))
    }
}
