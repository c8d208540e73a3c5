//! The `tallies` table and the `stock_counts` view: how full each pool is. No statement here reads
//! more packs than it changes, apart from those that nodes and workers have in hand.

use sqlx::PgExecutor;

use super::{Db, Result};

/// Counts of entries.
#[derive(Debug, Clone, Copy, Default, sqlx::FromRow)]
pub struct Level {
    pub pool_id: i64,
    /// Can be handed out now, whether a node holds them or not.
    pub ready: i64,
    /// Fresh ones that are ready or being rendered: what counts towards the target.
    pub planned: i64,
    /// The part of `planned` that no node holds.
    pub unclaimed: i64,
}

pub struct Levels(Vec<Level>);

impl Levels {
    pub fn of(&self, pool_id: i64) -> Level {
        self.0
            .iter()
            .find(|level| level.pool_id == pool_id)
            .copied()
            .unwrap_or_default()
    }
}

pub async fn levels(db: impl PgExecutor<'_>) -> Result<Levels> {
    sqlx::query_as(
        "SELECT pool_id,
                coalesce(sum(remaining) FILTER (WHERE state <> 'rendering'), 0)::bigint AS ready,
                coalesce(sum(remaining) FILTER (WHERE fresh), 0)::bigint AS planned,
                coalesce(sum(remaining) FILTER (WHERE fresh AND state <> 'held'), 0)::bigint AS unclaimed
         FROM stock_counts GROUP BY pool_id",
    )
    .fetch_all(db)
    .await
    .map(Levels)
}

/// Replaces the rows of each sort of pack with their sum.
pub async fn merge_tallies(db: &Db) -> Result<()> {
    sqlx::query(
        "WITH merged AS (
             DELETE FROM tallies WHERE ctid = ANY (ARRAY(
                 SELECT ctid FROM tallies WHERE (pool_id, revision, entries, aged) IN (
                     SELECT pool_id, revision, entries, aged FROM tallies GROUP BY 1, 2, 3, 4 HAVING count(*) > 1
                 ) LIMIT 100000 FOR UPDATE SKIP LOCKED
             )) RETURNING pool_id, revision, entries, aged, remaining
         )
         INSERT INTO tallies (pool_id, revision, entries, aged, remaining)
         SELECT pool_id, revision, entries, aged, sum(remaining) FROM merged
         GROUP BY 1, 2, 3, 4 HAVING sum(remaining) <> 0",
    )
    .execute(db)
    .await
    .map(drop)
}

/// Marks the unclaimed packs that have reached 80% of their maximum age, and unmarks those whose
/// pool has been given a longer one.
async fn mark_aged(db: &Db) -> Result<()> {
    sqlx::query(
        "UPDATE packs SET aged = NOT aged WHERE id = ANY (ARRAY(
             SELECT wrong.id FROM (SELECT id, now() - max_age_seconds * interval '0.8 s' AS cutoff FROM pools) AS pools,
             LATERAL (
                 SELECT id FROM (
                     SELECT id FROM packs WHERE pool_id = pools.id AND state = 'ready' AND NOT aged AND created_at <= cutoff
                     ORDER BY created_at LIMIT 1000 FOR UPDATE SKIP LOCKED
                 ) AS older
                 UNION ALL SELECT id FROM (
                     SELECT id FROM packs WHERE pool_id = pools.id AND state = 'ready' AND aged AND created_at > cutoff
                     ORDER BY created_at LIMIT 1000 FOR UPDATE SKIP LOCKED
                 ) AS younger
             ) AS wrong
         ))",
    )
    .execute(db)
    .await
    .map(drop)
}

/// Finishes the unclaimed packs that no pool needs.
pub async fn discard_surplus(db: &Db) -> Result<()> {
    mark_aged(db).await?;
    discard_unusable(db).await?;
    discard_excess(db).await
}

/// Those that are too old, and those of a pool that is turned off or removed.
async fn discard_unusable(db: &Db) -> Result<()> {
    sqlx::query(
        "UPDATE packs SET state = 'done' WHERE id = ANY (ARRAY(
             SELECT unusable.id FROM pools, LATERAL (
                 SELECT id FROM packs WHERE pool_id = pools.id AND state = 'ready' AND aged = ANY ('{false,true}')
                     AND created_at <= CASE WHEN target = 0 THEN 'infinity' ELSE now() - max_age_seconds * interval '1 s' END
                 ORDER BY aged, created_at LIMIT 1000 FOR UPDATE SKIP LOCKED
             ) AS unusable
             UNION ALL SELECT id FROM (
                 SELECT id FROM packs WHERE pool_id IS NULL AND state = 'ready'
                 ORDER BY pool_id, aged, created_at LIMIT 1000 FOR UPDATE SKIP LOCKED
             ) AS abandoned
         ))",
    )
    .execute(db)
    .await
    .map(drop)
}

/// Those beyond the target: stale ones while the pool has enough without them, and fresh ones
/// while it has enough fresh ones. One unclaimed pack is spared, for a node that has none.
async fn discard_excess(db: &Db) -> Result<()> {
    sqlx::query(
        "WITH spare AS MATERIALIZED (
             SELECT pool_id,
                    least(sum(remaining) - target, coalesce(sum(remaining) FILTER (WHERE state = 'ready'), 0) - 1) AS of_all,
                    least(coalesce(sum(remaining) FILTER (WHERE fresh), 0) - target,
                          coalesce(sum(remaining) FILTER (WHERE fresh AND state = 'ready'), 0) - 1) AS of_fresh
             FROM stock_counts WHERE state <> 'rendering' GROUP BY pool_id, target
         ), candidates AS (
             -- Each index gives its last packs. A pack has at least one entry, which bounds how many.
             SELECT spare.*, last.*, last.revision = pools.revision AND entries <= target AND NOT aged AS fresh
             FROM spare JOIN pools ON pools.id = spare.pool_id, LATERAL (
                 (SELECT id, revision, entries, served, aged, created_at FROM packs
                  WHERE pool_id = pools.id AND state = 'ready' AND revision < pools.revision
                  ORDER BY revision, created_at DESC LIMIT least(greatest(of_all, 0), 1000))
                 UNION
                 (SELECT id, revision, entries, served, aged, created_at FROM packs
                  WHERE pool_id = pools.id AND state = 'ready'
                  ORDER BY aged DESC, created_at DESC LIMIT least(greatest(of_all, 0), 1000))
             ) AS last
             WHERE of_all > 0 AND created_at > now() - max_age_seconds * interval '1 s'
         ), ranked AS (
             SELECT id, CASE WHEN fresh THEN of_fresh ELSE of_all END
                    - sum(entries - served) OVER (PARTITION BY pool_id, fresh ORDER BY created_at DESC, id) AS left_over
             FROM candidates
         )
         UPDATE packs SET state = 'done' WHERE id = ANY (ARRAY(
             SELECT id FROM packs WHERE id = ANY (ARRAY(SELECT id FROM ranked WHERE left_over >= 0)) AND state = 'ready'
             FOR UPDATE SKIP LOCKED
         ))",
    )
    .execute(db)
    .await
    .map(drop)
}
