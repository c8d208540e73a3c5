//! Finds the server that takes writes among the hosts of `database.url`.

use std::fmt;

use sqlx::{
    AssertSqlSafe, ConnectOptions, Connection, Executor, PgConnection, Result, Row,
    postgres::PgConnectOptions,
};

use super::{
    connect::{self, within},
    session::BEGIN,
    url::{DatabaseUrl, Host, PoolMode},
};

pub struct Primary {
    /// Its place among the URL's hosts.
    pub index: usize,
    pub options: PgConnectOptions,
    pub mode: PoolMode,
}

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("it is read-only")]
    ReadOnly,
    #[error(transparent)]
    Failed(#[from] sqlx::Error),
}

/// Each host, and why it would not do.
#[derive(Debug, thiserror::Error)]
pub struct NoPrimary(Vec<(String, Refusal)>);

impl NoPrimary {
    pub fn found_read_only(&self) -> bool {
        (self.0.iter()).any(|(_, refusal)| matches!(refusal, Refusal::ReadOnly))
    }

    /// Whether waiting may help. A read-only server may be about to be promoted.
    pub fn is_passing(&self) -> bool {
        self.0.iter().any(|(_, refusal)| match refusal {
            Refusal::ReadOnly => true,
            Refusal::Failed(error) => connect::is_passing(error),
        })
    }
}

impl fmt::Display for NoPrimary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let each = (self.0.iter()).map(|(host, refusal)| format!("at {host}: {refusal}"));
        let each: Vec<String> = each.collect();
        write!(out, "cannot connect to the database {}", each.join("; or "))
    }
}

/// Tries the hosts in turn from `first` on, so that a node stays with a server that still works.
pub async fn find(url: &DatabaseUrl, first: usize) -> Result<Primary, NoPrimary> {
    let mut refusals = Vec::new();
    for index in (first..url.hosts.len()).chain(0..first) {
        let host = &url.hosts[index];
        let refusal = match within(url.connect_timeout, inspect(host)).await {
            Ok(found) if found.is_read_only => Refusal::ReadOnly,
            Ok(found) => {
                let mode = url.pool_mode.unwrap_or(found.mode);
                let options = match mode {
                    PoolMode::Session => found.options,
                    PoolMode::Transaction => found.options.statement_cache_capacity(0),
                };
                return Ok(Primary {
                    index,
                    options,
                    mode,
                });
            }
            Err(error) => error.into(),
        };
        refusals.push((host.describe(), refusal));
    }
    Err(NoPrimary(refusals))
}

/// Whether the host replies to a new connection at all, even if only to refuse it.
pub async fn answers(url: &DatabaseUrl, index: usize) -> bool {
    let greeting = async { start_up(&url.hosts[index]).await?.0.close().await };
    let greeted = within(url.connect_timeout, greeting).await;
    !matches!(greeted, Err(sqlx::Error::Io(_)))
}

struct Inspection {
    options: PgConnectOptions,
    is_read_only: bool,
    mode: PoolMode,
}

/// A server marks the settings of its own client's start-up message as from the `client`. A pooler
/// opened the session itself and passes them on with `SET`. No pooler says which mode it is in,
/// so each is taken to be in transaction mode, whose rules hold in the other one too.
async fn inspect(host: &Host) -> Result<Inspection> {
    let (mut connection, options) = start_up(host).await?;
    let sql = format!(
        "{BEGIN}; SELECT current_setting('transaction_read_only')::boolean, bool_and(source = 'client')
         FROM pg_settings WHERE name IN ('application_name', 'DateStyle', 'TimeZone'); COMMIT"
    );
    let row = connection.fetch_one(AssertSqlSafe(sql)).await?;
    let _ = connection.close().await;
    Ok(Inspection {
        options: options.clone(),
        is_read_only: row.try_get(0)?,
        mode: match row.try_get(1)? {
            true => PoolMode::Session,
            false => PoolMode::Transaction,
        },
    })
}

async fn start_up(host: &Host) -> Result<(PgConnection, &PgConnectOptions)> {
    match (host.options.connect().await, &host.without_options) {
        (Err(sqlx::Error::Database(error)), Some(plain))
            if error.message().contains("unsupported startup parameter") =>
        {
            Ok((plain.connect().await?, plain))
        }
        (connection, _) => Ok((connection?, &host.options)),
    }
}
