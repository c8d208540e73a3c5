//! The `processes` and `job_panics` tables.

use std::collections::BTreeMap;

use chrono::Utc;
use serde::Serialize;
use sqlx::{PgExecutor, types::Json};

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
    /// How often each background job has panicked and been restarted.
    #[sqlx(json)]
    pub panics: BTreeMap<String, i64>,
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
    if !process.panics.is_empty() {
        let upsert = sqlx::query(
            "INSERT INTO job_panics SELECT $1, key, value::bigint FROM jsonb_each_text($2)
             ON CONFLICT (process_id, job) DO UPDATE SET count = excluded.count",
        );
        upsert
            .bind(process.id)
            .bind(Json(&process.panics))
            .execute(&mut *transaction)
            .await?;
    }
    transaction.commit().await?;
    Ok(key_id)
}

/// Those heard from within a lease. Each reports every second.
pub async fn running(db: impl PgExecutor<'_>) -> Result<Vec<Process>> {
    sqlx::query_as("SELECT id, host, role, version, key_ids, clock_ahead_seconds, threads, resting, failure,
                (SELECT coalesce(jsonb_object_agg(job, count), '{}') FROM job_panics WHERE process_id = id) AS panics
         FROM processes WHERE seen_at > now() - $1 ORDER BY role, host, id")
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
