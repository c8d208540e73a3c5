//! Opens connections and brings the schema up to date.

use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use sqlx::{
    ConnectOptions, Connection, PgConnection,
    migrate::{MigrateError, Migrator},
    postgres::{PgConnectOptions, PgPoolOptions},
};
use tokio::time::timeout;

use super::{Db, Result};

/// Long enough for a TLS handshake on a busy server, short enough that a request fails promptly.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// A connection that has been unused this long may have been closed, so it is checked first.
pub const TRUSTED_IDLE: Duration = Duration::from_secs(1);

pub fn parse_url(url: &str) -> anyhow::Result<PgConnectOptions> {
    let advice = "database.url (STOCKADE_DATABASE__URL) must look like postgres://user:password@host/database";
    ensure!(
        url.starts_with("postgres://") || url.starts_with("postgresql://"),
        advice
    );
    Ok(url
        .parse::<PgConnectOptions>()
        .context(advice)?
        .application_name("stockade")
        .disable_statement_logging())
}

/// Says where the database is, without its password.
pub fn describe(options: &PgConnectOptions) -> String {
    let host = options
        .get_socket()
        .map_or(options.get_host().to_owned(), |path| {
            path.display().to_string()
        });
    format!(
        "{host}:{}/{}",
        options.get_port(),
        options.get_database().unwrap_or(options.get_username())
    )
}

/// Whether the error can end by itself, as when the server is still starting.
pub fn is_passing(error: &sqlx::Error) -> bool {
    match error {
        sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut => true,
        // Class 57 is "starting up" and "shutting down"; class 53 is "too many connections".
        sqlx::Error::Database(error) => error
            .code()
            .is_some_and(|code| code.starts_with("57") || code.starts_with("53")),
        _ => false,
    }
}

/// Dropping a future does not stop its query, and a cut network gives no error by itself.
pub async fn within<T>(limit: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    timeout(limit, work)
        .await
        .unwrap_or_else(|_| Err(std::io::Error::from(std::io::ErrorKind::TimedOut).into()))
}

pub async fn single(options: &PgConnectOptions) -> Result<PgConnection> {
    within(CONNECT_TIMEOUT, async {
        let mut connection = options.connect().await?;
        prepare(&mut connection).await?;
        Ok(connection)
    })
    .await
}

/// Spending looks rows up by key in tables that swing between empty and huge. A plan made from
/// the statistics of an empty one would scan it whole, so one index plan is fixed from the start.
pub async fn for_spending(options: &PgConnectOptions) -> Result<PgConnection> {
    let mut connection = single(options).await?;
    let sql = "SET enable_seqscan = off; SET enable_bitmapscan = off; SET plan_cache_mode = force_generic_plan";
    sqlx::Executor::execute(&mut connection, sql).await?;
    Ok(connection)
}

pub async fn ping(connection: &mut PgConnection) -> Result<()> {
    within(Duration::from_secs(2), connection.ping()).await
}

/// A spend that a crash could undo would not be single use, so commits are always synchronous.
async fn prepare(connection: &mut PgConnection) -> Result<()> {
    let sql = "SET statement_timeout = '10s';
               SET idle_in_transaction_session_timeout = '10s';
               SET jit = off;
               SET client_min_messages = warning;
               SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";
    sqlx::Executor::execute(connection, sql).await.map(drop)
}

pub fn pool(options: PgConnectOptions, size: u32) -> Db {
    PgPoolOptions::new()
        .max_connections(size)
        .acquire_timeout(CONNECT_TIMEOUT)
        .acquire_slow_threshold(CONNECT_TIMEOUT)
        .after_connect(|connection, _| Box::pin(prepare(connection)))
        // The pool's own checks have no time limit, so a cut network would use up every slot.
        .test_before_acquire(false)
        .before_acquire(|connection, about| {
            Box::pin(async move {
                if about.idle_for > TRUSTED_IDLE {
                    ping(connection).await?;
                }
                Ok(true)
            })
        })
        .after_release(|connection, _| {
            Box::pin(async move { ping(connection).await.map(|()| true) })
        })
        .connect_lazy_with(options)
}

static MIGRATIONS: Migrator = sqlx::migrate!();

pub fn newest_schema() -> i64 {
    MIGRATIONS.iter().last().map_or(0, |last| last.version)
}

pub async fn migrate(connection: PgConnection) -> anyhow::Result<()> {
    migrate_to(connection, newest_schema()).await
}

/// Takes the connection because a failed migration keeps its advisory lock until it is closed.
pub async fn migrate_to(mut connection: PgConnection, version: i64) -> anyhow::Result<()> {
    sqlx::query("SET statement_timeout = 0")
        .execute(&mut connection)
        .await?;
    let result = MIGRATIONS.run_to(version, &mut connection).await;
    let _ = connection.close().await;
    result.map_err(|error| match error {
        MigrateError::VersionMissing(version) => anyhow!(
            "the database has schema version {version}, which this release of Stockade does not know; \
             run the newer release that created it"
        ),
        other => anyhow!(other).context(
            "cannot create or update Stockade's tables; it needs a database of its own, and the right to create tables there",
        ),
    })
}
