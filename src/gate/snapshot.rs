//! The sites and pools as they were at one moment, indexed so that no lookup grows with their number.

use std::sync::Arc;

use chrono::Utc;
use foldhash::HashMap;
use sha2::{Digest, Sha256};

use super::{
    hosts::{self, HostSet, Origin},
    risk::{crawlers::Crawlers, rules::Rules},
};
use crate::{
    buffer::shelf::Shelf,
    db::{
        pools::Pool,
        sites::{Mode, Site},
    },
};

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
    /// Its puzzles, in the site's order of preference.
    pub pools: Vec<Arc<ServedPool>>,
    pub work: Option<Arc<ServedPool>>,
    pub rules: Arc<Rules>,
    pub crawlers: Arc<Crawlers>,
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

    pub fn all_pools(&self) -> impl Iterator<Item = &ServedPool> {
        self.work.iter().chain(&self.pools).map(Arc::as_ref)
    }

    pub fn offers_long_work(&self) -> bool {
        self.site.offers_long_work() && self.work.is_some()
    }

    /// The pool that the visitor asked for, or else the usual ones. Sound is not sprung on anybody,
    /// unless it is all that the site has.
    pub fn puzzle_choices<'a>(&'a self, named: Option<&'a ServedPool>) -> Vec<&'a ServedPool> {
        let only_audio = self.pools.iter().all(|pool| pool.is_audio());
        let usual = self
            .pools
            .iter()
            .filter(|pool| only_audio || !pool.is_audio());
        named.map_or_else(|| usual.map(Arc::as_ref).collect(), |pool| vec![pool])
    }

    /// The same, except that a site that was given a work pool and nothing else serves that.
    pub fn first_choices<'a>(&'a self, named: Option<&'a ServedPool>) -> Vec<&'a ServedPool> {
        self.puzzle_choices(named.or(self.work.as_deref().filter(|_| self.site.pools.is_empty())))
    }
}

#[derive(Default)]
pub struct Snapshot {
    pub(super) version: i64,
    pub pools: Vec<Arc<ServedPool>>,
    by_id: HashMap<i64, Arc<ServedSite>>,
    by_sitekey: HashMap<String, Arc<ServedSite>>,
    by_secret: HashMap<[u8; 32], Arc<ServedSite>>,
    hosts: HostSet,
    demo: Option<Arc<ServedSite>>,
}

impl Snapshot {
    /// Rules and crawlers that are the same as in `previous` are not compiled again.
    pub(super) fn new(
        version: i64,
        pools: Vec<Arc<ServedPool>>,
        sites: Vec<Site>,
        previous: &Self,
    ) -> Self {
        let by_name: HashMap<_, _> = pools
            .iter()
            .map(|served| (&served.pool.name, served))
            .collect();
        let named = |name: &String| by_name.get(name).copied().cloned();
        let mut snapshot = Self {
            version,
            pools: pools.clone(),
            ..Self::default()
        };
        for site in sites {
            let old = previous.by_id.get(&site.id);
            let rules = match old.filter(|old| old.site.rules == site.rules) {
                Some(old) => old.rules.clone(),
                None => Arc::new(Rules::stored(&site)),
            };
            let crawlers = match old.filter(|old| old.site.guard.crawlers == site.guard.crawlers) {
                Some(old) => old.crawlers.clone(),
                None => Arc::new(Crawlers::stored(&site.guard.crawlers)),
            };
            let served = Arc::new(ServedSite {
                pools: site.pools.iter().filter_map(named).collect(),
                work: site.work_pool.as_ref().and_then(named),
                rules,
                crawlers,
                site,
            });
            let site = &served.site;
            for hash in [site.secret_hash].into_iter().chain(site.old_secret_hash) {
                snapshot.by_secret.insert(hash, served.clone());
            }
            site.hosts
                .iter()
                .for_each(|pattern| snapshot.hosts.insert(pattern));
            if site.mode == Mode::Demo {
                snapshot.demo = Some(served.clone());
            }
            snapshot
                .by_sitekey
                .insert(site.sitekey.clone(), served.clone());
            snapshot.by_id.insert(site.id, served);
        }
        snapshot
    }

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
        hosts::host_of(&origin.text).is_some_and(|host| self.hosts.matches(host))
            || self.demo.as_ref().is_some_and(|demo| demo.allows(origin))
    }

    pub fn demo(&self) -> Option<Arc<ServedSite>> {
        self.demo.clone()
    }
}
