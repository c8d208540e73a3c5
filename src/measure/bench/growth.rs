//! What a huge buffer costs the routine work, and what many sites cost a hand-out.

use std::time::Instant;

use anyhow::{Result, ensure};

use super::{
    comparison::{Comparison, Turns},
    connection::Connection,
    load::{Depth, Load},
    scratch::Scratch,
    serving::{Bench, flat_out},
};
use crate::{
    admin::status,
    buffer::pack::MOST_ENTRIES,
    db::{self, Db},
    storage::identity,
};

const SMALL_BUFFER: i64 = 100_000;
const LARGE_BUFFER: i64 = 10_000_000;
const BUFFER_TURNS: usize = 101;

const SITES: i64 = 10_000;
const SITE_TURNS: usize = 5;

impl Bench<'_> {
    pub const GROWTH_STAGES: u64 = 2;
    pub const SITES_STAGES: u64 = 2 * SITE_TURNS as u64 * 2;

    /// `twin` is another deployment, for the small buffer. Both have the rows of their packs and
    /// nothing else of them, which is all that this work reads.
    pub async fn growth(&self, twin: &Scratch<'_>) -> Result<Vec<Comparison>> {
        self.stage("adding packs");
        let mut sides = Vec::new();
        for (scratch, target) in [(twin, SMALL_BUFFER), (self.scratch, LARGE_BUFFER)] {
            let (db, pool) = (
                &scratch.backend.db,
                scratch.set_target(target as usize, 100).await?,
            );
            // Without its marker, a store that has none of the packs would be taken for the wrong one.
            identity::require(&scratch.backend).await?;
            db::bench::add_packs(db, pool, target / MOST_ENTRIES + 1, MOST_ENTRIES).await?;
            let worker = scratch.start("worker").await?;
            let ready = db::stock::levels(db).await?.of(pool).ready;
            ensure!(ready >= target, "{ready} of {target} entries were counted");
            sides.push((scratch, Connection::open(worker.address).await?, worker));
        }

        self.stage("counting a small buffer and a large one");
        let [mut statuses, mut scrapes, mut passes] = std::array::from_fn(|_| Turns::default());
        for _ in 0..BUFFER_TURNS {
            for ((scratch, admin, _), is_large) in sides.iter_mut().zip([false, true]) {
                let backend = &scratch.backend;
                statuses.note(is_large, milliseconds(status::gather(backend)).await?);
                scrapes.note(is_large, milliseconds(admin.get("/metrics", "")).await?);
                passes.note(is_large, milliseconds(worker_pass(&backend.db)).await?);
            }
        }
        for (_, _, worker) in sides {
            worker.stop().await?;
        }
        Ok(vec![
            statuses.compare("Status, 10 million entries against 100,000", "ms"),
            scrapes.compare("Metrics, the same", "ms"),
            passes.compare("A worker's pass, the same", "ms"),
        ])
    }

    /// Visitors come from pages, so each request also passes the check of its origin.
    pub async fn sites(&self, entries: usize) -> Result<Comparison> {
        let (db, mut load) = (&self.scratch.backend.db, Load::new(self.scratch));
        let mut rates = Turns::default();
        for is_many in [false, true].repeat(SITE_TURNS) {
            self.fill(entries).await?;
            self.stage("handing out for one site and for many");
            let count = if is_many { SITES } else { 1 };
            load.spread_over(&db::bench::copy_site(db, &self.scratch.sitekey, count).await?);
            let node = self.scratch.start("api").await?;
            let run = load.run(node.address, flat_out(Depth::Challenge, entries));
            rates.note(is_many, run.await?.per_second());
            node.stop().await?;
        }
        Ok(rates.compare("Hand-out, 10,000 sites against one", "/s"))
    }
}

/// Every statement about packs that a worker repeats while its pools are full.
async fn worker_pass(db: &Db) -> Result<()> {
    db::stock::levels(db).await?;
    db::packs::expire_leases(db).await?;
    db::stock::discard_surplus(db).await?;
    db::packs::sweepable(db, 1).await?;
    db::stock::merge_tallies(db).await?;
    Ok(db::history::note_levels(db).await?)
}

async fn milliseconds<T>(work: impl Future<Output = Result<T>>) -> Result<f64> {
    let started = Instant::now();
    work.await?;
    Ok(started.elapsed().as_secs_f64() * 1000.0)
}
