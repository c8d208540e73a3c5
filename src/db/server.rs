//! What PostgreSQL says about itself.

use chrono::{DateTime, Utc};

use super::{Db, Result};

#[derive(sqlx::FromRow)]
pub struct Server {
    pub version: String,
    pub fsync: bool,
    pub autovacuum: bool,
    /// What a session has before Stockade sets it.
    pub synchronous_commit: String,
    /// Whether commits wait for a standby.
    pub is_synchronous: bool,
    /// How many standbys and other readers of the log are connected.
    pub replicas: i64,
}

pub async fn describe(db: &Db) -> Result<Server> {
    sqlx::query_as(
        "SELECT split_part(current_setting('server_version'), ' ', 1) AS version,
                current_setting('fsync')::boolean AS fsync,
                current_setting('autovacuum')::boolean AS autovacuum,
                (SELECT reset_val FROM pg_settings WHERE name = 'synchronous_commit') AS synchronous_commit,
                current_setting('synchronous_standby_names') <> '' AS is_synchronous,
                (SELECT count(*) FROM pg_stat_replication) AS replicas",
    )
    .fetch_one(db)
    .await
}

pub async fn clock(db: &Db) -> Result<DateTime<Utc>> {
    sqlx::query_scalar("SELECT clock_timestamp()")
        .fetch_one(db)
        .await
}
