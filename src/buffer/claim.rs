//! Claims packs ahead of need.

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use parking_lot::Mutex;
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::{
    backlog::Backlog,
    load::Loader,
    shelf::{Order, Shelf},
};
use crate::{
    db::{self, connect::within, packs::Claimed},
    log::{Trouble, supervisor::Supervisor},
    storage::identity,
};

/// A node keeps this much demand claimed, which covers a slow commit and a read from a cloud store.
const LEAD_TIME: Duration = Duration::from_millis(250);
/// How often to ask again about an empty pool: soon if a request is waiting, else now and then.
const SOONEST_RETRY: Duration = Duration::from_millis(25);
const LATEST_RETRY: Duration = Duration::from_millis(500);

pub struct Claimer {
    pub loader: Loader,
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
        let backlog = Mutex::default();
        let claiming = claim_until_stopped(&claimer, pool_id, &shelf, &backlog, &stop);
        let loading = claimer.loader.run(&shelf, &backlog, &stop);
        supervisor
            .run(async { tokio::join!(claiming, loading) })
            .await;
        claimer.loader.give_back(&shelf, &backlog, Instant::now());
    }
}

async fn claim_until_stopped(
    claimer: &Claimer,
    pool_id: i64,
    shelf: &Shelf,
    backlog: &Mutex<Backlog>,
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
        shelf.may_load.notify_one();
        let mut pause = Duration::ZERO;
        let order = shelf.order(backlog.lock().coming());
        if let Some(order) = order {
            match trouble.note(claim(claimer, pool_id, order).await) {
                Some(claimed) if claimed.is_empty() => pause = SOONEST_RETRY,
                Some(claimed) => {
                    backlog.lock().add(claimed, Instant::now());
                    continue;
                }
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

async fn claim(claimer: &Claimer, pool_id: i64, order: Order) -> anyhow::Result<Vec<Claimed>> {
    let backend = &claimer.loader.backend;
    if !backend.storage.is_recognised() && !identity::check(backend).await? {
        return Ok(Vec::new());
    }
    let claiming = db::packs::claim(
        &backend.db,
        pool_id,
        order.packs as i64,
        order.fresh_only,
        claimer.challenge_life,
    );
    Ok(within(Duration::from_secs(4), claiming).await?)
}
