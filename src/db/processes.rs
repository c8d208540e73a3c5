//! The `processes` table.

use chrono::Utc;
use serde::Serialize;
use sqlx::PgExecutor;

use super::{Db, Result};
use crate::keys::KeyId;

#[derive(Debug, Clone, Default, Serialize, sqlx::FromRow)]
pub struct Process {
    #[serde(skip)]
    pub id: i64,
    pub host: String,
    pub role: String,
    pub version: String,
    #[serde(skip)]
    pub key_ids: Vec<KeyId>,
    #[serde(skip)]
    pub clock_ahead_seconds: f64,
    pub threads: i32,
    pub resting: Option<String>,
    pub failure: Option<String>,
}

impl Process {
    pub fn is_worker(&self) -> bool {
        self.threads > 0
    }
}

/// Returns the master key that new values are to be sealed with.
pub async fn report(db: &Db, process: &Process) -> Result<KeyId> {
    // The clock is read once there is a connection, so that a wait for one is not taken for skew.
    let mut transaction = db.begin().await?;
    let key_id = sqlx::query_scalar(
        "INSERT INTO processes VALUES ($1, $2, $3, $4, $5, extract(epoch FROM $6 - now()), $7, $8, $9)
         ON CONFLICT (id) DO UPDATE
             SET clock_ahead_seconds = excluded.clock_ahead_seconds, resting = $8, failure = $9, seen_at = now()
         RETURNING (SELECT key_id FROM deployment)",
    )
    .bind(process.id)
    .bind(&process.host)
    .bind(&process.role)
    .bind(&process.version)
    .bind(&process.key_ids)
    .bind(Utc::now())
    .bind(process.threads)
    .bind(&process.resting)
    .bind(&process.failure)
    .fetch_one(&mut *transaction)
    .await?;
    transaction.commit().await?;
    Ok(key_id)
}

/// Those heard from within a lease. Each reports every second.
pub async fn running(db: impl PgExecutor<'_>) -> Result<Vec<Process>> {
    sqlx::query_as("SELECT * FROM processes WHERE seen_at > now() - $1 ORDER BY role, host, id")
        .bind(super::packs::LEASE)
        .fetch_all(db)
        .await
}

/// Also forgets those that went without a word.
pub async fn forget(db: &Db, id: Option<i64>) -> Result<()> {
    sqlx::query("DELETE FROM processes WHERE id = $1 OR seen_at < now() - interval '1 min'")
        .bind(id)
        .execute(db)
        .await
        .map(drop)
}
