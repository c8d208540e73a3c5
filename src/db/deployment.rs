//! The `deployment` table.

use super::{Db, Result};
use crate::keys::KeyId;

#[derive(sqlx::FromRow)]
pub struct Deployment {
    pub id: String,
    pub key_id: KeyId,
    pub version: i64,
}

pub async fn find(db: &Db) -> Result<Option<Deployment>> {
    sqlx::query_as("SELECT id, key_id, version FROM deployment")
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
    .bind(hex::encode(rand::random::<[u8; 8]>()))
    .bind(key_id)
    .bind(pool)
    .bind(target)
    .execute(db)
    .await?;
    get(db).await
}
