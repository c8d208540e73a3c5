//! The `nodes` table.

use super::{Db, Result};

pub async fn report(db: &Db, id: i64, rate: f64) -> Result<()> {
    sqlx::query("INSERT INTO nodes (id, rate) VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET rate = $2, seen_at = now()")
        .bind(id)
        .bind(rate)
        .execute(db)
        .await
        .map(drop)
}

/// Challenges handed out per second, by all the nodes that are still reporting.
pub async fn total_rate(db: &Db) -> Result<f64> {
    sqlx::query_scalar(
        "SELECT coalesce(sum(rate), 0) FROM nodes WHERE seen_at > now() - interval '3 s'",
    )
    .fetch_one(db)
    .await
}

pub async fn forget_silent(db: &Db) -> Result<()> {
    sqlx::query("DELETE FROM nodes WHERE seen_at < now() - interval '1 min'")
        .execute(db)
        .await
        .map(drop)
}
