//! The `rotation_schedules` table. Its times come from the database's clock, not from a node's.

use chrono::{DateTime, Utc};
use sqlx::{PgConnection, PgExecutor};

use super::{Db, Result};

pub async fn now(db: impl PgExecutor<'_>) -> Result<DateTime<Utc>> {
    sqlx::query_scalar("SELECT clock_timestamp()")
        .fetch_one(db)
        .await
}

/// The time now, and that of the schedule's next run if it has a row.
pub async fn read(db: &Db, schedule: &str) -> Result<(DateTime<Utc>, Option<DateTime<Utc>>)> {
    sqlx::query_as("SELECT now(), (SELECT next_run FROM rotation_schedules WHERE schedule = $1)")
        .bind(schedule)
        .fetch_one(db)
        .await
}

pub async fn create(db: &Db, schedule: &str, first_run: DateTime<Utc>) -> Result<()> {
    let insert =
        sqlx::query("INSERT INTO rotation_schedules VALUES ($1, $2) ON CONFLICT DO NOTHING");
    let insert = insert.bind(schedule).bind(first_run);
    insert.execute(db).await.map(drop)
}

/// False when the run is no longer due, because another node has made it.
pub async fn advance(db: &mut PgConnection, schedule: &str, to: DateTime<Utc>) -> Result<bool> {
    let update = sqlx::query(
        "UPDATE rotation_schedules SET next_run = $2 WHERE schedule = $1 AND next_run <= now()",
    );
    let done = update.bind(schedule).bind(to).execute(db).await?;
    Ok(done.rows_affected() == 1)
}

/// Each schedule then starts afresh. Otherwise going back to an earlier one would find a run overdue.
pub async fn forget_all(db: &mut PgConnection) -> Result<()> {
    let delete = sqlx::query("DELETE FROM rotation_schedules");
    delete.execute(db).await.map(drop)
}
