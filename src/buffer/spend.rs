//! Spends answers, passes and proofs. Whatever arrives while one statement is committing goes into
//! the next, so a lone request waits for nothing and a crowd shares one commit.

use std::{
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Duration,
};

use tokio::{
    sync::{Semaphore, mpsc, oneshot},
    time::Instant,
};
use tokio_util::sync::CancellationToken;

use crate::{
    db::link::{Link, Spendable},
    log::{Trouble, supervisor::Supervisor},
};

const LARGEST_BATCH: usize = 512;
/// Past this many waiting, requests are refused rather than queued.
const LONGEST_QUEUE: usize = 2048;
/// How much of the queue things that have been sent before may take. Sending one again costs
/// nothing, so it must not crowd out those that were earned.
const MOST_REPEATS: usize = 512;
const REMEMBERED: usize = 1 << 16;
/// A request that has queued for longer is refused unspent. With a statement's own limit, this
/// keeps every reply within 5 seconds.
const LONGEST_WAIT: Duration = Duration::from_millis(1500);

#[derive(Debug, Clone, Copy)]
pub enum SpendError {
    Overloaded,
    /// It may or may not have been spent.
    Unavailable,
}

struct Request<T: Spendable> {
    item: T,
    queued: Instant,
    reply: oneshot::Sender<T::Outcome>,
}

pub struct Spender<T: Spendable> {
    queue: mpsc::Sender<Request<T>>,
    /// Part of each recent id, in a place that the rest of it chooses. It only sorts requests: the
    /// database alone decides what is spent.
    recent: Box<[AtomicU64]>,
    repeats: Semaphore,
}

impl<T: Spendable> Spender<T> {
    pub fn start(link: Link) -> Self {
        let (queue, requests) = mpsc::channel(LONGEST_QUEUE);
        tokio::spawn(run(link, requests));
        Self {
            queue,
            recent: (0..REMEMBERED).map(|_| AtomicU64::new(0)).collect(),
            repeats: Semaphore::new(MOST_REPEATS),
        }
    }

    /// `id` is the item's own random id. Once the statement has started, this waits for its outcome,
    /// so that what has been spent is not reported as worth sending again.
    pub async fn spend(&self, id: [u8; 16], item: T) -> Result<T::Outcome, SpendError> {
        let id = u128::from_le_bytes(id);
        let (place, mark) = ((id >> 64) as usize % REMEMBERED, id as u64);
        let is_repeat = self.recent[place].swap(mark, Relaxed) == mark;
        let turn = is_repeat.then(|| self.repeats.try_acquire()).transpose();
        let _turn = turn.map_err(|_| SpendError::Overloaded)?;
        let (reply, outcome) = oneshot::channel();
        let request = Request {
            item,
            queued: Instant::now(),
            reply,
        };
        self.queue
            .try_send(request)
            .map_err(|_| SpendError::Overloaded)?;
        outcome.await.map_err(|_| SpendError::Unavailable)
    }
}

async fn run<T: Spendable>(mut link: Link, mut requests: mpsc::Receiver<Request<T>>) {
    let mut trouble = Trouble::new("spending");
    let mut supervisor = Supervisor::new("spending", CancellationToken::new());
    let mut waiting = Vec::new();
    while requests.recv_many(&mut waiting, LARGEST_BATCH).await > 0 {
        // What nobody is waiting for any more stays unspent, so that it can be sent again.
        let (items, replies): (Vec<T>, Vec<_>) = waiting
            .drain(..)
            .filter(|request| !request.reply.is_closed() && request.queued.elapsed() < LONGEST_WAIT)
            .map(|request| (request.item, request.reply))
            .unzip();
        if items.is_empty() {
            continue;
        }
        let outcomes = supervisor
            .run(link.spend(&items))
            .await
            .and_then(|spent| trouble.note(spent));
        for (reply, outcome) in replies.into_iter().zip(outcomes.unwrap_or_default()) {
            let _ = reply.send(outcome);
        }
    }
}
