//! The server settings that Stockade relies on, and how a connection gets them: once if its session
//! is its own, and in every transaction if a pooler shares sessions out.

use std::sync::Arc;

use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, Result, SqlSafeStr, SqlStr};

use super::url::PoolMode;

type Setting = (&'static str, &'static str);

pub const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";

const ALWAYS: [Setting; 4] = [
    // Claiming and spending rely on a statement seeing what others committed while it waited.
    ("default_transaction_isolation", "read committed"),
    ("idle_in_transaction_session_timeout", "10s"),
    ("jit", "off"),
    ("client_min_messages", "warning"),
];

pub const GENERAL: &[Setting] = &[("statement_timeout", "10s")];

pub const SPENDING: &[Setting] = &[
    // Below `link::SPEND_TIMEOUT`, so that the server gives a spend up before the node does.
    ("statement_timeout", "2s"),
    // Spending looks rows up by key in tables that swing between empty and huge. A plan made from
    // the statistics of an empty one would scan it whole, so one index plan is fixed from the start.
    ("enable_seqscan", "off"),
    ("enable_bitmapscan", "off"),
    ("plan_cache_mode", "force_generic_plan"),
];

/// For one transaction that may take hours. Older servers lack some of these settings.
pub const NO_TIME_LIMITS: &str = "SELECT set_config(name, '0', true) FROM pg_settings
     WHERE name IN ('statement_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout')";

#[derive(Clone)]
pub struct Session {
    pub mode: PoolMode,
    settings: Arc<str>,
    begin: SqlStr,
}

impl Session {
    /// `given` are the operator's settings. Stockade's own come later, and so override them.
    pub fn new(mode: PoolMode, given: &[(String, String)], own: &[Setting]) -> Self {
        let is_local = mode == PoolMode::Transaction;
        let given = given.iter().map(|(name, value)| (&**name, &**value));
        let settings = given
            .filter(|_| is_local)
            .chain(ALWAYS)
            .chain(own.iter().copied());
        let set = |(name, value)| {
            format!(
                "set_config({}, {}, {is_local})",
                literal(name),
                literal(value)
            )
        };
        // A spend that a crash or a failover could undo would not be single use.
        let settings = format!(
            "SELECT {}; SELECT set_config('synchronous_commit', 'on', {is_local})
             WHERE current_setting('synchronous_commit') IN ('off', 'local')",
            settings.map(set).collect::<Vec<_>>().join(", ")
        );
        Self {
            mode,
            begin: opening(mode, BEGIN, &settings),
            settings: settings.into(),
        }
    }

    /// Call it once on a new connection.
    pub async fn prepare(&self, connection: &mut PgConnection) -> Result<()> {
        match self.mode {
            PoolMode::Session => {
                let settings = AssertSqlSafe(self.settings.clone());
                connection.execute(settings).await.map(drop)
            }
            PoolMode::Transaction => {
                let mut transaction = connection.begin_with(self.begin()).await?;
                learn_types(&mut transaction).await?;
                transaction.commit().await
            }
        }
    }

    /// The statement that opens a transaction.
    pub fn begin(&self) -> SqlStr {
        self.begin.clone()
    }

    /// The same for one that reads a single instant.
    pub fn begin_snapshot(&self) -> SqlStr {
        let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
        opening(self.mode, begin, &self.settings)
    }
}

fn opening(mode: PoolMode, begin: &'static str, settings: &str) -> SqlStr {
    match mode {
        PoolMode::Session => begin.into_sql_str(),
        PoolMode::Transaction => {
            AssertSqlSafe(Arc::<str>::from(format!("{begin}; {settings}"))).into_sql_str()
        }
    }
}

fn literal(text: &str) -> String {
    format!("E'{}'", text.replace('\\', r"\\").replace('\'', "''"))
}

/// When sqlx meets an unknown type it queries the catalogue, which destroys the unnamed statement
/// that it is about to run. It remembers each type, so it is shown all of Stockade's here.
async fn learn_types(transaction: &mut PgConnection) -> Result<()> {
    let columns: Vec<String> = sqlx::query_scalar(
        "SELECT format('NULL::%1$s, NULL::%1$s[]', oid::regtype) FROM pg_type
         WHERE typtype = 'e' AND typnamespace = (SELECT relnamespace FROM pg_class WHERE oid = to_regclass('deployment'))",
    )
    .fetch_all(&mut *transaction)
    .await?;
    let select = sqlx::query(AssertSqlSafe(format!("SELECT {}", columns.join(", "))));
    select
        .persistent(false)
        .execute(transaction)
        .await
        .map(drop)
}
