//! The `count_changes` table.

use std::{collections::HashMap, time::Duration};

use super::{Db, Result};

/// The slowest meter of risk forgets a client in about this long.
pub const KEPT: Duration = Duration::from_mins(30);
/// About two million changes. A node that starts reads them all.
const KEPT_BYTES: i64 = 24 << 20;

#[derive(sqlx::FromRow)]
pub struct Batch {
    pub node: i64,
    pub sequence: i64,
    pub age_seconds: f64,
    pub changes: Vec<u8>,
}

pub async fn add(db: &Db, node: i64, sequence: i64, changes: &[u8]) -> Result<()> {
    sqlx::query("INSERT INTO count_changes (node, sequence, changes) VALUES ($1, $2, $3)")
        .bind(node)
        .bind(sequence)
        .bind(changes)
        .execute(db)
        .await
        .map(drop)
}

/// The batches of the last `span` that come after each node's sequence in `read`, oldest first.
pub async fn unread(db: &Db, span: Duration, read: &HashMap<i64, i64>) -> Result<Vec<Batch>> {
    let (nodes, sequences): (Vec<i64>, Vec<i64>) = read.iter().unzip();
    sqlx::query_as(
        "SELECT node, sequence, extract(epoch FROM now() - at)::float8 AS age_seconds, changes
         FROM count_changes
         WHERE at > now() - $1 * interval '1 s' AND sequence > coalesce(($3::bigint[])[array_position($2, node)], 0)
         ORDER BY at",
    )
    .bind(span.as_secs_f64())
    .bind(nodes)
    .bind(sequences)
    .fetch_all(db)
    .await
}

/// The last few seconds stay whatever their size, since the other nodes have yet to read them.
pub async fn delete_old(db: &Db) -> Result<()> {
    sqlx::query(
        "DELETE FROM count_changes WHERE at < greatest(now() - $1, (
             SELECT max(at) FROM (
                 SELECT at, sum(length(changes)) OVER (ORDER BY at DESC) AS bytes FROM count_changes
             ) AS newest WHERE bytes > $2 AND at < now() - interval '3 s'
         ))",
    )
    .bind(KEPT)
    .bind(KEPT_BYTES)
    .execute(db)
    .await
    .map(drop)
}
