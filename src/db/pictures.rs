//! The `pictures` table.

use super::{Db, Result};

pub async fn count(db: &Db) -> Result<i64> {
    sqlx::query_scalar("SELECT count(*) FROM pictures")
        .fetch_one(db)
        .await
}
