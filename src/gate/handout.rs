//! Hands out challenges and their media. Nothing here waits on the database.

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use bytes::Bytes;
use serde::Deserialize;
use tokio::time::Instant;
use utoipa::ToSchema;

use super::{
    Caller, Gate,
    challenge::Challenge,
    directory::{ServedPool, ServedSite, Snapshot},
    proof::Proof,
    refusal::Refusal,
    tokens::{MediaTicket, Token, Visit},
};
use crate::{
    buffer::{pack::Slice, shelf::Taken},
    db::packs::PackId,
    kinds::round::Format,
    log::LogThrottle,
};

/// Long enough for a worker to render a small pack and for this node to claim it.
pub const SHORT_WAIT: Duration = Duration::from_secs(2);
/// How long the site's first pool gets before the others are tried: enough to claim a pack.
const PREFERENCE_WAIT: Duration = Duration::from_millis(100);
const LARGEST_BATCH: usize = 1000;
/// Keeps a reply to a few megabytes.
const LARGEST_INLINE_BATCH: usize = 100;

#[derive(Deserialize, ToSchema)]
pub struct ChallengeRequest {
    pub sitekey: String,
    #[serde(flatten)]
    pub wishes: Wishes,
    /// The solution to a `proof-required` refusal.
    pub proof: Option<Proof>,
}

#[derive(Deserialize, ToSchema)]
pub struct BatchRequest {
    pub secret: String,
    /// From 1 to 1000, or to 100 with `inline`. Fewer come back when the pools run out.
    #[schema(minimum = 1, maximum = 1000)]
    pub count: usize,
    #[serde(flatten)]
    pub wishes: Wishes,
}

#[derive(Deserialize, ToSchema)]
pub struct Wishes {
    /// Embeds the media as `data:` URLs.
    pub inline: Option<bool>,
    /// One of the site's pools, in place of the first that has an entry.
    pub pool: Option<String>,
    /// Returned by siteverify: up to 32 letters, digits, `_` and `-`.
    pub action: Option<String>,
    /// Returned by siteverify: up to 255 letters, digits, `_` and `-`.
    pub cdata: Option<String>,
}

impl Wishes {
    pub fn inline(&self) -> bool {
        self.inline == Some(true)
    }

    fn visit(&self, site: &ServedSite, origin: String) -> Result<Visit, Refusal> {
        let note = |name: &str, text: &Option<String>, longest: usize| {
            let text = text.clone().unwrap_or_default();
            let plain = text
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-');
            let refusal = || {
                Refusal::Malformed(format!(
                    "{name} takes up to {longest} letters, digits, _ and -"
                ))
            };
            (plain && text.len() <= longest)
                .then_some(text)
                .ok_or_else(refusal)
        };
        Ok(Visit {
            site: site.site.id,
            origin,
            action: note("action", &self.action, 32)?,
            cdata: note("cdata", &self.cdata, 255)?,
        })
    }

    fn pools<'a>(&self, site: &'a ServedSite) -> Vec<&'a ServedPool> {
        match &self.pool {
            Some(name) => site
                .pools
                .iter()
                .map(AsRef::as_ref)
                .filter(|served| served.pool.name == *name)
                .collect(),
            None => site.usual_pools().collect(),
        }
    }
}

impl Gate {
    pub async fn challenge(
        &self,
        request: ChallengeRequest,
        caller: Caller,
    ) -> Result<Challenge, Refusal> {
        let site = self
            .site_for(&request.wishes, |sites| {
                sites.with_sitekey(&request.sitekey)
            })
            .await?;
        if caller
            .origin
            .as_ref()
            .is_some_and(|origin| !site.allows(origin))
        {
            return Err(Refusal::WrongOrigin);
        }
        let visit = request.wishes.visit(
            &site,
            caller.origin.map(|origin| origin.text).unwrap_or_default(),
        )?;
        if site.site.mode.is_test() {
            return Ok(self.test_challenge(&site, visit));
        }
        let pools = request.wishes.pools(&site);
        self.admit(&site, &pools, caller.address, request.proof)
            .await?;
        let taken = self.take(&pools).await;
        // An outage is not the visitor's doing.
        let (pool, taken) =
            taken.inspect_err(|_| self.metering.refund(&site, caller.address, 1))?;
        Ok(self.begin(&site, pool, &taken, visit, request.wishes.inline()))
    }

    pub async fn batch(&self, request: BatchRequest) -> Result<Vec<Challenge>, Refusal> {
        let largest = if request.wishes.inline() {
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
        let visit = request.wishes.visit(&site, String::new())?;
        if site.site.mode.is_test() {
            return Ok((0..request.count)
                .map(|_| self.test_challenge(&site, visit.clone()))
                .collect());
        }
        let pools = request.wishes.pools(&site);
        self.metering.admit_batch(&site, request.count)?;
        let (mut challenges, mut refusal) = (Vec::new(), None);
        // Whatever has been taken must be delivered, so a slow pool shortens the reply.
        let deadline = Instant::now() + SHORT_WAIT;
        while challenges.len() < request.count && refusal.is_none() && Instant::now() < deadline {
            match self.take(&pools).await {
                Ok((pool, taken)) => challenges.push(self.begin(
                    &site,
                    pool,
                    &taken,
                    visit.clone(),
                    request.wishes.inline(),
                )),
                Err(empty) => refusal = Some(empty),
            }
        }
        self.metering
            .refund_batch(&site, request.count - challenges.len());
        refusal
            .filter(|_| challenges.is_empty())
            .map_or(Ok(challenges), Err)
    }

    pub async fn media(&self, token: &str) -> Result<(Format, Bytes), Refusal> {
        let ticket = MediaTicket::open(&self.backend.keys, token)?;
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

    async fn site_for(
        &self,
        wishes: &Wishes,
        look: impl Fn(&Snapshot) -> Option<Arc<ServedSite>>,
    ) -> Result<Arc<ServedSite>, Refusal> {
        let has_pool = |site: &ServedSite| {
            wishes.pool.is_none() || site.site.mode.is_test() || !wishes.pools(site).is_empty()
        };
        let found = self
            .directory
            .find(|sites| look(sites).filter(|site| has_pool(site)))
            .await?;
        found.ok_or_else(|| {
            look(&self.directory.snapshot()).map_or(Refusal::UnknownSite, |_| Refusal::UnknownPool)
        })
    }

    /// An entry from the first pool if it has one at once or nearly so, else from any.
    pub(super) async fn take<'a>(
        &self,
        pools: &[&'a ServedPool],
    ) -> Result<(&'a ServedPool, Taken), Refusal> {
        let &first = pools.first().ok_or(Refusal::PoolEmpty)?;
        if let Some(taken) = self.stock.take(&first.shelf) {
            return Ok((first, taken));
        }
        let started = Instant::now();
        let shelves: Vec<_> = pools.iter().map(|pool| pool.shelf.as_ref()).collect();
        self.stock
            .wait_for_any(&shelves[..1], started + PREFERENCE_WAIT)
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
                .find_map(|&pool| Some((pool, self.stock.take(&pool.shelf)?)));
        }
        if found
            .as_ref()
            .is_none_or(|(pool, _)| pool.pool.id != first.pool.id)
        {
            first.shelf.tally.missed.fetch_add(1, Relaxed);
        }
        found.ok_or_else(|| self.why_empty())
    }

    pub(super) fn why_empty(&self) -> Refusal {
        if self.stock.may_hand_out() {
            Refusal::PoolEmpty
        } else {
            Refusal::Unavailable
        }
    }
}
