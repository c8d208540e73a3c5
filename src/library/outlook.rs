//! How long the library will last.

use std::collections::HashSet;

use anyhow::Result;
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    policy,
    record::{self, PAGE},
    rotation,
};
use crate::{
    db::{self, Db},
    keys::Keyring,
    kinds::{Recipe, deck::PictureId},
    storage::Backend,
};

/// The reserve is in random order, so this many give the share that pools can use to within 5%.
const SAMPLE: i64 = 400;

#[derive(Debug, Serialize, ToSchema)]
pub struct Outlook {
    /// Until every picture that the pools can use has reached its limit. None without traffic.
    pub days_left: Option<f64>,
    /// Over the last day.
    pub exposures_per_day: f64,
    /// Active pictures that are in use past a limit, for want of a reserve.
    pub reused: i64,
    pub warning: Option<String>,
}

pub async fn outlook(backend: &Backend) -> Result<Outlook> {
    let policy = policy::read(backend, &backend.db).await?;
    outlook_with(backend, policy.max_exposures).await
}

pub async fn outlook_with(backend: &Backend, max_exposures: i64) -> Result<Outlook> {
    let counts = db::pictures::counts(&backend.db).await?;
    let mut active = db::exposures::active(&backend.db, max_exposures).await?;
    let exposures_per_day = db::exposures::per_day(&backend.db).await?;
    let reused = active.iter().filter(|row| row.reused).count() as i64;
    let mut days_left = None;
    if exposures_per_day > 0.0 {
        active.retain(|row| !row.reused && row.life > 0);
        let sample = db::turnover::reserve(&backend.db, SAMPLE).await?;
        let ids = active.iter().map(|row| row.id).chain(sample.clone());
        let usable = usable(&backend.db, &backend.keys, ids.collect()).await?;

        let in_use = active.iter().filter(|row| usable.contains(&row.id));
        let in_use: f64 = in_use.map(|row| row.life as f64).sum();
        let share = sample.iter().filter(|id| usable.contains(id)).count() as f64
            / sample.len().max(1) as f64;
        let waiting = share * counts.reserve as f64 * max_exposures as f64;
        days_left = Some((in_use + waiting) / exposures_per_day);
    }
    let warning = if reused > 0 {
        Some(rotation::reuse_warning(reused as u64))
    } else {
        (counts.reserve == 0 && counts.retired > 0).then(|| rotation::NO_RESERVE.to_owned())
    };
    Ok(Outlook {
        days_left,
        exposures_per_day,
        reused,
        warning,
    })
}

/// Those that some pool can use.
async fn usable(db: &Db, keys: &Keyring, ids: Vec<PictureId>) -> Result<HashSet<PictureId>> {
    let pools = db::pools::all(db).await?;
    let recipes: Vec<Box<dyn Recipe>> = pools.iter().filter_map(rotation::recipe).collect();
    let mut usable = HashSet::new();
    for ids in ids.chunks(PAGE) {
        for (id, record) in record::records(&mut *db.begin().await?, keys, ids).await? {
            if recipes.iter().any(|recipe| recipe.wants(&record.tags)) {
                usable.insert(id);
            }
        }
    }
    Ok(usable)
}
