//! Keeps this node's copy of the sites and pools up to date, so that no request has to read them.

use std::{collections::HashSet, sync::Arc, time::Duration};

use arc_swap::ArcSwap;
use tokio::time::Instant;

use super::{
    refusal::Refusal,
    sealing::TokenSealer,
    snapshot::{ServedPool, Snapshot},
    tokens::{LONG_WORK, lifetimes_for},
};
use crate::{
    buffer::stock::Stock,
    db::{
        self,
        connect::within,
        pools::Pool,
        sites::{Mode, Site},
    },
    storage::Backend,
};

/// However many requests name an unknown site, the database is asked no more often than this.
const RECHECK_GAP: Duration = Duration::from_millis(50);
const RECHECK_TIMEOUT: Duration = Duration::from_secs(3);
/// For all of the sites, of which there may be tens of thousands.
const READ_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
struct Check {
    began: Instant,
    /// It reached the database.
    succeeded: bool,
}

struct Checks {
    /// Of any check, even one that was dropped.
    latest_start: Instant,
    finished: Check,
}

pub struct Directory {
    backend: Backend,
    stock: Arc<Stock>,
    snapshot: ArcSwap<Snapshot>,
    tokens: Arc<TokenSealer>,
    checks: tokio::sync::Mutex<Checks>,
}

impl Directory {
    pub fn new(backend: Backend, stock: Arc<Stock>, tokens: Arc<TokenSealer>) -> Self {
        let finished = Check {
            began: Instant::now(),
            succeeded: false,
        };
        Self {
            backend,
            stock,
            snapshot: ArcSwap::default(),
            tokens,
            checks: Checks {
                latest_start: finished.began,
                finished,
            }
            .into(),
        }
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.load_full()
    }

    /// Looks again after a miss, so that a site works as soon as the command that adds it returns.
    pub async fn find<T>(
        &self,
        look: impl Fn(&Snapshot) -> Option<T>,
    ) -> Result<Option<T>, Refusal> {
        if let Some(found) = look(&self.snapshot.load()) {
            return Ok(Some(found));
        }
        match tokio::time::timeout(RECHECK_TIMEOUT, Box::pin(self.recheck())).await {
            Ok(true) => Ok(look(&self.snapshot.load())),
            _ => Err(Refusal::Unavailable),
        }
    }

    async fn recheck(&self) -> bool {
        let asked = Instant::now();
        let mut checks = self.checks.lock().await;
        if checks.finished.began < asked {
            tokio::time::sleep_until(checks.latest_start + RECHECK_GAP).await;
            let _ = self.check(&mut checks).await;
        }
        checks.finished.succeeded
    }

    pub async fn refresh(&self) -> anyhow::Result<()> {
        self.check(&mut *self.checks.lock().await).await
    }

    /// A check that is dropped, as when its client hangs up, leaves no outcome for others to go by.
    async fn check(&self, checks: &mut Checks) -> anyhow::Result<()> {
        let began = Instant::now();
        checks.latest_start = began;
        let result = self.read().await;
        checks.finished = Check {
            began,
            succeeded: result.is_ok(),
        };
        result
    }

    async fn read(&self) -> anyhow::Result<()> {
        let db = &self.backend.db;
        let deployment = within(RECHECK_TIMEOUT, db::deployment::get(db)).await?;
        let previous = self.snapshot();
        if deployment.version != previous.version {
            let read = async { Ok((db::pools::all(db).await?, db::sites::all(db).await?)) };
            let (pools, mut sites) = within(READ_TIMEOUT, read).await?;
            sites.retain(|site| site.mode != Mode::Demo || self.backend.settings.demo_enabled());
            let pools = self.serve(pools, &sites);
            let snapshot = Snapshot::new(deployment.version, pools, sites, &previous);
            self.snapshot.store(Arc::new(snapshot));
        }
        self.tokens.follow(&deployment);
        Ok(self.backend.keys.make_current(deployment.key_id)?)
    }

    /// Claims for the pools that the sites use, and gives back the packs of all others.
    fn serve(&self, mut pools: Vec<Pool>, sites: &[Site]) -> Vec<Arc<ServedPool>> {
        let sites = sites.iter().filter(|site| !site.mode.is_test());
        let used: HashSet<&str> = sites.flat_map(Site::all_pools).collect();
        pools.retain(|pool| used.contains(&*pool.name));
        let ids: HashSet<i64> = pools.iter().map(|pool| pool.id).collect();
        self.stock.serve_only(|id| ids.contains(&id));
        let serve = |pool: Pool| {
            let lifetimes = lifetimes_for(if pool.is_work() { LONG_WORK } else { 1 });
            let shelf = self.stock.shelf(
                pool.id,
                self.backend.settings.lifetimes.challenge * lifetimes,
            );
            Arc::new(ServedPool { shelf, pool })
        };
        pools.into_iter().map(serve).collect()
    }
}
