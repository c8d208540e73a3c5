//! Claims packs ahead of need and loads them onto a shelf.

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use anyhow::anyhow;
use futures_util::{StreamExt, stream::FuturesUnordered};
use parking_lot::Mutex;
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::{
    held::{Held, Pack, PackObject},
    media::MediaCache,
    pack::Manifest,
    shelf::{Order, Shelf},
};
use crate::{
    db::{
        self,
        connect::within,
        packs::{Claimed, Report, State},
    },
    keys::KeyError,
    log::{Trouble, supervisor::Supervisor},
    storage::{self, Backend, identity},
};

/// A node keeps this much demand in hand, which covers a claim and a read from a cloud store.
const LEAD_TIME: Duration = Duration::from_millis(250);
/// Shorter than the lease, which is first renewed once the pack is on the shelf.
const LOAD_TIMEOUT: Duration = Duration::from_secs(8);
/// How often to ask again about an empty pool: soon if a request is waiting, else now and then.
const SOONEST_RETRY: Duration = Duration::from_millis(25);
const LATEST_RETRY: Duration = Duration::from_millis(500);

pub struct Claimer {
    pub backend: Backend,
    pub media: Arc<MediaCache>,
    /// Takes the packs that were claimed and could not be loaded.
    pub unreported: Arc<Mutex<Vec<Report>>>,
    pub challenge_life: Duration,
}

pub async fn keep_stocked(
    claimer: Claimer,
    pool_id: i64,
    shelf: Arc<Shelf>,
    stop: CancellationToken,
) {
    let mut supervisor = Supervisor::new("claiming packs", stop.clone());
    while !stop.is_cancelled() {
        supervisor
            .run(claim_until_stopped(&claimer, pool_id, &shelf, &stop))
            .await;
    }
}

async fn claim_until_stopped(
    claimer: &Claimer,
    pool_id: i64,
    shelf: &Shelf,
    stop: &CancellationToken,
) {
    let mut trouble = Trouble::new("claiming packs");
    let (mut measured_at, mut handed) = (Instant::now(), 0);
    while !stop.is_cancelled() {
        if measured_at.elapsed() >= LEAD_TIME / 5 {
            let total = shelf.tally.handed.load(Relaxed);
            let rate = (total - handed) as f64 / measured_at.elapsed().as_secs_f64();
            shelf.set_demand((rate * LEAD_TIME.as_secs_f64()) as usize);
            (measured_at, handed) = (Instant::now(), total);
        }
        let mut pause = Duration::ZERO;
        if let Some(order) = shelf.order() {
            match trouble.note(restock(claimer, pool_id, shelf, order, stop).await) {
                Some(0) => pause = SOONEST_RETRY,
                Some(_) => continue,
                None => pause = LATEST_RETRY,
            }
        }
        stop.run_until_cancelled(async {
            if !pause.is_zero() {
                sleep(pause).await;
            }
            let _ = timeout(LATEST_RETRY, shelf.running_low.notified()).await;
        })
        .await;
    }
}

/// Returns how many packs were claimed.
async fn restock(
    claimer: &Claimer,
    pool_id: i64,
    shelf: &Shelf,
    order: Order,
    stop: &CancellationToken,
) -> anyhow::Result<usize> {
    let backend = &claimer.backend;
    if !backend.storage.is_recognised() && !identity::check(backend).await? {
        return Ok(0);
    }
    let claiming = db::packs::claim(
        &backend.db,
        pool_id,
        order.packs as i64,
        order.fresh_only,
        claimer.challenge_life,
    );
    let claimed = within(Duration::from_secs(4), claiming).await?;
    claimer.media.make_room(claimed.len() * order.pack_bytes);
    let mut result = Ok(claimed.len());
    let mut loads: FuturesUnordered<_> = claimed
        .iter()
        .map(|claimed| async move {
            (
                claimed,
                stop.run_until_cancelled(load(claimer, claimed)).await,
            )
        })
        .collect();
    while let Some((claimed, loaded)) = loads.next().await {
        let state = match loaded {
            Some(Ok((pack, object))) => {
                claimer.media.remember(pack.id, &object);
                shelf.add(Held::new(
                    Arc::new(pack),
                    object,
                    claimed.claim,
                    claimed.served as usize,
                    claimed.fresh,
                ));
                continue;
            }
            Some(Err(Unloadable::Ruined(why))) => {
                tracing::error!(pack = %claimed.id, "discarding a pack: {why}");
                State::Done
            }
            Some(Err(Unloadable::ForNow(error))) => {
                result = Err(error);
                State::Ready
            }
            None => State::Ready,
        };
        claimer.unreported.lock().push(Report {
            id: claimed.id,
            claim: claimed.claim,
            served: claimed.served,
            state,
        });
    }
    result
}

enum Unloadable {
    Ruined(&'static str),
    ForNow(anyhow::Error),
}

async fn load(claimer: &Claimer, claimed: &Claimed) -> Result<(Pack, PackObject), Unloadable> {
    let manifest =
        Manifest::open(&claimer.backend.keys, claimed.id, &claimed.manifest).map_err(|error| {
            match error {
                KeyError::Missing(_) => Unloadable::ForNow(error.into()),
                _ => Unloadable::Ruined("its manifest is damaged"),
            }
        })?;
    let object = match timeout(LOAD_TIMEOUT, claimer.backend.storage.get_pack(claimed.id)).await {
        Ok(Ok(object)) => object,
        Ok(Err(storage::Error::NotFound { .. })) => {
            // The whole store may have gone since it was last checked.
            identity::check(&claimer.backend)
                .await
                .map_err(Unloadable::ForNow)?;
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
