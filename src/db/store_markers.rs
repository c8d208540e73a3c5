//! The `store_markers` table, and the objects that the rest of the database names.

use super::{Db, Result, packs::PackId};

pub async fn get(db: &Db) -> Result<Option<i64>> {
    sqlx::query_scalar("SELECT marker FROM store_markers JOIN deployment ON id = deployment")
        .fetch_optional(db)
        .await
}

/// Returns the marker that stands, which is another process's if that came first.
pub async fn create(db: &Db, marker: i64) -> Result<i64> {
    sqlx::query_scalar(
        "INSERT INTO store_markers SELECT id, $1 FROM deployment
         ON CONFLICT (deployment) DO UPDATE SET marker = store_markers.marker RETURNING marker",
    )
    .bind(marker)
    .fetch_one(db)
    .await
}

pub async fn replace(db: &Db, marker: i64) -> Result<()> {
    let upsert = sqlx::query(
        "INSERT INTO store_markers SELECT id, $1 FROM deployment ON CONFLICT (deployment) DO UPDATE SET marker = $1",
    );
    upsert.bind(marker).execute(db).await.map(drop)
}

/// Packs whose objects must be in the store.
pub async fn some_packs(db: &Db, limit: i64) -> Result<Vec<PackId>> {
    sqlx::query_scalar("SELECT id FROM packs WHERE state IN ('ready', 'held') LIMIT $1")
        .bind(limit)
        .fetch_all(db)
        .await
}
