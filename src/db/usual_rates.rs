//! The `usual_rates` table.

use sqlx::PgExecutor;

use super::{Db, Result};

#[derive(Debug, Clone, Copy, Default, sqlx::FromRow)]
pub struct UsualRate {
    pub site_id: i64,
    pub per_minute: f64,
    pub learned_seconds: f64,
    /// Since any node last moved it.
    pub age_seconds: f64,
}

pub async fn of_sites(db: &Db, site_ids: &[i64]) -> Result<Vec<UsualRate>> {
    sqlx::query_as(
        "SELECT site_id, per_minute, learned_seconds, extract(epoch FROM now() - updated_at)::float8 AS age_seconds
         FROM usual_rates WHERE site_id = ANY($1)",
    )
    .bind(site_ids)
    .fetch_all(db)
    .await
}

/// Leaves alone any rate that has changed within its `age_seconds`, so that of several nodes that
/// read one rate, one moves it.
pub async fn save(db: impl PgExecutor<'_>, rates: &[UsualRate]) -> Result<()> {
    let column = |of: fn(&UsualRate) -> f64| rates.iter().map(of).collect::<Vec<_>>();
    sqlx::query(
        "WITH given AS (
             SELECT * FROM unnest($1::bigint[], $2::float8[], $3::float8[], $4::float8[])
                 AS given (site_id, per_minute, learned_seconds, age_seconds)
         )
         INSERT INTO usual_rates (site_id, per_minute, learned_seconds)
         SELECT site_id, per_minute, learned_seconds FROM given JOIN sites ON id = site_id ORDER BY site_id
         ON CONFLICT (site_id) DO UPDATE
             SET per_minute = excluded.per_minute, learned_seconds = excluded.learned_seconds, updated_at = now()
             WHERE usual_rates.updated_at <= clock_timestamp()
                 - (SELECT age_seconds FROM given WHERE site_id = excluded.site_id) * interval '1 s'",
    )
    .bind(rates.iter().map(|rate| rate.site_id).collect::<Vec<_>>())
    .bind(column(|rate| rate.per_minute))
    .bind(column(|rate| rate.learned_seconds))
    .bind(column(|rate| rate.age_seconds))
    .execute(db)
    .await
    .map(drop)
}
