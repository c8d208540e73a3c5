//! What the API does, apart from HTTP: hand out a challenge, grade an answer, verify a pass.

pub mod address;
pub mod answering;
pub mod challenge;
pub mod counts;
pub mod directory;
mod fallback;
pub mod guard;
pub mod handout;
pub mod hosts;
mod metering;
mod opening;
pub mod pressure;
pub mod proof;
pub mod refusal;
pub mod request;
mod reserving;
pub mod risk;
pub mod sealing;
mod slips;
pub mod snapshot;
pub mod statistics;
pub mod test_keys;
pub mod tokens;
pub mod verify;
mod working;

use std::{
    net::IpAddr,
    sync::{Arc, atomic::AtomicU64},
};

use counts::{Counts, exchange::Exchange};
use directory::Directory;
use hosts::Origin;
use hyper::HeaderMap;
use pressure::Pressure;
use risk::tally::DecisionTally;
use sealing::TokenSealer;
use statistics::{GuardOutcome, SiteTally};

use crate::{
    buffer::{spend::Spender, stock::Stock},
    db::{answers::AnswerKey, link::Link, spent::Use},
    storage::Backend,
};

pub struct Gate {
    pub backend: Backend,
    pub directory: Directory,
    pub stock: Arc<Stock>,
    pub pressure: Pressure,
    /// How many passes siteverify has rejected, and accepted.
    pub verdicts: [AtomicU64; 2],
    /// How many of the guard's checks have had each outcome.
    pub guard_outcomes: [AtomicU64; GuardOutcome::ALL.len()],
    pub counts: Counts,
    pub decisions: DecisionTally,
    pub statistics: SiteTally,
    exchange: tokio::sync::Mutex<Exchange>,
    tokens: Arc<TokenSealer>,
    answers: Spender<AnswerKey>,
    uses: Spender<Use>,
}

/// Who is asking.
pub struct Caller {
    pub address: IpAddr,
    /// None for a server.
    pub origin: Option<Origin>,
    pub headers: HeaderMap,
    /// The request came through a trusted proxy, so the headers that a proxy sets can be believed.
    pub proxied: bool,
}

impl Gate {
    pub async fn open(backend: Backend) -> anyhow::Result<Arc<Self>> {
        let stock = Stock::new(backend.clone());
        let tokens = Arc::new(TokenSealer::read(&backend).await?);
        let gate = Self {
            directory: Directory::new(backend.clone(), stock.clone(), tokens.clone()),
            tokens,
            stock,
            pressure: Pressure::default(),
            verdicts: Default::default(),
            guard_outcomes: Default::default(),
            counts: Counts::new(&backend.settings),
            decisions: DecisionTally::default(),
            statistics: SiteTally::default(),
            exchange: Exchange::new().into(),
            answers: Spender::start(Link::new(&backend.db)),
            uses: Spender::start(Link::new(&backend.db)),
            backend,
        };
        gate.directory.refresh().await?;
        gate.stock.report().await?;
        gate.exchange_counts().await?;
        Ok(Arc::new(gate))
    }

    /// Tells the other nodes what this one has counted, and adds what they have.
    pub async fn exchange_counts(&self) -> anyhow::Result<()> {
        let mut exchange = self.exchange.lock().await;
        exchange.send(&self.counts, &self.backend.db).await?;
        Ok(exchange.receive(&self.counts, &self.backend.db).await?)
    }
}
