//! Advisory locks. PostgreSQL frees one when its holder dies.

use std::time::Duration;

use sqlx::{Executor, PgConnection, PgTransaction};

use super::{Db, Result};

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

    /// For long work: a connection that holds the lock until it is dropped, unless another does.
    pub async fn try_hold(self, db: &Db) -> Result<Option<PgConnection>> {
        let mut connection = session(db).await?;
        Ok(self.try_on(&mut connection).await?.then_some(connection))
    }

    /// The same, waiting for as long as it takes. Calls `waiting` once if it has to.
    pub async fn hold(self, db: &Db, waiting: impl FnOnce()) -> Result<PgConnection> {
        let (mut connection, mut waiting) = (session(db).await?, Some(waiting));
        while !self.try_on(&mut connection).await? {
            if let Some(waiting) = waiting.take() {
                waiting();
            }
            tokio::time::sleep(Duration::from_millis(200)).await;
        }
        Ok(connection)
    }

    async fn try_on(self, connection: &mut PgConnection) -> Result<bool> {
        sqlx::query_scalar("SELECT pg_try_advisory_lock($1)")
            .bind(self as i64)
            .fetch_one(connection)
            .await
    }
}

/// By default the server would take two hours to notice that a holder's machine had vanished.
async fn session(db: &Db) -> Result<PgConnection> {
    let mut connection = db.acquire().await?.detach();
    let sql = "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3";
    connection.execute(sql).await?;
    Ok(connection)
}
