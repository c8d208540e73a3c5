//! The pictures' counters, and the `exposure_hours` table.
//!
//! Counting is one statement that shares `Lock::Pictures` and takes its rows in order of id, so it
//! cannot deadlock, and a node that is cut off holds nothing.

use sqlx::PgExecutor;

use super::{Db, Result, locks::Lock};
use crate::kinds::deck::PictureId;

#[derive(sqlx::FromRow)]
pub struct Active {
    pub id: PictureId,
    pub revision: i32,
    pub ease: i16,
    /// How many more entries may be rendered with it.
    pub budget: i64,
    /// How many more times it may be shown.
    pub life: i64,
    /// It is in use past a limit.
    pub reused: bool,
}

pub async fn active(db: impl PgExecutor<'_>, limit: i64) -> Result<Vec<Active>> {
    sqlx::query_as(
        "SELECT id, revision, ease, $1 - (booked - forgiven) AS budget, $1 - (exposures - forgiven) AS life,
                reason IS NOT NULL OR forgiven > 0 AS reused
         FROM present_pictures WHERE state = 'active' ORDER BY id",
    )
    .bind(limit)
    .fetch_all(db)
    .await
}

/// Books as much of each wanted count as the picture's budget allows, and returns what it booked.
pub async fn book(
    db: &Db,
    wanted: impl Iterator<Item = (PictureId, i64)>,
    limit: i64,
) -> Result<Vec<(PictureId, i64)>> {
    let (ids, counts): (Vec<_>, Vec<_>) = wanted.unzip();
    // The join is by id alone. With statistics from before an import or a rotation, a filter on state
    // makes the planner expect one picture, and compare every picture with every id.
    sqlx::query_as(
        "WITH granted AS MATERIALIZED (
             SELECT id, CASE WHEN presence = 'present' AND state = 'active'
                             THEN least(wanted.count, $3 - (booked - forgiven)) END AS count
             FROM pictures JOIN unnest($1::bigint[], $2::bigint[]) AS wanted (id, count) USING (id)
             WHERE (SELECT pg_advisory_xact_lock_shared($4)) IS NOT NULL
             ORDER BY id FOR UPDATE OF pictures
         )
         UPDATE pictures SET booked = booked + granted.count FROM granted
         WHERE pictures.id = granted.id AND granted.count > 0
         RETURNING pictures.id, granted.count",
    )
    .bind(ids)
    .bind(counts)
    .bind(limit)
    .bind(Lock::Pictures as i64)
    .fetch_all(db)
    .await
}

/// For each picture: how often it was shown, discarded unseen, and got wrong.
pub async fn add(db: &Db, ids: &[PictureId], counts: [Vec<i64>; 3]) -> Result<()> {
    let [shown, unseen, slips] = counts;
    sqlx::query(
        "WITH counted AS MATERIALIZED (
             SELECT id, shown, more_slips, greatest(booked - unseen, exposures + shown) AS booked
             FROM pictures
             JOIN unnest($1::bigint[], $2::bigint[], $3::bigint[], $4::bigint[]) AS usage (id, shown, unseen, more_slips) USING (id)
             WHERE (SELECT pg_advisory_xact_lock_shared($5)) IS NOT NULL
             ORDER BY id FOR UPDATE OF pictures
         ), hourly AS (
             INSERT INTO exposure_hours (hour, exposures)
             SELECT date_trunc('hour', now(), 'UTC'), sum(shown) FROM counted HAVING sum(shown) > 0
             ON CONFLICT (hour) DO UPDATE SET exposures = exposure_hours.exposures + excluded.exposures
         )
         UPDATE pictures SET exposures = exposures + shown, slips = slips + more_slips, booked = counted.booked,
             forgiven = least(forgiven, counted.booked)
         FROM counted WHERE pictures.id = counted.id",
    )
    .bind(ids)
    .bind(shown)
    .bind(unseen)
    .bind(slips)
    .bind(Lock::Pictures as i64)
    .execute(db)
    .await
    .map(drop)
}

/// Over the last day, or since the first exposure if that came later, but at least a minute.
pub async fn per_day(db: &Db) -> Result<f64> {
    sqlx::query_scalar(
        "SELECT coalesce(
             sum(exposures) FILTER (WHERE hour > now() - interval '24 hours') * 86400
                 / least(greatest(extract(epoch FROM now() - min(first_at)), 60), 86400), 0)::float8
         FROM exposure_hours",
    )
    .fetch_one(db)
    .await
}

/// A week is kept, so that `per_day` can tell a quiet service from a new one.
pub async fn forget_old_hours(db: impl PgExecutor<'_>) -> Result<()> {
    let delete = sqlx::query("DELETE FROM exposure_hours WHERE hour < now() - interval '7 days'");
    delete.execute(db).await.map(drop)
}
