//! The `spent` table.

use chrono::{DateTime, Utc};
use sqlx::PgConnection;

use super::{Db, Result};

/// Something that may be used once before it expires.
#[derive(Clone, Copy)]
pub struct Use {
    pub id: [u8; 16],
    pub expires_at: DateTime<Utc>,
    pub retry_key: Option<[u8; 32]>,
}

/// Records the uses and returns the ids of those that are first. The database's clock has a say
/// in expiry because it decides when rows are swept: a node with a slow clock cannot accept
/// something again after its row has gone.
pub async fn record(connection: &mut PgConnection, uses: &[Use]) -> Result<Vec<[u8; 16]>> {
    // One order on every node, so that overlapping batches cannot deadlock.
    sqlx::query_scalar(
        "INSERT INTO spent (expires_at, id, retry_key)
         SELECT expires_at, id, retry_key
         FROM unnest($1::timestamptz[], $2::bytea[], $3::bytea[]) WITH ORDINALITY AS given (expires_at, id, retry_key, place)
         WHERE expires_at > now() ORDER BY id, place
         ON CONFLICT DO NOTHING RETURNING id",
    )
    .bind(uses.iter().map(|used| used.expires_at).collect::<Vec<_>>())
    .bind(uses.iter().map(|used| used.id).collect::<Vec<_>>())
    .bind(uses.iter().map(|used| used.retry_key).collect::<Vec<_>>())
    .fetch_all(connection)
    .await
}

/// Whether the first use had the same retry key as this one.
pub async fn is_retry(db: &Db, used: Use) -> Result<bool> {
    sqlx::query_scalar(
        "SELECT EXISTS (SELECT FROM spent WHERE expires_at = $1 AND id = $2 AND retry_key = $3)",
    )
    .bind(used.expires_at)
    .bind(used.id)
    .bind(used.retry_key)
    .fetch_one(db)
    .await
}

/// Waits out the statement timeout, so that no `record` that began before the expiry still runs.
pub async fn delete_expired(db: &Db, limit: i64) -> Result<u64> {
    let deleted = sqlx::query(
        "DELETE FROM spent WHERE ctid = ANY (ARRAY(
             SELECT ctid FROM spent WHERE expires_at < now() - interval '10 s'
             ORDER BY expires_at LIMIT $1 FOR UPDATE SKIP LOCKED
         ))",
    );
    Ok(deleted.bind(limit).execute(db).await?.rows_affected())
}
