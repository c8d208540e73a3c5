//! The `site_counts` table.

use std::{collections::HashMap, time::Duration};

use chrono::{DateTime, Utc};

use super::{Db, Result};

pub const KEPT: Duration = Duration::from_hours(30 * 24);

/// Rows to a statement, when they are merged or deleted.
const AT_ONCE: i64 = 20_000;

/// The minutes that a row covers, the age at which it is merged, and the minutes that it then covers.
const MERGES: [(i32, Duration, i32); 2] = [
    (1, Duration::from_hours(2), 60),
    (60, Duration::from_hours(48), 1440),
];

pub struct SiteCount {
    pub site_id: i64,
    /// The start of a minute.
    pub since: DateTime<Utc>,
    pub name: String,
    pub count: i64,
}

pub async fn add(db: &Db, counts: &[SiteCount]) -> Result<()> {
    // One order on every node, so that overlapping statements cannot deadlock.
    sqlx::query(
        "INSERT INTO site_counts (site_id, since, minutes, name, count)
         SELECT site_id, since, 1, given.name, count
         FROM unnest($1::bigint[], $2::timestamptz[], $3::text[], $4::bigint[]) AS given (site_id, since, name, count)
         JOIN sites ON id = site_id ORDER BY 1, 2, 4
         ON CONFLICT (site_id, since, minutes, name) DO UPDATE SET count = site_counts.count + excluded.count",
    )
    .bind(counts.iter().map(|one| one.site_id).collect::<Vec<_>>())
    .bind(counts.iter().map(|one| one.since).collect::<Vec<_>>())
    .bind(counts.iter().map(|one| &*one.name).collect::<Vec<_>>())
    .bind(counts.iter().map(|one| one.count).collect::<Vec<_>>())
    .execute(db)
    .await
    .map(drop)
}

/// By name, from `span` ago until now. Counts that were filed under a later minute are left out.
pub async fn totals(db: &Db, site_id: i64, span: Duration) -> Result<HashMap<String, i64>> {
    let query = sqlx::query_as(
        "SELECT name, sum(count)::bigint FROM site_counts
         WHERE site_id = $1 AND since <= now() AND since + minutes * interval '1 minute' > now() - $2 GROUP BY name",
    );
    let rows: Vec<(String, i64)> = query.bind(site_id).bind(span).fetch_all(db).await?;
    Ok(rows.into_iter().collect())
}

/// Merges old rows into longer ones, and deletes the oldest. True if there is more to do.
pub async fn compact(db: &Db) -> Result<bool> {
    let mut most = 0;
    for (minutes, age, merged) in MERGES {
        let merge = sqlx::query_scalar(
            "WITH old AS (
                 DELETE FROM site_counts WHERE ctid = ANY (ARRAY(
                     SELECT ctid FROM site_counts WHERE minutes = $1 AND since < now() - $2 LIMIT $4 FOR UPDATE SKIP LOCKED
                 )) RETURNING *
             ), merged AS (
                 INSERT INTO site_counts (site_id, since, minutes, name, count)
                 SELECT site_id, to_timestamp(floor(extract(epoch FROM since) / 60 / $3) * 60 * $3), $3, name, sum(count)
                 FROM old GROUP BY 1, 2, 4 ORDER BY 1, 2, 4
                 ON CONFLICT (site_id, since, minutes, name) DO UPDATE SET count = site_counts.count + excluded.count
             )
             SELECT count(*) FROM old",
        );
        let merge = merge.bind(minutes).bind(age).bind(merged).bind(AT_ONCE);
        most = merge.fetch_one(db).await.map(|rows: i64| rows.max(most))?;
    }
    let delete = sqlx::query(
        "DELETE FROM site_counts WHERE ctid = ANY (ARRAY(
             SELECT ctid FROM site_counts WHERE minutes = 1440 AND since < now() - $1 - interval '1 day'
             LIMIT $2 FOR UPDATE SKIP LOCKED
         ))",
    );
    let deleted = delete.bind(KEPT).bind(AT_ONCE).execute(db).await?;
    Ok(most.max(deleted.rows_affected() as i64) == AT_ONCE)
}
