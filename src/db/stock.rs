//! The `stock` view: how full each pool is.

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
                coalesce(sum(remaining) FILTER (WHERE state <> 'rendering'), 0) AS ready,
                coalesce(sum(remaining) FILTER (WHERE fresh), 0) AS planned,
                coalesce(sum(remaining) FILTER (WHERE fresh AND state <> 'held'), 0) AS unclaimed
         FROM stock WHERE usable GROUP BY pool_id",
    )
    .fetch_all(db)
    .await
    .map(Levels)
}

/// Finishes the unclaimed packs that no pool needs: those too old, those of a removed pool, and
/// those beyond the target, stale ones first. One unclaimed pack is spared, for a node that has none.
pub async fn discard_surplus(db: &Db) -> Result<()> {
    sqlx::query(
        "WITH ranked AS (
             SELECT id, target,
                    sum(remaining) OVER (PARTITION BY pool_id ORDER BY fresh DESC, state DESC, created_at, id)
                        - remaining AS ahead,
                    row_number() OVER (PARTITION BY pool_id, state ORDER BY fresh DESC, created_at, id) AS place
             FROM stock WHERE usable AND state <> 'rendering'
         ), surplus AS (
             SELECT id FROM ranked WHERE ahead >= target AND place > 1
             UNION ALL SELECT id FROM stock WHERE NOT usable
             UNION ALL SELECT id FROM packs WHERE pool_id IS NULL
         )
         UPDATE packs SET state = 'done' WHERE id IN (
             SELECT id FROM packs WHERE state = 'ready' AND id IN (SELECT id FROM surplus)
             LIMIT 1000 FOR UPDATE SKIP LOCKED
         )",
    )
    .execute(db)
    .await
    .map(drop)
}
