//! The pictures' counters, and the `pending_usage` and `exposure_hours` tables.
//!
//! Counting is one statement that shares `Lock::Pictures` and takes its rows in order of id, so it
//! cannot deadlock, and a node that is cut off holds nothing.

use sqlx::{PgConnection, PgExecutor};

use super::{Db, Result, locks::Lock, packs::PackId};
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
/// The booking is pending in the pack's name, so it comes back unless the pack is published.
pub async fn book(
    db: &Db,
    pack: PackId,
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
         ), pending AS (
             INSERT INTO pending_usage (pack_id, pictures, shown, unseen)
             SELECT $5, array_agg(id), '{}', array_agg(count) FROM granted WHERE count > 0 HAVING count(*) > 0
         )
         UPDATE pictures SET booked = booked + granted.count FROM granted
         WHERE pictures.id = granted.id AND granted.count > 0
         RETURNING pictures.id, granted.count",
    )
    .bind(ids)
    .bind(counts)
    .bind(limit)
    .bind(Lock::Pictures as i64)
    .bind(pack)
    .fetch_all(db)
    .await
}

/// Splits the pack's booking: `used` stays in its name, and `spare` is free to come back.
pub async fn split_booking(
    db: &Db,
    pack: PackId,
    ids: &[PictureId],
    used: &[i64],
    spare: &[i64],
) -> Result<()> {
    let split = sqlx::query(
        "WITH whole AS (DELETE FROM pending_usage WHERE pack_id = $1 RETURNING pack_id)
         INSERT INTO pending_usage (pack_id, pictures, shown, unseen)
         SELECT pack_id, $2, '{}', unseen FROM (VALUES ($1, $3::bigint[]), (NULL, $4::bigint[])) AS parts (pack_id, unseen)
         WHERE EXISTS (SELECT FROM whole)",
    );
    split
        .bind(pack)
        .bind(ids)
        .bind(used)
        .bind(spare)
        .execute(db)
        .await
        .map(drop)
}

/// For the transaction that publishes the pack.
pub async fn keep_booking(transaction: &mut PgConnection, pack: PackId) -> Result<()> {
    let keep = sqlx::query("DELETE FROM pending_usage WHERE pack_id = $1");
    keep.bind(pack).execute(transaction).await.map(drop)
}

/// Has the next `add` count these, so that the transaction need lock no picture.
pub async fn add_later(
    transaction: &mut PgConnection,
    ids: &[PictureId],
    shown: &[i64],
    unseen: &[i64],
) -> Result<()> {
    let insert =
        sqlx::query("INSERT INTO pending_usage (pictures, shown, unseen) VALUES ($1, $2, $3)");
    insert
        .bind(ids)
        .bind(shown)
        .bind(unseen)
        .execute(transaction)
        .await
        .map(drop)
}

/// For each picture: how often it was shown, discarded unseen, and got wrong. What is pending is
/// counted too, unless its pack is still being rendered.
pub async fn add(db: &Db, ids: &[PictureId], counts: [Vec<i64>; 3]) -> Result<()> {
    let [shown, unseen, slips] = counts;
    sqlx::query(
        "WITH due AS (
             DELETE FROM pending_usage WHERE ctid = ANY (ARRAY(
                 SELECT ctid FROM pending_usage
                 WHERE NOT EXISTS (SELECT FROM packs WHERE id = pack_id AND state = 'rendering')
                 FOR UPDATE SKIP LOCKED
             )) RETURNING pictures, shown, unseen
         ), usage AS (
             SELECT id, coalesce(sum(shown), 0)::bigint AS shown, sum(unseen)::bigint AS unseen, sum(slips)::bigint AS more_slips
             FROM (
                 SELECT * FROM unnest($1::bigint[], $2::bigint[], $3::bigint[], $4::bigint[])
                 UNION ALL SELECT part.*, 0 FROM due, unnest(pictures, shown, unseen) AS part
             ) AS parts (id, shown, unseen, slips) GROUP BY id
         ), counted AS MATERIALIZED (
             SELECT id, shown, more_slips, greatest(booked - unseen, exposures + shown) AS booked
             FROM pictures JOIN usage USING (id)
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
