//! The `library` table.

use sqlx::{PgConnection, PgExecutor, types::Json};

use super::{Db, Result};
use crate::settings::policy::PolicyValues;

pub async fn version(db: &Db) -> Result<i64> {
    sqlx::query_scalar("SELECT version FROM library")
        .fetch_one(db)
        .await
}

/// Makes every node read the withdrawn pictures again.
pub async fn announce(db: &mut PgConnection) -> Result<()> {
    let update = sqlx::query("UPDATE library SET version = version + 1");
    update.execute(db).await.map(drop)
}

pub async fn has_edition(db: impl PgExecutor<'_>, edition: i64) -> Result<bool> {
    sqlx::query_scalar("SELECT $1 = ANY(starter_editions) FROM library")
        .bind(edition)
        .fetch_one(db)
        .await
}

pub async fn add_edition(db: &mut PgConnection, edition: i64) -> Result<()> {
    let update = sqlx::query("UPDATE library SET starter_editions = starter_editions || $1");
    update.bind(edition).execute(db).await.map(drop)
}

pub async fn has_starter(db: &Db) -> Result<bool> {
    let query = sqlx::query_scalar("SELECT starter FROM library");
    query.fetch_one(db).await
}

pub async fn rotation(db: impl PgExecutor<'_>) -> Result<PolicyValues> {
    let query = sqlx::query_scalar("SELECT rotation FROM library");
    query.fetch_one(db).await.map(|Json(values)| values)
}

pub async fn set_rotation(db: &mut PgConnection, values: &PolicyValues) -> Result<()> {
    let update = sqlx::query("UPDATE library SET rotation = $1").bind(Json(values));
    update.execute(db).await.map(drop)
}
