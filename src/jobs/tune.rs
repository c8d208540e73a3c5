//! Moves the targets of the pools that follow the advice, and trims the history.

use anyhow::Result;

use super::{Jobs, Schedule};
use crate::{
    backend::Backend,
    db,
    sizing::advice::{self, Question},
};

/// Every worker runs this. They all reach the same targets, so they need no leader.
pub fn start(backend: &Backend, jobs: &Jobs) {
    let schedule = Schedule::new("tuning targets", 15_000, 120);
    jobs.repeat(schedule, backend, pass);
}

async fn pass(backend: Backend) -> Result<()> {
    let db = &backend.db;
    db::history::delete_old(db).await?;
    db::processes::forget(db, None).await?;
    let measured = db::costs::all(db).await?;
    for pool in db::pools::all(db).await? {
        // A pool with no cost yet is about to get one, or cannot be rendered at all.
        let Some(bounds) = pool.auto().filter(|_| measured.contains_key(&pool.id)) else {
            continue;
        };
        let advised = advice::advise(&backend, &pool, Question::USUAL)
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
