//! Statements that only `stockade bench` runs, on its scratch database.

use futures_util::stream::BoxStream;
use sqlx::{ConnectOptions, Executor, PgConnection};

use super::{Db, Result, answers::AnswerKey};

/// A connection with none of the service's time limits.
pub async fn patient(db: &Db) -> Result<PgConnection> {
    db.route().options.connect().await
}

pub fn answers(connection: &mut PgConnection) -> BoxStream<'_, Result<(AnswerKey, Vec<u8>)>> {
    sqlx::query_as("SELECT key, sealed FROM answers").fetch(connection)
}

/// Until the connection is dropped, no dead row can be cleared away, as during a backup.
pub async fn hold_transaction(db: &Db) -> Result<PgConnection> {
    let mut connection = patient(db).await?;
    connection
        .execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_current_xact_id()")
        .await?;
    Ok(connection)
}

/// In bytes, indexes included.
pub async fn size(db: &Db) -> Result<i64> {
    sqlx::query_scalar("SELECT pg_database_size(current_database())")
        .fetch_one(db)
        .await
}
