//! Deletes what has expired or is no longer needed, a bounded batch at a time.

use std::time::Duration;

use anyhow::Result;
use futures_util::{StreamExt, TryStreamExt};

use super::jobs::{JobSchedule, Jobs, Next};
use crate::{
    buffer::pack::{Manifest, StepId},
    db::{self, answers::AnswerKey, packs::Deleted},
    library::usage::{self, Usage},
    log::LogThrottle,
    storage::{Backend, Object, identity},
};

/// A few thousand answer rows to a transaction.
const PACKS_AT_ONCE: i64 = 16;
const SPENT_AT_ONCE: i64 = 10_000;

pub fn start(backend: &Backend, jobs: &Jobs) {
    jobs.repeat(
        JobSchedule {
            work: "sweeping rows",
            pause: Duration::from_secs(1),
            limit: Duration::from_secs(8),
        },
        backend,
        rows,
    );
    jobs.repeat(
        JobSchedule {
            work: "sweeping packs",
            pause: Duration::from_secs(1),
            limit: Duration::from_secs(15),
        },
        backend,
        packs,
    );
    jobs.repeat(
        JobSchedule {
            work: "sweeping orphaned objects",
            pause: Duration::from_mins(5),
            limit: Duration::from_mins(10),
        },
        backend,
        orphans,
    );
    jobs.repeat(
        JobSchedule {
            work: "counting discarded entries",
            pause: Duration::from_millis(500),
            limit: Duration::from_secs(30),
        },
        &backend.db,
        async |db| usage::settle(&db).await,
    );
    jobs.repeat(
        JobSchedule {
            work: "sweeping counts",
            pause: Duration::from_secs(5),
            limit: Duration::from_secs(15),
        },
        &backend.db,
        async |db| {
            db::count_changes::delete_old(&db).await?;
            db::decisions::delete_old(&db).await?;
            let more = db::site_counts::compact(&db).await?;
            Ok(if more { Next::Now } else { Next::Later })
        },
    );
}

async fn rows(backend: Backend) -> Result<Next> {
    let db = &backend.db;
    if !backend.storage.is_recognised() {
        return Ok(Next::Later);
    }
    let lost = db::packs::expire_leases(db).await?;
    if lost > 0 {
        tracing::warn!("discarded {lost} packs whose node or worker went silent");
    }
    db::stock::discard_surplus(db).await?;
    db::nodes::forget_silent(db).await?;
    let deleted = db::spent::delete_expired(db, SPENT_AT_ONCE).await?;
    Ok(if deleted == SPENT_AT_ONCE as u64 {
        Next::Now
    } else {
        Next::Later
    })
}

/// Objects go before their rows, so that an interruption leaves no orphan.
async fn packs(backend: Backend) -> Result<Next> {
    let ids = db::packs::sweepable(&backend.db, PACKS_AT_ONCE).await?;
    if ids.is_empty() {
        return Ok(Next::Later);
    }
    identity::require(&backend).await?;
    let deletions = ids
        .iter()
        .map(|id| backend.storage.delete(Object::Pack(*id)));
    // The rows go even if an object does not, so that it cannot hold up the packs behind it. It is
    // then an orphan, and is tried again with those.
    let deletions = futures_util::future::join_all(deletions).await;

    let mut transaction = backend.db.begin().await?;
    let deleted = db::packs::delete(&mut transaction, &ids).await?;
    let keys: Vec<AnswerKey> = deleted
        .iter()
        .flat_map(|pack| answer_keys(&backend, pack))
        .collect();
    db::answers::delete(&mut transaction, &keys).await?;
    let mut usage = Usage::default();
    deleted
        .iter()
        .for_each(|pack| count_leftovers(&backend, pack, &mut usage));
    let (pictures, [shown, unseen, _]) = usage.columns();
    if !pictures.is_empty() {
        db::exposures::add_later(&mut transaction, &pictures, &shown, &unseen).await?;
    }
    transaction.commit().await?;
    if let Some(error) = deletions.into_iter().find_map(Result::err) {
        static WARNING: LogThrottle = LogThrottle::new(Duration::from_secs(30));
        if WARNING.is_due() {
            tracing::warn!("cannot delete a pack's object, which will be tried again: {error}");
        }
    }
    // Another worker may have taken some of them first.
    Ok(
        if ids.len() as i64 == PACKS_AT_ONCE && !deleted.is_empty() {
            Next::Now
        } else {
            Next::Later
        },
    )
}

fn answer_keys(backend: &Backend, pack: &Deleted) -> Vec<AnswerKey> {
    let Some(key_id) = pack.key_id else {
        return Vec::new();
    };
    let Ok(key) = backend.keys.get(key_id) else {
        tracing::warn!(pack = %pack.id, "a pack's answer rows stay behind, since master key {key_id} was taken away too soon");
        return Vec::new();
    };
    let steps = |entry| {
        (0..pack.steps as u16).map(move |step| StepId {
            key_id,
            pack: pack.id,
            entry,
            step,
        })
    };
    (0..pack.entries as u16)
        .flat_map(steps)
        .map(|step| step.answer_key(key))
        .collect()
}

/// The unserved entries of a lost pack count as shown, because they may have been.
fn count_leftovers(backend: &Backend, pack: &Deleted, usage: &mut Usage) {
    let manifest = pack
        .manifest
        .as_ref()
        .and_then(|sealed| Manifest::open(&backend.keys, pack.id, sealed).ok());
    let counts = if pack.lost {
        &mut usage.shown
    } else {
        &mut usage.unseen
    };
    for entry in manifest
        .iter()
        .flat_map(|manifest| &manifest.entries)
        .skip(pack.served as usize)
    {
        Usage::count(counts, &entry.pictures);
    }
}

/// A pack's row is made before its object, so an object with no row is an orphan at any age.
async fn orphans(backend: Backend) -> Result<()> {
    identity::require(&backend).await?;
    let mut outcome = Ok(());
    let mut listed = backend
        .storage
        .packs()
        .map_ok(|(id, _)| id)
        .try_chunks(1000)
        .boxed();
    while let Some(ids) = listed.try_next().await? {
        for id in db::packs::unknown(&backend.db, &ids).await? {
            outcome = outcome.and(backend.storage.delete(Object::Pack(id)).await);
        }
    }
    Ok(outcome?)
}
