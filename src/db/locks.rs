//! Advisory locks. PostgreSQL frees one when its holder dies.

use std::time::Duration;

use sqlx::{Executor, PgConnection, PgTransaction};

use super::{
    Db, Result,
    connect::{CONNECT_TIMEOUT, within},
    session::NO_TIME_LIMITS,
    url::PoolMode,
};

const RETRY_PAUSE: Duration = Duration::from_millis(200);

/// The numbers spell "stock" and a letter, and every release must agree on them.
#[derive(Debug, Clone, Copy)]
#[repr(i64)]
pub enum Lock {
    /// For changing the state or the tags of pictures.
    Pictures = 0x7374_6f63_6b50,
    /// For writing or deleting pictures' objects.
    Objects = 0x7374_6f63_6b4f,
    /// For a whole rotation run.
    Rotation = 0x7374_6f63_6b52,
}

impl Lock {
    /// A transaction that holds the lock.
    pub async fn begin(self, db: &Db) -> Result<PgTransaction<'static>> {
        let mut transaction = db.begin().await?;
        let lock = sqlx::query("SELECT pg_advisory_xact_lock($1)").bind(self as i64);
        lock.execute(&mut *transaction).await?;
        Ok(transaction)
    }

    /// For long work: holds the lock until the result is dropped, unless another process does.
    pub async fn try_hold(self, db: &Db) -> Result<Option<HeldLock>> {
        let mut held = HeldLock::connect(self, db).await?;
        Ok(held.try_take().await?.then_some(held))
    }

    /// The same, waiting for as long as it takes. Calls `waiting` once if it has to.
    pub async fn hold(self, db: &Db, waiting: impl FnOnce()) -> Result<HeldLock> {
        let (mut held, mut waiting) = (HeldLock::connect(self, db).await?, Some(waiting));
        while !held.try_take().await? {
            if let Some(waiting) = waiting.take() {
                waiting();
            }
            tokio::time::sleep(RETRY_PAUSE).await;
        }
        Ok(held)
    }

    /// A second lock, which the holder's transactions share and a new holder waits for.
    fn fence(self) -> i64 {
        -(self as i64)
    }
}

/// A connection that does nothing but hold a lock. Behind a pooler it stays in one transaction,
/// which keeps its server session. That transaction writes nothing, so it does not hold up vacuum.
pub struct HeldLock {
    lock: Lock,
    db: Db,
    connection: PgConnection,
    mode: PoolMode,
}

impl HeldLock {
    async fn connect(lock: Lock, db: &Db) -> Result<Self> {
        let route = db.route();
        let (mut connection, mode) = (route.connect(&route.general).await?, route.general.mode);
        if mode == PoolMode::Transaction {
            connection.execute(route.general.begin()).await?;
            connection.execute(NO_TIME_LIMITS).await?;
        } else {
            // By default the server would take two hours to notice that this machine had vanished.
            let sql = "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
                       SELECT set_config(name, '0', false) FROM pg_settings WHERE name = 'idle_session_timeout'";
            connection.execute(sql).await?;
        }
        Ok(Self {
            lock,
            db: db.clone(),
            connection,
            mode,
        })
    }

    async fn try_take(&mut self) -> Result<bool> {
        let take = sqlx::query_scalar(match self.mode {
            PoolMode::Session => "SELECT pg_try_advisory_lock($1)",
            PoolMode::Transaction => "SELECT pg_try_advisory_xact_lock($1)",
        });
        let take = take.bind(self.lock as i64);
        let is_taken: bool = take.fetch_one(&mut self.connection).await?;
        if is_taken {
            let wait = sqlx::query("SELECT pg_advisory_xact_lock($1)").bind(self.lock.fence());
            wait.execute(&self.db).await?;
        }
        Ok(is_taken)
    }

    /// A transaction that ends before any other process holds the lock. Fails if the lock is lost.
    pub async fn begin(&mut self) -> Result<PgTransaction<'static>> {
        let mut transaction = self.db.begin().await?;
        let share = sqlx::query("SELECT pg_advisory_xact_lock_shared($1)").bind(self.lock.fence());
        share.execute(&mut *transaction).await?;
        within(CONNECT_TIMEOUT, self.connection.execute("SELECT")).await?;
        Ok(transaction)
    }
}
