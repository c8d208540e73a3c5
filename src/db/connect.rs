//! Time limits for talking to the database, and which of its errors end by themselves.

use std::time::Duration;

use sqlx::{Connection, PgConnection, Result};
use tokio::time::timeout;

/// Long enough for a TLS handshake on a busy server, short enough that a request fails promptly.
pub const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// A connection that has been unused this long may have been closed, so it is checked first.
pub const TRUSTED_IDLE: Duration = Duration::from_secs(1);
const PING_TIMEOUT: Duration = Duration::from_secs(2);

/// SQLSTATE codes.
pub const DEADLOCK: &str = "40P01";
pub const LOCK_TIMEOUT: &str = "55P03";
pub const READ_ONLY: &str = "25006";

/// PgBouncer gives one code for everything, so only its words tell an outage from a mistake.
const POOLER_OUTAGES: [&str; 4] = [
    "cannot connect to server",
    "server login has been failing",
    "no more connections allowed",
    "query_wait_timeout",
];

pub fn has_code(error: &sqlx::Error, code: &str) -> bool {
    let given = error.as_database_error().and_then(|error| error.code());
    given.is_some_and(|given| given.starts_with(code))
}

/// Whether the error can end by itself, as when the server is still starting.
pub fn is_passing(error: &sqlx::Error) -> bool {
    match error {
        // A certificate that is refused comes as invalid data.
        sqlx::Error::Io(cause) => cause.kind() != std::io::ErrorKind::InvalidData,
        sqlx::Error::PoolTimedOut => true,
        // Class 57 is "starting up" and "shutting down"; class 53 is "too many connections".
        sqlx::Error::Database(cause) => {
            let says = |words: &&str| cause.message().contains(words);
            has_code(error, "57") || has_code(error, "53") || POOLER_OUTAGES.iter().any(says)
        }
        _ => false,
    }
}

/// Dropping a future does not stop its query, and a cut network gives no error by itself.
pub async fn within<T>(limit: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    timeout(limit, work)
        .await
        .unwrap_or_else(|_| Err(std::io::Error::from(std::io::ErrorKind::TimedOut).into()))
}

pub async fn ping(connection: &mut PgConnection) -> Result<()> {
    within(PING_TIMEOUT, connection.ping()).await
}
