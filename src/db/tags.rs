//! The `tags` table.

use sqlx::PgConnection;

use super::Result;

pub type TagKey = [u8; 16];

pub async fn find(db: &mut PgConnection, keys: &[TagKey]) -> Result<Vec<(TagKey, Vec<u8>)>> {
    sqlx::query_as("SELECT key, sealed FROM tags WHERE key = ANY($1)")
        .bind(keys)
        .fetch_all(db)
        .await
}

/// Rows go in by key, since the order of a dump could otherwise join them to their pictures.
pub async fn insert(db: &mut PgConnection, rows: Vec<(TagKey, Vec<u8>)>) -> Result<()> {
    let (keys, sealed): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    let insert = sqlx::query(
        "INSERT INTO tags (key, sealed) SELECT * FROM unnest($1::bytea[], $2::bytea[]) ORDER BY 1",
    );
    insert.bind(keys).bind(sealed).execute(db).await.map(drop)
}

pub async fn delete(db: &mut PgConnection, keys: &[TagKey]) -> Result<()> {
    let delete = sqlx::query("DELETE FROM tags WHERE key = ANY($1)");
    delete.bind(keys).execute(db).await.map(drop)
}
