//! The `history` table.
//!
//! Rows are written in the order of their pools, so that racing nodes cannot deadlock.

use std::time::Duration;

use chrono::{DateTime, Utc};
use serde::Serialize;

use super::{Db, Result};

/// Four weekly cycles and a little more: about 5 MB for each pool.
pub const KEPT: Duration = Duration::from_secs(30 * 86_400);

/// What one process adds to a pool's minute.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct Counts {
    pub pool_id: i64,
    pub handed: u64,
    pub missed: u64,
    pub peak: u64,
    pub passed: u64,
    pub failed: u64,
    pub rendered: u64,
}

pub async fn add(db: &Db, at: DateTime<Utc>, counts: &[Counts]) -> Result<()> {
    if counts.is_empty() {
        return Ok(());
    }
    sqlx::query(
        "INSERT INTO history AS old (pool_id, minute, handed, missed, peak, passed, failed, rendered)
         SELECT pool_id, date_trunc('minute', $1), handed, missed, peak, passed, failed, rendered
         FROM jsonb_populate_recordset(NULL::history, $2) JOIN pools ON pools.id = pool_id ORDER BY pool_id
         ON CONFLICT (minute, pool_id) DO UPDATE SET
             handed = old.handed + excluded.handed, missed = old.missed + excluded.missed,
             peak = old.peak + excluded.peak, passed = old.passed + excluded.passed,
             failed = old.failed + excluded.failed, rendered = old.rendered + excluded.rendered",
    )
    .bind(at)
    .bind(sqlx::types::Json(counts))
    .execute(db)
    .await
    .map(drop)
}

/// Writes only when a minute begins or a level is the minute's lowest.
pub async fn note_levels(db: &Db) -> Result<()> {
    sqlx::query(
        "INSERT INTO history AS old (pool_id, minute, ready)
         SELECT pools.id, date_trunc('minute', now()), coalesce(level.ready, 0)
         FROM pools
         LEFT JOIN (
             SELECT pool_id, sum(remaining) AS ready FROM stock_counts WHERE state <> 'rendering' GROUP BY 1
         ) AS level ON level.pool_id = pools.id
         LEFT JOIN history ON history.pool_id = pools.id AND minute = date_trunc('minute', now())
         WHERE history.ready IS NULL OR history.ready > coalesce(level.ready, 0) ORDER BY 1
         ON CONFLICT (minute, pool_id) DO UPDATE SET ready = least(old.ready, excluded.ready)",
    )
    .execute(db)
    .await
    .map(drop)
}

pub async fn delete_old(db: &Db) -> Result<()> {
    let delete = sqlx::query(
        "DELETE FROM history WHERE ctid = ANY (ARRAY(
             SELECT ctid FROM history WHERE minute < now() - $1 LIMIT 10000 FOR UPDATE SKIP LOCKED
         ))",
    );
    delete.bind(KEPT).execute(db).await.map(drop)
}

#[derive(Debug, Clone, Copy, Default, sqlx::FromRow)]
pub struct Recent {
    pub pool_id: i64,
    /// Per second, over this minute and the one before.
    pub demand: f64,
    pub refill: f64,
    /// Over the last hour.
    pub missed: i64,
    pub passed: i64,
    pub failed: i64,
}

pub async fn recent(db: &Db) -> Result<Vec<Recent>> {
    sqlx::query_as(
        "SELECT pool_id,
                coalesce(sum(handed + missed) FILTER (WHERE minute >= since) / seconds, 0)::float8 AS demand,
                coalesce(sum(rendered) FILTER (WHERE minute >= since) / seconds, 0)::float8 AS refill,
                sum(missed)::bigint AS missed, sum(passed)::bigint AS passed, sum(failed)::bigint AS failed
         FROM history, (
             SELECT date_trunc('minute', now()) - interval '1 min' AS since, 60 + extract(second FROM now()) AS seconds
         ) AS span
         WHERE minute > now() - interval '1 hour' GROUP BY pool_id, seconds",
    )
    .fetch_all(db)
    .await
}

/// Totals for a run of minutes.
#[derive(Serialize, sqlx::FromRow)]
pub struct Point {
    at: DateTime<Utc>,
    ready: Option<i64>,
    handed: i64,
    missed: i64,
    passed: i64,
    failed: i64,
    rendered: i64,
}

pub async fn points(db: &Db, pool_id: i64, span: Duration, step: Duration) -> Result<Vec<Point>> {
    sqlx::query_as(
        "SELECT to_timestamp(floor(extract(epoch FROM minute) / $3) * $3) AS at, min(ready) AS ready,
                sum(handed)::bigint AS handed, sum(missed)::bigint AS missed, sum(passed)::bigint AS passed,
                sum(failed)::bigint AS failed, sum(rendered)::bigint AS rendered
         FROM history
         WHERE pool_id = $1 AND minute >= to_timestamp(ceil(extract(epoch FROM now() - $2) / $3) * $3)
         GROUP BY 1 ORDER BY 1",
    )
    .bind(pool_id)
    .bind(span)
    .bind(step.as_secs_f64())
    .fetch_all(db)
    .await
}

/// One pool's minute, beside what the other pools asked of the workers.
#[derive(Debug, Clone, Copy, Default, sqlx::FromRow)]
pub struct Minute {
    pub at: DateTime<Utc>,
    pub demand: f64,
    pub peak: f64,
    pub others_demand: f64,
    /// Seconds of a rendering thread.
    pub others_work: f64,
}

/// Oldest first. A minute in which nothing was running has no row.
pub async fn minutes(db: &Db, pool_id: i64, span: Duration) -> Result<Vec<Minute>> {
    sqlx::query_as(
        "SELECT minute AS at,
                sum(handed + missed) FILTER (WHERE pool_id = $1)::float8 AS demand,
                sum(peak) FILTER (WHERE pool_id = $1)::float8 AS peak,
                coalesce(sum(handed) FILTER (WHERE pool_id <> $1), 0)::float8 AS others_demand,
                coalesce(sum((handed + missed) * seconds) FILTER (WHERE pool_id <> $1), 0) AS others_work
         FROM history LEFT JOIN costs USING (pool_id)
         WHERE minute > now() - $2 - interval '1 min'
         GROUP BY minute HAVING bool_or(pool_id = $1) ORDER BY minute",
    )
    .bind(pool_id)
    .bind(span)
    .fetch_all(db)
    .await
}
