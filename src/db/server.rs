//! What PostgreSQL says about itself.

use chrono::{DateTime, Utc};
use sqlx::PgConnection;

use super::Result;

#[derive(sqlx::FromRow)]
pub struct Server {
    pub version: String,
    pub fsync: bool,
    pub autovacuum: bool,
    pub read_only: bool,
}

pub async fn describe(connection: &mut PgConnection) -> Result<Server> {
    sqlx::query_as(
        "SELECT split_part(current_setting('server_version'), ' ', 1) AS version,
                current_setting('fsync')::boolean AS fsync,
                current_setting('autovacuum')::boolean AS autovacuum,
                current_setting('transaction_read_only')::boolean AS read_only",
    )
    .fetch_one(connection)
    .await
}

pub async fn clock(connection: &mut PgConnection) -> Result<DateTime<Utc>> {
    sqlx::query_scalar("SELECT clock_timestamp()")
        .fetch_one(connection)
        .await
}
