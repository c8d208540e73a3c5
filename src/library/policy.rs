//! The rotation policy that is in force.

use anyhow::Result;
use sqlx::PgExecutor;

use crate::{db, settings::policy::Policy, storage::Backend};

/// It is read at each use, so that no two nodes can disagree.
pub async fn read(backend: &Backend, db: impl PgExecutor<'_>) -> Result<Policy> {
    let saved = db::library::rotation(db).await?;
    backend.settings.rotation.fixed().over(&saved)
}
