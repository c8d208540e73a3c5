//! Copies whole tables out and in, for backups. The tables come from the catalogue, so that a new
//! one cannot be forgotten.

use bytes::Bytes;
use futures_util::stream::BoxStream;
use serde::{Deserialize, Serialize};
use sqlx::{AssertSqlSafe, Executor, PgConnection, PgTransaction};
use tokio::io::AsyncRead;

use super::{Db, Result, session::NO_TIME_LIMITS};

/// What would be wrong or useless by the time that it was restored. Loading `packs` makes `tallies`.
const LEFT_OUT: [&str; 8] = [
    "_sqlx_migrations",
    "answers",
    "spent",
    "nodes",
    "processes",
    "tallies",
    "job_panics",
    "count_changes",
];

#[derive(Debug, Clone, Serialize, Deserialize, sqlx::FromRow)]
pub struct Table {
    pub name: String,
    pub columns: Vec<String>,
}

impl Table {
    fn with_columns(&self) -> String {
        let columns: Vec<String> = self.columns.iter().map(|name| quoted(name)).collect();
        format!("{} ({})", quoted(&self.name), columns.join(", "))
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// Lifts the time limits, and fixes the formats that a server's own settings could change.
async fn prepare_to_copy(transaction: &mut PgConnection) -> Result<()> {
    transaction.execute(NO_TIME_LIMITS).await?;
    let formats = "SET LOCAL datestyle = ISO; SET LOCAL intervalstyle = postgres; SET LOCAL extra_float_digits = 3";
    transaction.execute(formats).await.map(drop)
}

/// Everything that the transaction reads is of one instant.
pub async fn freeze(db: &Db) -> Result<PgTransaction<'static>> {
    let route = db.route();
    let mut transaction = route
        .pool
        .begin_with(route.general.begin_snapshot())
        .await?;
    prepare_to_copy(&mut transaction).await?;
    Ok(transaction)
}

pub async fn schema_version(connection: &mut PgConnection) -> Result<i64> {
    sqlx::query_scalar("SELECT max(version) FROM _sqlx_migrations")
        .fetch_one(connection)
        .await
}

/// Each comes after those that it refers to.
pub async fn tables(connection: &mut PgConnection) -> Result<Vec<Table>> {
    sqlx::query_as(
        "WITH RECURSIVE ranked (id, depth) AS (
             SELECT oid, 0 FROM pg_class
             WHERE relkind = 'r' AND relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = 'deployment'::regclass)
             UNION SELECT conrelid, depth + 1 FROM ranked JOIN pg_constraint ON confrelid = id
             WHERE conrelid <> id AND depth < 16
         )
         SELECT relname::text AS name, ARRAY(
             SELECT attname::text FROM pg_attribute
             WHERE attrelid = id AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum
         ) AS columns
         FROM ranked JOIN pg_class ON oid = id WHERE relname <> ALL($1) GROUP BY id, relname ORDER BY max(depth), relname",
    )
    .bind(LEFT_OUT)
    .fetch_all(connection)
    .await
}

/// The last value of each sequence that has been used.
pub async fn sequences(connection: &mut PgConnection) -> Result<Vec<(String, i64)>> {
    sqlx::query_as(
        "SELECT sequencename::text, last_value FROM pg_sequences
         WHERE schemaname = current_schema() AND last_value IS NOT NULL",
    )
    .fetch_all(connection)
    .await
}

pub async fn set_sequence(connection: &mut PgConnection, name: &str, value: i64) -> Result<()> {
    sqlx::query("SELECT setval($1::regclass, $2)")
        .bind(quoted(name))
        .bind(value)
        .execute(connection)
        .await
        .map(drop)
}

pub async fn copy_out<'a>(
    connection: &'a mut PgConnection,
    table: &Table,
) -> Result<BoxStream<'a, Result<Bytes>>> {
    let statement = format!("COPY {} TO STDOUT", table.with_columns());
    connection.copy_out_raw(&statement).await
}

/// Whether a deployment has been set up here. The tables need not exist.
pub async fn is_in_use(connection: &mut PgConnection) -> Result<bool> {
    let migrated = sqlx::query_scalar("SELECT to_regclass('deployment') IS NOT NULL");
    Ok(migrated.fetch_one(&mut *connection).await?
        && sqlx::query_scalar("SELECT EXISTS (SELECT FROM deployment)")
            .fetch_one(connection)
            .await?)
}

/// Removes the rows that migrations put in, unless the database is in use. A process that starts
/// meanwhile waits for the transaction.
pub async fn clear_if_unused(transaction: &mut PgConnection, tables: &[Table]) -> Result<bool> {
    prepare_to_copy(transaction).await?;
    transaction.execute("LOCK deployment").await?;
    if is_in_use(transaction).await? {
        return Ok(false);
    }
    for table in tables.iter().rev() {
        let delete = format!("DELETE FROM {}", quoted(&table.name));
        transaction.execute(AssertSqlSafe(delete)).await?;
    }
    Ok(true)
}

pub async fn copy_in(
    transaction: &mut PgConnection,
    table: &Table,
    rows: impl AsyncRead + Unpin,
) -> Result<()> {
    let statement = format!("COPY {} FROM STDIN", table.with_columns());
    let mut copy = transaction.copy_in_raw(&statement).await?;
    copy.read_from(rows).await?;
    copy.finish().await.map(drop)
}

/// A database from the past has forgotten what was handed out and spent since. So its packs are
/// given up for lost, and its sites get ids that none has had: every challenge and pass names its
/// site's id, and is refused from now on. Ids count up from 1, or from the clock at a restore.
pub async fn void_the_past(transaction: &mut PgConnection) -> Result<()> {
    prepare_to_copy(transaction).await?;
    let sql = "UPDATE packs SET state = 'done', lost = lost OR state IN ('ready', 'held'), keep_until = now();
         SELECT setval(pg_get_serial_sequence('sites', 'id'),
                       greatest(max(id), (extract(epoch FROM now()) * 1000)::bigint)) FROM sites;
         UPDATE sites SET id = DEFAULT";
    transaction.execute(sql).await.map(drop)
}
