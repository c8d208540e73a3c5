//! The `answers` table.

use sqlx::PgConnection;

use super::{Db, Result};

pub type AnswerKey = [u8; 16];

pub async fn insert(connection: &mut PgConnection, rows: &[(AnswerKey, Vec<u8>)]) -> Result<()> {
    let (keys, sealed): (Vec<&[u8]>, Vec<&[u8]>) = rows
        .iter()
        .map(|(key, sealed)| (&key[..], &sealed[..]))
        .unzip();
    // Stored in key order, so that a row's place in a dump says nothing about its entry.
    sqlx::query("INSERT INTO answers SELECT * FROM unnest($1::bytea[], $2::bytea[]) ORDER BY 1")
        .bind(keys)
        .bind(sealed)
        .execute(connection)
        .await
        .map(drop)
}

/// Deletes the rows and returns them. Of any number of racing callers, one gets each row.
pub async fn spend(
    connection: &mut PgConnection,
    keys: &[AnswerKey],
) -> Result<Vec<(AnswerKey, Vec<u8>)>> {
    sqlx::query_as("DELETE FROM answers WHERE key = ANY($1) RETURNING key, sealed")
        .bind(keys)
        .fetch_all(connection)
        .await
}

pub async fn peek(db: &Db, key: AnswerKey) -> Result<Option<Vec<u8>>> {
    sqlx::query_scalar("SELECT sealed FROM answers WHERE key = $1")
        .bind(key)
        .fetch_optional(db)
        .await
}

pub async fn delete(connection: &mut PgConnection, keys: &[AnswerKey]) -> Result<()> {
    sqlx::query("DELETE FROM answers WHERE key = ANY($1)")
        .bind(keys)
        .execute(connection)
        .await
        .map(drop)
}
