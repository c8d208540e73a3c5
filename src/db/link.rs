//! The connection that spends answers, passes and proofs. It is apart from the pool, so that
//! background work never delays a visitor.

use std::{
    collections::{HashMap, HashSet},
    time::Duration,
};

use sqlx::{PgConnection, postgres::PgConnectOptions};
use tokio::time::Instant;

use super::{
    Result,
    answers::{self, AnswerKey},
    connect::{self, TRUSTED_IDLE, within},
    database::Database,
    spent::{self, Use},
};

/// How long a batch may take, connecting included.
pub const SPEND_TIMEOUT: Duration = Duration::from_secs(3);

/// Something that is spent many to a statement.
pub trait Spendable: Sized + Send + Sync + 'static {
    type Outcome: Send;

    /// One outcome for each item, in order. An item that is there twice is spent by the first.
    fn spend(
        connection: &mut PgConnection,
        items: &[Self],
    ) -> impl Future<Output = Result<Vec<Self::Outcome>>> + Send;
}

impl Spendable for AnswerKey {
    /// The sealed row, if it was still there.
    type Outcome = Option<Vec<u8>>;

    async fn spend(connection: &mut PgConnection, keys: &[Self]) -> Result<Vec<Self::Outcome>> {
        let mut rows: HashMap<_, _> = answers::spend(connection, keys)
            .await?
            .into_iter()
            .collect();
        Ok(keys.iter().map(|key| rows.remove(key)).collect())
    }
}

impl Spendable for Use {
    /// Whether this was the first use.
    type Outcome = bool;

    async fn spend(connection: &mut PgConnection, uses: &[Self]) -> Result<Vec<bool>> {
        let mut first: HashSet<_> = spent::record(connection, uses).await?.into_iter().collect();
        Ok(uses.iter().map(|used| first.remove(&used.id)).collect())
    }
}

pub struct Link {
    options: PgConnectOptions,
    /// Empty after any failure or timeout, so a connection in doubt is never reused.
    idle: Option<(PgConnection, Instant)>,
}

impl Link {
    pub fn new(database: &Database) -> Self {
        Self {
            options: database.options.clone(),
            idle: None,
        }
    }

    /// Ends within `SPEND_TIMEOUT`. After an error, the items may or may not have been spent.
    pub async fn spend<T: Spendable>(&mut self, items: &[T]) -> Result<Vec<T::Outcome>> {
        within(SPEND_TIMEOUT, self.try_spend(items)).await
    }

    async fn try_spend<T: Spendable>(&mut self, items: &[T]) -> Result<Vec<T::Outcome>> {
        let mut connection = self.connection().await?;
        let outcomes = match T::spend(&mut connection, items).await {
            // A deadlock with another node's batch undoes the statement, so it is safe to repeat.
            Err(sqlx::Error::Database(error)) if error.code().as_deref() == Some("40P01") => {
                T::spend(&mut connection, items).await?
            }
            outcomes => outcomes?,
        };
        self.idle = Some((connection, Instant::now()));
        Ok(outcomes)
    }

    async fn connection(&mut self) -> Result<PgConnection> {
        if let Some((mut connection, since)) = self.idle.take()
            && (since.elapsed() < TRUSTED_IDLE || connect::ping(&mut connection).await.is_ok())
        {
            return Ok(connection);
        }
        connect::for_spending(&self.options).await
    }
}
