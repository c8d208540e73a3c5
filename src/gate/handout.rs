//! Takes entries from the pools, and hands out batches and media. Nothing here waits on the database.

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use bytes::Bytes;
use tokio::{
    sync::{Semaphore, SemaphorePermit},
    time::Instant,
};

use super::{
    Gate,
    challenge::Challenge,
    refusal::Refusal,
    request::{BatchRequest, Wishes},
    snapshot::{ServedPool, ServedSite, Snapshot},
    statistics::Event,
    tokens::{MediaTicket, Ticket},
};
use crate::{
    buffer::{held::Taken, pack::Slice, shelf::Shelf},
    db::packs::PackId,
    kinds::round::Format,
    log::LogThrottle,
};

/// Long enough for a worker to render a small pack and for this node to claim it.
pub const SHORT_WAIT: Duration = Duration::from_secs(2);
/// How long the site's first pool gets before the others are tried: enough to claim a pack.
const PREFERENCE_WAIT: Duration = Duration::from_millis(100);
/// The same for work, since the alternative is to trouble the visitor.
const WORK_PREFERENCE_WAIT: Duration = Duration::from_secs(1);
const LARGEST_BATCH: usize = 1000;
/// Keeps a reply to a few megabytes.
const LARGEST_INLINE_BATCH: usize = 100;

/// An inline batch takes megabytes to build, so only a few are built at once.
static INLINE_TURNS: Semaphore = Semaphore::const_new(8);

pub struct HandedBatch {
    pub challenges: Vec<Challenge>,
    /// To be kept until the reply has been built.
    pub _turn: Option<SemaphorePermit<'static>>,
}

impl Gate {
    pub async fn batch(&self, request: BatchRequest) -> Result<HandedBatch, Refusal> {
        let inline = request.wishes.inline();
        let largest = if inline {
            LARGEST_INLINE_BATCH
        } else {
            LARGEST_BATCH
        };
        if !(1..=largest).contains(&request.count) {
            return Err(Refusal::Malformed(format!(
                "count must be from 1 to {LARGEST_BATCH}, or to {LARGEST_INLINE_BATCH} with inline"
            )));
        }
        let site = self
            .site_for(&request.wishes, |sites| sites.with_secret(&request.secret))
            .await?;
        let visit = request.wishes.visit(site.site.id, String::new())?;
        let first = Ticket {
            batch: true,
            ..Ticket::first(visit, inline)
        };
        if site.site.mode.is_test() {
            let challenges = (0..request.count).map(|_| self.test_challenge(&site, first.clone()));
            return Ok(HandedBatch {
                challenges: challenges.collect(),
                _turn: None,
            });
        }
        // Only now that the secret is known to be good, so that a stranger cannot hold a turn.
        let turn = inline.then(|| INLINE_TURNS.try_acquire()).transpose();
        let _turn = turn.map_err(|_| Refusal::Overloaded)?;
        let pools = site.first_choices(request.wishes.named_pool(&site));
        self.admit_batch(&site, request.count)?;
        let (mut challenges, mut refusal) = (Vec::new(), None);
        // Whatever has been taken must be delivered, so a slow pool shortens the reply.
        let deadline = Instant::now() + SHORT_WAIT;
        while challenges.len() < request.count && refusal.is_none() && Instant::now() < deadline {
            match self.take(&pools).await {
                Ok((pool, taken)) => {
                    self.statistics.note(site.site.id, Event::Attempt);
                    challenges.push(self.begin(&site, pool, &taken, first.clone()))
                }
                Err(empty) => refusal = Some(empty),
            }
        }
        self.charge_site(&site, challenges.len() as i32 - request.count as i32);
        refusal
            .filter(|_| challenges.is_empty())
            .map_or(Ok(HandedBatch { challenges, _turn }), Err)
    }

    pub async fn media(&self, token: &str) -> Result<(Format, Bytes), Refusal> {
        let ticket = self.tokens.open::<MediaTicket>(token)?;
        if ticket.expires.has_passed() {
            return Err(Refusal::Expired);
        }
        Ok((
            ticket.slice.format,
            self.read_media(ticket.pack, &ticket.slice).await?,
        ))
    }

    pub(super) async fn read_media(&self, pack: PackId, slice: &Slice) -> Result<Bytes, Refusal> {
        static WARNING: LogThrottle = LogThrottle::new(Duration::from_secs(30));
        self.stock.media.get(pack, slice).await.map_err(|error| {
            if WARNING.is_due() {
                tracing::warn!(%pack, "cannot read a challenge's media: {error}");
            }
            Refusal::Unavailable
        })
    }

    pub(super) async fn site_for(
        &self,
        wishes: &Wishes,
        look: impl Fn(&Snapshot) -> Option<Arc<ServedSite>>,
    ) -> Result<Arc<ServedSite>, Refusal> {
        let has_pool = |site: &ServedSite| {
            wishes.pool.is_none() || site.site.mode.is_test() || wishes.named_pool(site).is_some()
        };
        let found = self
            .directory
            .find(|sites| look(sites).filter(|site| has_pool(site)))
            .await?;
        found.ok_or_else(|| {
            look(&self.directory.snapshot()).map_or(Refusal::UnknownSite, |_| Refusal::UnknownPool)
        })
    }

    pub(super) async fn take<'a>(
        &self,
        pools: &[&'a ServedPool],
    ) -> Result<(&'a ServedPool, Taken), Refusal> {
        self.first_to_give(pools, |shelf| self.stock.take(shelf))
            .await
    }

    /// From the first pool if it has an entry at once or nearly so, else from any.
    pub(super) async fn first_to_give<'a, T>(
        &self,
        pools: &[&'a ServedPool],
        ask: impl Fn(&'a Shelf) -> Option<T>,
    ) -> Result<(&'a ServedPool, T), Refusal> {
        let &first = pools.first().ok_or(Refusal::PoolEmpty)?;
        if let Some(taken) = ask(&first.shelf) {
            return Ok((first, taken));
        }
        let started = Instant::now();
        let shelves: Vec<_> = pools.iter().map(|pool| pool.shelf.as_ref()).collect();
        let preference = if first.pool.is_work() {
            WORK_PREFERENCE_WAIT
        } else {
            PREFERENCE_WAIT
        };
        self.stock
            .wait_for_any(&shelves[..1], started + preference)
            .await;
        let mut found = None;
        while found.is_none()
            && self
                .stock
                .wait_for_any(&shelves, started + SHORT_WAIT)
                .await
        {
            found = pools
                .iter()
                .find_map(|&pool| Some((pool, ask(&pool.shelf)?)));
        }
        let is_missed = found
            .as_ref()
            .is_none_or(|(pool, _)| pool.pool.id != first.pool.id);
        if is_missed && !self.backend.storage.is_foreign() {
            first.shelf.tally.missed.fetch_add(1, Relaxed);
        }
        found.ok_or_else(|| self.why_empty())
    }

    fn why_empty(&self) -> Refusal {
        if self.stock.may_hand_out() && !self.backend.storage.is_foreign() {
            Refusal::PoolEmpty
        } else {
            Refusal::Unavailable
        }
    }
}
