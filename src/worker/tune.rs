//! Moves the targets of the pools that follow the advice, and trims the history.

use std::{sync::Arc, time::Duration};

use anyhow::Result;

use super::{
    jobs::{JobSchedule, Jobs},
    sizing::advice::{self, AdviceQuery},
};
use crate::{db, library::cache::PictureCache, storage::Backend};

/// Every worker runs this. They all reach the same targets, so they need no leader.
pub fn start(backend: &Backend, pictures: &Arc<PictureCache>, jobs: &Jobs) {
    let schedule = JobSchedule {
        work: "tuning targets",
        pause: Duration::from_secs(15),
        limit: Duration::from_mins(2),
    };
    jobs.repeat(schedule, &(backend.clone(), pictures.clone()), pass);
}

async fn pass((backend, pictures): (Backend, Arc<PictureCache>)) -> Result<()> {
    let db = &backend.db;
    db::history::delete_old(db).await?;
    db::processes::forget(db, None).await?;
    let measured = db::costs::all(db).await?;
    for pool in db::pools::all(db).await? {
        // A pool with no cost yet is about to get one, or cannot be rendered at all.
        let Some(bounds) = pool.auto().filter(|_| measured.contains_key(&pool.id)) else {
            continue;
        };
        let advised = advice::advise(&backend, &pictures, &pool, AdviceQuery::USUAL)
            .await?
            .target;
        let target = advice::follow(pool.target, advised, bounds);
        if target != pool.target && db::pools::follow(db, &pool, target).await? {
            let from = pool.target;
            tracing::info!(pool = pool.name, from, to = target, "moved the target");
        }
    }
    Ok(())
}
