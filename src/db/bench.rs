//! Statements that only `stockade bench` runs, on its scratch database.

use futures_util::stream::BoxStream;
use sqlx::{ConnectOptions, Executor, PgConnection};

use super::{Db, Result, answers::AnswerKey, packs::PackId};

/// A connection with none of the service's time limits.
pub async fn patient(db: &Db) -> Result<PgConnection> {
    db.route().options.connect().await
}

pub fn answers(connection: &mut PgConnection) -> BoxStream<'_, Result<(AnswerKey, Vec<u8>)>> {
    sqlx::query_as("SELECT key, sealed FROM answers").fetch(connection)
}

pub async fn answers_with(db: &Db, keys: &[AnswerKey]) -> Result<Vec<(AnswerKey, Vec<u8>)>> {
    let query = sqlx::query_as("SELECT key, sealed FROM answers WHERE key = ANY($1)");
    query.bind(keys).fetch_all(db).await
}

/// The id and the number of entries of each pack that is published and not yet finished.
pub async fn unserved_packs(db: &Db) -> Result<Vec<(PackId, i32)>> {
    let sql = "SELECT id, entries FROM packs WHERE state IN ('ready', 'held')";
    sqlx::query_as(sql).fetch_all(db).await
}

/// The ids of the server processes that serve every other connection to the scratch database.
pub async fn other_sessions(db: &Db) -> Result<Vec<i32>> {
    let sql = "SELECT pid FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()";
    sqlx::query_scalar(sql)
        .fetch_all(&mut patient(db).await?)
        .await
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

/// The same, of the tables that grow with the buffer.
pub async fn buffer_size(db: &Db) -> Result<i64> {
    sqlx::query_scalar("SELECT pg_total_relation_size('packs') + pg_total_relation_size('answers')")
        .fetch_one(db)
        .await
}

#[derive(sqlx::FromRow)]
pub struct Session {
    /// The id of the server process that serves the connection.
    pub process: i32,
    /// How many bytes the server has written to its write-ahead log.
    pub log_position: i64,
}

pub async fn session(connection: &mut PgConnection) -> Result<Session> {
    let sql = "SELECT pg_backend_pid() AS process, (pg_current_wal_insert_lsn() - '0/0')::bigint AS log_position";
    sqlx::query_as(sql).fetch_one(connection).await
}

pub async fn object_bytes_per_entry(db: &Db) -> Result<f64> {
    sqlx::query_scalar(
        "SELECT (sum(bytes) / sum(entries))::float8 FROM packs WHERE state = 'ready'",
    )
    .fetch_one(db)
    .await
}

pub async fn is_swept(db: &Db) -> Result<bool> {
    sqlx::query_scalar("SELECT NOT EXISTS (SELECT FROM packs) AND NOT EXISTS (SELECT FROM spent)")
        .fetch_one(db)
        .await
}

pub async fn vacuum_buffer(db: &Db) -> Result<()> {
    let mut connection = patient(db).await?;
    let vacuum = connection.execute("VACUUM answers, spent, packs");
    vacuum.await.map(drop)
}

/// Rows of ready packs with no objects and no answers, made over the last five days.
pub async fn add_packs(db: &Db, pool_id: i64, packs: i64, entries: i64) -> Result<()> {
    let mut connection = patient(db).await?;
    sqlx::query(
        "INSERT INTO packs (id, pool_id, revision, state, entries, created_at)
         SELECT decode(md5(number::text), 'hex'), id, revision, 'ready', $3, now() - interval '5 days' * (1 - number::float8 / $2)
         FROM pools, generate_series(1, $2) AS number WHERE id = $1",
    )
    .bind(pool_id)
    .bind(packs)
    .bind(entries)
    .execute(&mut connection)
    .await?;
    // A buffer that large takes hours to fill, in which merging and autovacuum would have run.
    super::stock::merge_tallies(db).await?;
    connection.execute("VACUUM ANALYZE").await.map(drop)
}

#[derive(sqlx::FromRow)]
pub struct SiteCopy {
    pub sitekey: String,
    pub host: String,
}

/// Replaces every other site with `count` copies of this one, each on a host of its own.
pub async fn copy_site(db: &Db, sitekey: &str, count: i64) -> Result<Vec<SiteCopy>> {
    let mut connection = patient(db).await?;
    let clear = sqlx::query("DELETE FROM sites WHERE sitekey <> $1").bind(sitekey);
    clear.execute(&mut connection).await?;
    sqlx::query_as(
        "WITH copies AS (
             INSERT INTO sites OVERRIDING USER VALUE
             SELECT copy.* FROM sites, generate_series(1, $2) AS number, jsonb_populate_record(sites, jsonb_build_object(
                 'name', 'copy-' || number, 'sitekey', left(sites.sitekey, -8) || lpad(number::text, 8, '0'),
                 'secret_hash', sha256(number::text::bytea), 'hosts', ARRAY['shop' || number || '.example']
             )) AS copy
             WHERE sites.sitekey = $1 RETURNING id, sitekey, hosts[1] AS host
         ), pooled AS (
             INSERT INTO site_pools (site_id, pool_id, position)
             SELECT copies.id, pool_id, position FROM copies, site_pools
         )
         SELECT sitekey, host FROM copies"
    )
    .bind(sitekey)
    .bind(count)
    .fetch_all(&mut connection)
    .await
}
