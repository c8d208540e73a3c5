//! Spends answers, passes and proofs. Whatever arrives while one statement is committing goes into
//! the next, so a lone request waits for nothing and a crowd shares one commit.

use std::{
    collections::{HashMap, HashSet},
    time::Duration,
};

use sqlx::{PgConnection, postgres::PgConnectOptions};
use tokio::{
    sync::{mpsc, oneshot},
    time::{Instant, timeout},
};

use crate::{
    db::{
        self,
        answers::AnswerKey,
        connect::{self, TRUSTED_IDLE, within},
        spent::Use,
    },
    log::Trouble,
};

const LARGEST_BATCH: usize = 512;
/// Past this many waiting, requests are refused rather than queued.
const LONGEST_QUEUE: usize = 2048;
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(3);
const REQUEST_TIMEOUT: Duration = Duration::from_secs(4);

#[derive(Debug, Clone, Copy)]
pub enum SpendError {
    Overloaded,
    /// It may or may not have been spent.
    Unavailable,
}

/// Something that is spent many to a statement.
pub trait Spendable: Sized + Send + Sync + 'static {
    type Outcome: Send;

    /// One outcome for each item, in order. An item that is there twice is spent by the first.
    fn spend(
        connection: &mut PgConnection,
        items: &[Self],
    ) -> impl Future<Output = db::Result<Vec<Self::Outcome>>> + Send;
}

impl Spendable for AnswerKey {
    /// The sealed row, if it was still there.
    type Outcome = Option<Vec<u8>>;

    async fn spend(connection: &mut PgConnection, keys: &[Self]) -> db::Result<Vec<Self::Outcome>> {
        let mut rows: HashMap<_, _> = db::answers::spend(connection, keys)
            .await?
            .into_iter()
            .collect();
        Ok(keys.iter().map(|key| rows.remove(key)).collect())
    }
}

impl Spendable for Use {
    /// Whether this was the first use.
    type Outcome = bool;

    async fn spend(connection: &mut PgConnection, uses: &[Self]) -> db::Result<Vec<bool>> {
        let mut first: HashSet<_> = db::spent::record(connection, uses)
            .await?
            .into_iter()
            .collect();
        Ok(uses.iter().map(|used| first.remove(&used.id)).collect())
    }
}

type Request<T> = (T, oneshot::Sender<<T as Spendable>::Outcome>);

pub struct Spender<T: Spendable> {
    queue: mpsc::Sender<Request<T>>,
}

impl<T: Spendable> Spender<T> {
    /// It has a connection of its own, so that background work never delays a visitor.
    pub fn start(options: PgConnectOptions) -> Self {
        let (queue, requests) = mpsc::channel(LONGEST_QUEUE);
        tokio::spawn(run(options, requests));
        Self { queue }
    }

    pub async fn spend(&self, item: T) -> Result<T::Outcome, SpendError> {
        let (reply, outcome) = oneshot::channel();
        self.queue
            .try_send((item, reply))
            .map_err(|_| SpendError::Overloaded)?;
        timeout(REQUEST_TIMEOUT, outcome)
            .await
            .ok()
            .and_then(Result::ok)
            .ok_or(SpendError::Unavailable)
    }
}

async fn run<T: Spendable>(options: PgConnectOptions, mut requests: mpsc::Receiver<Request<T>>) {
    let mut trouble = Trouble::new("spending");
    let mut link = Link {
        options,
        idle: None,
    };
    let mut waiting = Vec::new();
    while requests.recv_many(&mut waiting, LARGEST_BATCH).await > 0 {
        // What nobody is waiting for any more stays unspent, so that it can be sent again.
        let (items, replies): (Vec<T>, Vec<_>) = waiting
            .drain(..)
            .filter(|(_, reply)| !reply.is_closed())
            .unzip();
        if items.is_empty() {
            continue;
        }
        let outcomes = trouble.note(within(STATEMENT_TIMEOUT, link.spend(&items)).await);
        for (reply, outcome) in replies.into_iter().zip(outcomes.unwrap_or_default()) {
            let _ = reply.send(outcome);
        }
    }
}

struct Link {
    options: PgConnectOptions,
    /// Empty after any failure or timeout, so a connection in doubt is never reused.
    idle: Option<(PgConnection, Instant)>,
}

impl Link {
    async fn spend<T: Spendable>(&mut self, items: &[T]) -> db::Result<Vec<T::Outcome>> {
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

    async fn connection(&mut self) -> db::Result<PgConnection> {
        if let Some((mut connection, since)) = self.idle.take()
            && (since.elapsed() < TRUSTED_IDLE || connect::ping(&mut connection).await.is_ok())
        {
            return Ok(connection);
        }
        connect::for_spending(&self.options).await
    }
}
