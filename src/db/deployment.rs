//! The `deployment` table.

use chrono::{DateTime, Utc};
use sqlx::PgConnection;

use super::{Db, Result};
use crate::keys::KeyId;

#[derive(sqlx::FromRow)]
pub struct Deployment {
    pub id: String,
    pub key_id: KeyId,
    pub key_changed_at: Option<DateTime<Utc>>,
    pub version: i64,
    /// When a node of format 1, whose tokens name no deployment, was last known to be running.
    pub unbound_tokens_at: Option<DateTime<Utc>>,
}

pub async fn find(db: &Db) -> Result<Option<Deployment>> {
    sqlx::query_as("SELECT id, key_id, key_changed_at, version, unbound_tokens_at FROM deployment")
        .fetch_optional(db)
        .await
}

pub async fn get(db: &Db) -> Result<Deployment> {
    find(db).await?.ok_or(sqlx::Error::RowNotFound)
}

/// Sets up a new database with its first pool. Of several racing processes, one wins.
pub async fn create(db: &Db, key_id: KeyId, pool: &str, target: i64) -> Result<Deployment> {
    sqlx::query(
        "WITH created AS (
             INSERT INTO deployment (id, key_id) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING id
         )
         INSERT INTO pools (name, kind, target) SELECT $3, $3, $4 FROM created",
    )
    .bind(new_id())
    .bind(key_id)
    .bind(pool)
    .bind(target)
    .execute(db)
    .await?;
    get(db).await
}

pub fn new_id() -> String {
    hex::encode(rand::random::<[u8; 8]>())
}

pub async fn rename(transaction: &mut PgConnection, id: &str) -> Result<()> {
    let rename = sqlx::query("UPDATE deployment SET id = $1").bind(id);
    rename.execute(transaction).await.map(drop)
}

/// Names the key to seal with, and has the workers replace every pack that may be under another.
pub async fn change_key(db: &Db, key_id: KeyId) -> Result<()> {
    let mut transaction = db.begin().await?;
    // Pools before the deployment, in the order of every other change to a pool.
    sqlx::query(
        "UPDATE pools SET revision = revision + 1
         WHERE (SELECT key_id FROM deployment) <> $1 OR EXISTS (
             SELECT FROM packs
             WHERE pool_id = pools.id AND packs.revision = pools.revision AND state <> 'done' AND key_id <> $1
         )",
    )
    .bind(key_id)
    .execute(&mut *transaction)
    .await?;
    sqlx::query("UPDATE deployment SET key_id = $1, key_changed_at = now() WHERE key_id <> $1")
        .bind(key_id)
        .execute(&mut *transaction)
        .await?;
    transaction.commit().await
}

/// Finished ones count too: the sweeper needs their key to find their answer rows.
pub async fn packs_under_other_keys(db: &Db) -> Result<i64> {
    sqlx::query_scalar("SELECT count(*) FROM packs WHERE key_id <> (SELECT key_id FROM deployment)")
        .fetch_one(db)
        .await
}
