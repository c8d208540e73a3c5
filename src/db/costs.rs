//! The `costs` table.

use std::collections::HashMap;

use serde::Serialize;

use super::{Db, Result};

/// The past counts for at most this many entries, so the average follows a change of machine
/// within a few packs.
const MEMORY: i64 = 2000;

/// What rendering and storing entries took.
#[derive(Debug, Clone, Copy, Default, Serialize, sqlx::FromRow)]
pub struct Cost {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub bytes: f64,
}

impl Cost {
    pub fn each_of(self, entries: u64) -> Self {
        let entries = entries as f64;
        Self {
            seconds: self.seconds / entries,
            cpu_seconds: self.cpu_seconds / entries,
            bytes: self.bytes / entries,
        }
    }
}

/// Does nothing if the pool's settings have changed since `revision`.
pub async fn add(db: &Db, pool_id: i64, revision: i32, entries: u64, each: Cost) -> Result<()> {
    sqlx::query(
        "INSERT INTO costs AS old SELECT id, revision, $3, $4, $5, $6 FROM pools WHERE id = $1 AND revision = $2
         ON CONFLICT (pool_id) DO UPDATE SET (revision, entries, seconds, cpu_seconds, bytes) = (
             SELECT $2, least(past + $3, $7), (old.seconds * past + $4 * $3) / (past + $3),
                    (old.cpu_seconds * past + $5 * $3) / (past + $3), (old.bytes * past + $6 * $3) / (past + $3)
             FROM (SELECT CASE WHEN old.revision = $2 THEN old.entries ELSE 0 END) AS weight (past)
         )",
    )
    .bind(pool_id)
    .bind(revision)
    .bind(entries as i64)
    .bind(each.seconds)
    .bind(each.cpu_seconds)
    .bind(each.bytes)
    .bind(MEMORY)
    .execute(db)
    .await
    .map(drop)
}

/// The cost of one entry, by pool id, for the pools that have rendered with their present settings.
pub async fn all(db: &Db) -> Result<HashMap<i64, Cost>> {
    #[derive(sqlx::FromRow)]
    struct Row {
        pool_id: i64,
        #[sqlx(flatten)]
        cost: Cost,
    }
    let rows: Vec<Row> = sqlx::query_as(
        "SELECT costs.* FROM costs JOIN pools ON (pools.id, pools.revision) = (pool_id, costs.revision)",
    )
    .fetch_all(db)
    .await?;
    Ok(rows
        .into_iter()
        .map(|row| (row.pool_id, row.cost))
        .collect())
}
