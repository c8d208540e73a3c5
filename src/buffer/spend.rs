//! Spends answers, passes and proofs. Whatever arrives while one statement is committing goes into
//! the next, so a lone request waits for nothing and a crowd shares one commit.

use std::time::Duration;

use tokio::{
    sync::{mpsc, oneshot},
    time::timeout,
};

use crate::{
    db::link::{Link, Spendable},
    log::Trouble,
};

const LARGEST_BATCH: usize = 512;
/// Past this many waiting, requests are refused rather than queued.
const LONGEST_QUEUE: usize = 2048;
const REQUEST_TIMEOUT: Duration = Duration::from_secs(4);

#[derive(Debug, Clone, Copy)]
pub enum SpendError {
    Overloaded,
    /// It may or may not have been spent.
    Unavailable,
}

type Request<T> = (T, oneshot::Sender<<T as Spendable>::Outcome>);

pub struct Spender<T: Spendable> {
    queue: mpsc::Sender<Request<T>>,
}

impl<T: Spendable> Spender<T> {
    pub fn start(link: Link) -> Self {
        let (queue, requests) = mpsc::channel(LONGEST_QUEUE);
        tokio::spawn(run(link, requests));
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

async fn run<T: Spendable>(mut link: Link, mut requests: mpsc::Receiver<Request<T>>) {
    let mut trouble = Trouble::new("spending");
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
        let outcomes = trouble.note(link.spend(&items).await);
        for (reply, outcome) in replies.into_iter().zip(outcomes.unwrap_or_default()) {
            let _ = reply.send(outcome);
        }
    }
}
