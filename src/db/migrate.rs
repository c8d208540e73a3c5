//! Brings the schema up to date, while this release and the one before it keep running.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use sqlx::{
    Executor, PgConnection,
    migrate::{Migrate, MigrateError, Migration, Migrator},
};

use super::{
    Db,
    connect::{DEADLOCK, LOCK_TIMEOUT, has_code},
    session::NO_TIME_LIMITS,
    url::PoolMode,
};

static MIGRATIONS: Migrator = sqlx::migrate!();
const TABLE: &str = "_sqlx_migrations";

/// The last word in the name of a migration that only adds, so that earlier releases run on it.
/// A release refuses a database with any other migration that it does not know.
const ADDITIVE: &str = "additive";

/// Every query on a table queues behind a migration that waits for it, as it must during a backup.
/// So a migration waits only briefly, lets the queue pass, and tries again for about ten minutes.
const BRIEF_WAITS: &str = "SET LOCAL lock_timeout = '500ms'";
const PAUSE: Duration = Duration::from_millis(1500);
const TRIES: u32 = 300;

pub fn newest_schema() -> i64 {
    MIGRATIONS.iter().last().map_or(0, |last| last.version)
}

pub async fn to_newest(db: &Db) -> Result<()> {
    to(db, newest_schema()).await
}

/// Each migration has a transaction of its own, which also holds the lock.
pub async fn to(db: &Db, version: i64) -> Result<()> {
    let advice = "cannot create or update Stockade's tables; it needs a database or a schema of its own, \
                  and the right to create tables there";
    let mut tries = 0;
    loop {
        let mut transaction = db.begin().await.context(advice)?;
        let applied = lock_and_list(&mut transaction).await.context(advice)?;
        let Some(next) = next_migration(&applied, version)? else {
            transaction.commit().await.context(advice)?;
            // Behind a pooler a connection learns the types when it opens, which may have been
            // before this process or another had created them.
            if db.pool_mode() == PoolMode::Transaction {
                db.reconnect();
            }
            return Ok(());
        };
        transaction.execute(BRIEF_WAITS).await.context(advice)?;
        match transaction.apply(TABLE, next).await {
            Ok(_) => transaction.commit().await.context(advice)?,
            Err(MigrateError::ExecuteMigration(error, _))
                if tries < TRIES
                    && (has_code(&error, LOCK_TIMEOUT) || has_code(&error, DEADLOCK)) =>
            {
                if tries == 0 {
                    tracing::info!("waiting for other transactions to end, to update the tables");
                }
                tries += 1;
                drop(transaction);
                tokio::time::sleep(PAUSE).await;
            }
            Err(error) => return Err(error).context(advice),
        }
    }
}

#[derive(sqlx::FromRow)]
struct Applied {
    version: i64,
    description: String,
    checksum: Vec<u8>,
}

/// The lock has the number that sqlx's own migrator uses, which the first release ran.
async fn lock_and_list(transaction: &mut PgConnection) -> Result<Vec<Applied>> {
    transaction.execute(NO_TIME_LIMITS).await?;
    let name = sqlx::query_scalar("SELECT current_database()::text");
    let name: String = name.fetch_one(&mut *transaction).await?;
    sqlx::query("SELECT pg_advisory_xact_lock($1)")
        .bind(0x3d32_ad9e * i64::from(crc32fast::hash(name.as_bytes())))
        .execute(&mut *transaction)
        .await?;
    transaction.ensure_migrations_table(TABLE).await?;
    let list = "SELECT version, description, checksum FROM _sqlx_migrations ORDER BY version";
    Ok(sqlx::query_as(list).fetch_all(transaction).await?)
}

fn next_migration(applied: &[Applied], up_to: i64) -> Result<Option<&'static Migration>> {
    for done in applied {
        let version = done.version;
        match MIGRATIONS.iter().find(|known| known.version == version) {
            Some(known) => ensure!(
                *known.checksum == *done.checksum,
                "the database's schema version {version} is not the one that this release of Stockade has; \
                 give Stockade a database or a schema of its own"
            ),
            None => ensure!(
                is_additive(&done.description),
                "the database has schema version {version}, which this release of Stockade cannot run on; \
                 run the newer release that created it, or restore a backup from before the upgrade"
            ),
        }
    }
    let is_applied = |version| applied.iter().any(|done| done.version == version);
    Ok((MIGRATIONS.iter()).find(|known| known.version <= up_to && !is_applied(known.version)))
}

fn is_additive(description: &str) -> bool {
    description.rsplit(' ').next() == Some(ADDITIVE)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every release that reads these names knows the migrations up to this one.
    const FIRST_NAMED: i64 = 6;

    #[test]
    fn each_migration_says_whether_it_is_additive_and_an_additive_one_takes_nothing_away() {
        let takes_away = regex::Regex::new(
            r"(?i)\bDROP\s+(TABLE|COLUMN|VIEW|TYPE|FUNCTION)\b|\bRENAME\b|\bSET\s+NOT\s+NULL\b|\bALTER\s+(COLUMN\s+)?\w+\s+TYPE\b",
        )
        .unwrap();
        assert!(takes_away.is_match("ALTER TABLE sites DROP COLUMN hosts"));
        for migration in MIGRATIONS.iter().filter(|one| one.version >= FIRST_NAMED) {
            let name = &migration.description;
            if is_additive(name) {
                let lines = migration.sql.as_str().lines();
                let code: Vec<&str> = lines.filter_map(|line| line.split("--").next()).collect();
                assert!(!takes_away.is_match(&code.join("\n")), "{name}");
            } else {
                assert!(
                    name.ends_with(" breaking"),
                    "end the name of {name:?} in _additive or _breaking"
                );
            }
        }
    }
}
