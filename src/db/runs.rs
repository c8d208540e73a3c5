//! The `rotation_runs` table.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sqlx::{PgConnection, types::Json};
use utoipa::ToSchema;

use super::{Db, Result};

/// For each cause: nearly three years of daily runs.
const KEPT: i64 = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, ToSchema, sqlx::Type)]
#[serde(rename_all = "lowercase")]
#[sqlx(type_name = "rotation_cause", rename_all = "lowercase")]
pub enum Cause {
    Schedule,
    Command,
    /// A worker ran out of pictures for a pool between runs.
    Shortage,
}

/// What a run did, in numbers of pictures.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default)]
#[schema(as = RunOutcome)]
pub struct Outcome {
    /// From the inbox, as are the next two.
    pub imported: u64,
    pub duplicates: u64,
    pub skipped: u64,
    /// Made easier, because people get them wrong.
    pub eased: u64,
    pub retired: u64,
    pub promoted: u64,
    /// Left in use past a limit, for want of a reserve.
    pub kept: u64,
    /// Taken out of retirement, for want of a reserve.
    pub brought_back: u64,
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize, ToSchema, sqlx::FromRow)]
pub struct Run {
    pub id: i64,
    pub cause: Cause,
    #[schema(value_type = String, format = DateTime)]
    pub started_at: DateTime<Utc>,
    #[schema(value_type = String, format = DateTime)]
    pub finished_at: DateTime<Utc>,
    #[serde(flatten)]
    #[sqlx(json)]
    pub outcome: Outcome,
}

/// Without `started_at`, the run began with its transaction.
pub async fn add(
    db: &mut PgConnection,
    cause: Cause,
    started_at: Option<DateTime<Utc>>,
    outcome: &Outcome,
) -> Result<()> {
    sqlx::query(
        "WITH forgotten AS (
             DELETE FROM rotation_runs
             WHERE id IN (SELECT id FROM rotation_runs WHERE cause = $1 ORDER BY id DESC OFFSET $4 - 1)
         )
         INSERT INTO rotation_runs (cause, started_at, outcome) VALUES ($1, coalesce($2, now()), $3)",
    )
    .bind(cause)
    .bind(started_at)
    .bind(Json(outcome))
    .bind(KEPT)
    .execute(db)
    .await
    .map(drop)
}

pub async fn latest(db: &Db, limit: i64) -> Result<Vec<Run>> {
    sqlx::query_as("SELECT * FROM rotation_runs ORDER BY id DESC LIMIT $1")
        .bind(limit.max(0))
        .fetch_all(db)
        .await
}

/// The id of the latest run that was not a mere shortage.
pub async fn latest_full(db: &Db) -> Result<Option<i64>> {
    sqlx::query_scalar("SELECT max(id) FROM rotation_runs WHERE cause <> 'shortage'")
        .fetch_one(db)
        .await
}
