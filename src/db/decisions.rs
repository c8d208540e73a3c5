//! The `decisions` table.

use serde::Serialize;

use super::{Db, Result};

/// Keeps `status` short with thousands of sites.
const MOST_LISTED: i64 = 50;

pub struct DecisionCount {
    pub site_id: i64,
    pub decision: &'static str,
    pub reason: String,
    pub count: i64,
}

#[derive(Serialize, sqlx::FromRow)]
pub struct DecisionTotal {
    pub site: String,
    pub decision: String,
    pub reason: String,
    pub count: i64,
}

pub async fn add(db: &Db, counts: &[DecisionCount]) -> Result<()> {
    // One order on every node, so that overlapping statements cannot deadlock.
    sqlx::query(
        "INSERT INTO decisions (since, site_id, decision, reason, count)
         SELECT to_timestamp(floor(extract(epoch FROM now()) / 300) * 300), site_id, decision, reason, sum(count)
         FROM unnest($1::bigint[], $2::text[], $3::text[], $4::bigint[]) AS given (site_id, decision, reason, count)
         JOIN sites ON id = site_id GROUP BY 2, 3, 4 ORDER BY 2, 3, 4
         ON CONFLICT (since, site_id, decision, reason) DO UPDATE SET count = decisions.count + excluded.count",
    )
    .bind(counts.iter().map(|one| one.site_id).collect::<Vec<_>>())
    .bind(counts.iter().map(|one| one.decision).collect::<Vec<_>>())
    .bind(counts.iter().map(|one| &*one.reason).collect::<Vec<_>>())
    .bind(counts.iter().map(|one| one.count).collect::<Vec<_>>())
    .execute(db)
    .await
    .map(drop)
}

/// The most frequent of the last hour, by site.
pub async fn last_hour(db: &Db) -> Result<Vec<DecisionTotal>> {
    sqlx::query_as(
        "SELECT name AS site, decision, reason, count FROM (
             SELECT site_id, decision, reason, sum(count)::bigint AS count FROM decisions
             WHERE since > now() - interval '1 hour' GROUP BY 1, 2, 3 ORDER BY 4 DESC LIMIT $1
         ) AS most JOIN sites ON id = site_id ORDER BY name, count DESC",
    )
    .bind(MOST_LISTED)
    .fetch_all(db)
    .await
}

pub async fn delete_old(db: &Db) -> Result<()> {
    let delete = sqlx::query("DELETE FROM decisions WHERE since <= now() - interval '1 hour'");
    delete.execute(db).await.map(drop)
}
