//! This node's copy of the sites and pools, so that no request has to read them.

use std::{collections::HashMap, sync::Arc, time::Duration};

use arc_swap::ArcSwap;
use chrono::Utc;
use sha2::{Digest, Sha256};
use tokio::time::Instant;

use super::{
    hosts::{self, Origin},
    refusal::Refusal,
};
use crate::{
    buffer::{shelf::Shelf, stock::Stock},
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

pub fn hash_secret(secret: &str) -> [u8; 32] {
    Sha256::digest(secret).into()
}

pub struct ServedPool {
    pub pool: Pool,
    pub shelf: Arc<Shelf>,
}

impl ServedPool {
    pub fn is_audio(&self) -> bool {
        self.pool.kind == "audio"
    }
}

pub struct ServedSite {
    pub site: Site,
    /// In the site's order of preference.
    pub pools: Vec<Arc<ServedPool>>,
}

impl ServedSite {
    pub fn allows(&self, origin: &Origin) -> bool {
        hosts::host_of(&origin.text).is_some_and(|host| {
            (self.site.mode == Mode::Demo && origin.same_host)
                || self
                    .site
                    .hosts
                    .iter()
                    .any(|pattern| hosts::matches(pattern, host))
        })
    }

    /// The pools for a visitor who has not asked for one. Sound is not sprung on anybody, unless
    /// it is all that the site has.
    pub fn usual_pools(&self) -> impl Iterator<Item = &ServedPool> {
        let only_audio = self.pools.iter().all(|pool| pool.is_audio());
        self.pools
            .iter()
            .map(Arc::as_ref)
            .filter(move |pool| only_audio || !pool.is_audio())
    }
}

#[derive(Default)]
pub struct Snapshot {
    version: i64,
    pub pools: Vec<Arc<ServedPool>>,
    by_id: HashMap<i64, Arc<ServedSite>>,
    by_sitekey: HashMap<String, Arc<ServedSite>>,
    by_secret: HashMap<[u8; 32], Arc<ServedSite>>,
}

impl Snapshot {
    pub fn with_id(&self, id: i64) -> Option<Arc<ServedSite>> {
        self.by_id.get(&id).cloned()
    }

    pub fn with_sitekey(&self, sitekey: &str) -> Option<Arc<ServedSite>> {
        self.by_sitekey.get(sitekey).cloned()
    }

    pub fn with_secret(&self, secret: &str) -> Option<Arc<ServedSite>> {
        let hash = hash_secret(secret);
        let valid = |site: &Site| {
            site.secret_hash == hash
                || site
                    .old_secret_until
                    .is_some_and(|until| Utc::now() < until)
        };
        self.by_secret
            .get(&hash)
            .filter(|served| valid(&served.site))
            .cloned()
    }

    pub fn any_allows(&self, origin: &Origin) -> bool {
        self.by_id.values().any(|site| site.allows(origin))
    }

    pub fn demo(&self) -> Option<Arc<ServedSite>> {
        self.by_id
            .values()
            .find(|served| served.site.mode == Mode::Demo)
            .cloned()
    }
}

pub struct Directory {
    backend: Backend,
    stock: Arc<Stock>,
    snapshot: ArcSwap<Snapshot>,
    /// When the latest check began, and whether it reached the database.
    checked: tokio::sync::Mutex<(Instant, bool)>,
}

impl Directory {
    pub fn new(backend: Backend, stock: Arc<Stock>) -> Self {
        Self {
            backend,
            stock,
            snapshot: ArcSwap::default(),
            checked: (Instant::now(), false).into(),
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
        let mut checked = self.checked.lock().await;
        if checked.0 < asked {
            tokio::time::sleep_until(checked.0 + RECHECK_GAP).await;
            let _ = self.check(&mut checked).await;
        }
        checked.1
    }

    pub async fn refresh(&self) -> anyhow::Result<()> {
        self.check(&mut *self.checked.lock().await).await
    }

    async fn check(&self, checked: &mut (Instant, bool)) -> anyhow::Result<()> {
        *checked = (Instant::now(), false);
        let db = &self.backend.db;
        let deployment = within(RECHECK_TIMEOUT, db::deployment::get(db)).await?;
        if deployment.version != self.snapshot.load().version {
            let read = async { Ok((db::pools::all(db).await?, db::sites::all(db).await?)) };
            let (pools, sites) = within(RECHECK_TIMEOUT, read).await?;
            self.snapshot
                .store(Arc::new(self.build(deployment.version, pools, sites)));
        }
        self.backend.keys.make_current(deployment.key_id)?;
        checked.1 = true;
        Ok(())
    }

    fn build(&self, version: i64, mut pools: Vec<Pool>, mut sites: Vec<Site>) -> Snapshot {
        sites.retain(|site| site.mode != Mode::Demo || self.backend.settings.demo_enabled());
        pools.retain(|pool| {
            sites
                .iter()
                .any(|site| !site.mode.is_test() && site.pools.contains(&pool.name))
        });
        self.stock
            .serve_only(|id| pools.iter().any(|pool| pool.id == id));
        let serve = |pool: Pool| {
            Arc::new(ServedPool {
                shelf: self.stock.shelf(pool.id),
                pool,
            })
        };
        let mut snapshot = Snapshot {
            version,
            pools: pools.into_iter().map(serve).collect(),
            ..Snapshot::default()
        };
        for site in sites {
            let named = |name: &String| {
                snapshot
                    .pools
                    .iter()
                    .find(|served| served.pool.name == *name)
                    .cloned()
            };
            let served = Arc::new(ServedSite {
                pools: site.pools.iter().filter_map(named).collect(),
                site,
            });
            for hash in [Some(served.site.secret_hash), served.site.old_secret_hash]
                .into_iter()
                .flatten()
            {
                snapshot.by_secret.insert(hash, served.clone());
            }
            snapshot
                .by_sitekey
                .insert(served.site.sitekey.clone(), served.clone());
            snapshot.by_id.insert(served.site.id, served);
        }
        snapshot
    }
}
