//! The `changes` table.

use chrono::{DateTime, Utc};
use serde::Serialize;
use serde_json::Value;
use sqlx::PgExecutor;
use utoipa::ToSchema;

use super::{Db, Result};

#[derive(Serialize, ToSchema, sqlx::FromRow)]
pub struct Change {
    pub id: i64,
    #[schema(value_type = String, format = DateTime)]
    pub at: DateTime<Utc>,
    pub operator: String,
    /// `command` or `api`.
    pub via: String,
    /// Such as `site.set`.
    pub action: String,
    pub subject: String,
    #[schema(value_type = Object)]
    pub detail: Value,
}

pub struct NewChange<'a> {
    pub operator: &'a str,
    pub via: &'a str,
    pub action: &'a str,
    pub subject: &'a str,
    pub detail: Value,
}

pub async fn add(db: impl PgExecutor<'_>, change: NewChange<'_>) -> Result<()> {
    sqlx::query(
        "INSERT INTO changes (operator, via, action, subject, detail) VALUES ($1, $2, $3, $4, $5)",
    )
    .bind(change.operator)
    .bind(change.via)
    .bind(change.action)
    .bind(change.subject)
    .bind(change.detail)
    .execute(db)
    .await
    .map(drop)
}

/// Newest first.
pub async fn latest(db: &Db, before: Option<i64>, limit: i64) -> Result<Vec<Change>> {
    sqlx::query_as(
        "SELECT id, at, operator, via, action, subject, detail FROM changes WHERE id < $1 ORDER BY id DESC LIMIT $2",
    )
    .bind(before.unwrap_or(i64::MAX))
    .bind(limit)
    .fetch_all(db)
    .await
}
