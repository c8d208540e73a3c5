//! The connection that spends answers, passes and proofs. It is apart from the pool, so that
//! background work never delays a visitor.

use std::{sync::Arc, time::Duration};

use foldhash::{HashMap, HashSet};
use sqlx::{Connection, PgConnection};
use tokio::time::Instant;

use super::{
    Db, Result,
    answers::{self, AnswerKey},
    connect::{self, DEADLOCK, READ_ONLY, TRUSTED_IDLE, has_code, within},
    route::Route,
    session::Session,
    spent::{self, Use},
    url::PoolMode,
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
    db: Db,
    /// Empty after any failure or timeout, so a connection in doubt is never reused.
    idle: Option<Idle>,
}

struct Idle {
    connection: PgConnection,
    route: Arc<Route>,
    since: Instant,
}

impl Link {
    pub fn new(db: &Db) -> Self {
        Self {
            db: db.clone(),
            idle: None,
        }
    }

    /// Ends within `SPEND_TIMEOUT`. After an error, the items may or may not have been spent.
    pub async fn spend<T: Spendable>(&mut self, items: &[T]) -> Result<Vec<T::Outcome>> {
        let outcomes = within(SPEND_TIMEOUT, self.try_spend(items)).await;
        if (outcomes.as_ref()).is_err_and(|error| has_code(error, READ_ONLY)) {
            self.db.doubt();
        }
        outcomes
    }

    async fn try_spend<T: Spendable>(&mut self, items: &[T]) -> Result<Vec<T::Outcome>> {
        let route = self.db.route();
        let mut connection = self.connection(&route).await?;
        let outcomes = match commit(&mut connection, &route.spending, items).await {
            // A deadlock with another node's batch undoes the statement, so it is safe to repeat.
            Err(error) if has_code(&error, DEADLOCK) => {
                commit(&mut connection, &route.spending, items).await?
            }
            outcomes => outcomes?,
        };
        self.idle = Some(Idle {
            connection,
            route,
            since: Instant::now(),
        });
        Ok(outcomes)
    }

    async fn connection(&mut self, route: &Arc<Route>) -> Result<PgConnection> {
        if let Some(mut idle) = self.idle.take()
            && Arc::ptr_eq(&idle.route, route)
            && (idle.since.elapsed() < TRUSTED_IDLE
                || connect::ping(&mut idle.connection).await.is_ok())
        {
            return Ok(idle.connection);
        }
        route.connect(&route.spending).await
    }
}

async fn commit<T: Spendable>(
    connection: &mut PgConnection,
    session: &Session,
    items: &[T],
) -> Result<Vec<T::Outcome>> {
    if session.mode == PoolMode::Session {
        return T::spend(connection, items).await;
    }
    let mut transaction = connection.begin_with(session.begin()).await?;
    let outcomes = T::spend(&mut transaction, items).await?;
    transaction.commit().await?;
    Ok(outcomes)
}
