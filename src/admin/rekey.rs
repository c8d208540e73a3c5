//! Replaces the master key while the service runs.
//!
//! Every node is first given both keys. Then the database names the new one, pictures and tags are
//! sealed again, and buffered entries are replaced as after a change of settings.

use anyhow::{Result, ensure};
use chrono::{DateTime, Utc};
use serde::Serialize;

use crate::{
    db::{self, packs::LEASE},
    library::reseal::reseal,
    storage::Backend,
};

#[derive(Serialize)]
pub struct RekeyProgress {
    /// The id of the key that new values are sealed with.
    pub current: String,
    /// The ids of the keys that this command was given, `master_key` first.
    pub given: Vec<String>,
    /// What still needs an earlier key.
    pub old_packs: i64,
    pub old_pictures: i64,
    /// Until the last challenge or pass under an earlier key has expired.
    pub old_tokens_seconds: i64,
    pub done: bool,
}

/// Makes `master_key` the current key. It can be run again after an interruption.
pub async fn rotate(backend: &Backend) -> Result<RekeyProgress> {
    let (db, keys) = (&backend.db, &backend.keys);
    ensure!(
        keys.all().iter().any(|key| key.id != keys.all()[0].id),
        "there is only one key. Set master_key to a new one (`stockade key generate`) and \
         other_master_keys to the present one, restart every node, and run this again"
    );
    let new = keys.all()[0].id;
    // Were the two keys given the wrong way round, a success here could cost the operator the real one.
    ensure!(
        !progress(backend).await?.done,
        "master_key ({new}) is already the key in use, so nothing was changed. A new key goes in \
         master_key, and the present one in other_master_keys"
    );
    let running = db::processes::running(db).await?;
    let lacking: Vec<String> = running
        .iter()
        .filter(|process| !process.key_ids.contains(&new))
        .map(|process| format!("{} on {}", process.role, process.host))
        .collect();
    ensure!(
        lacking.is_empty(),
        "these nodes do not have key {new} yet: {}. Restart them with both keys, and run this again",
        lacking.join(", ")
    );
    db::deployment::change_key(db, new).await?;
    keys.make_current(new)?;
    reseal(backend).await?;
    progress(backend).await
}

pub async fn progress(backend: &Backend) -> Result<RekeyProgress> {
    let deployment = db::deployment::get(&backend.db).await?;
    let lifetimes = backend.settings.lifetimes;
    // A node that has not heard of the change within a lease has stopped handing out.
    let longest = lifetimes.challenge.max(lifetimes.pass) + LEASE;
    let left = |changed: DateTime<Utc>| (changed + longest - Utc::now()).num_seconds().max(0);
    let old_tokens_seconds = deployment.key_changed_at.map_or(0, left);
    let old_packs = db::deployment::packs_under_other_keys(&backend.db).await?;
    let old_pictures = db::pictures::not_under(&mut *backend.db.begin().await?, deployment.key_id)
        .await?
        .len() as i64;
    Ok(RekeyProgress {
        current: deployment.key_id.to_string(),
        given: backend
            .keys
            .all()
            .iter()
            .map(|key| key.id.to_string())
            .collect(),
        old_packs,
        old_pictures,
        old_tokens_seconds,
        done: deployment.key_id == backend.keys.all()[0].id
            && old_packs + old_pictures + old_tokens_seconds == 0,
    })
}
