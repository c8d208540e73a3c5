//! What the API does, apart from HTTP: hand out a challenge, grade an answer, verify a pass.

pub mod answering;
pub mod challenge;
pub mod directory;
pub mod handout;
pub mod hosts;
mod meter;
pub mod metering;
pub mod pressure;
pub mod proof;
pub mod refusal;
pub mod tokens;
pub mod verify;

use std::{
    net::IpAddr,
    sync::{Arc, atomic::AtomicU64},
};

use directory::Directory;
use hosts::Origin;
use metering::Metering;
use pressure::Pressure;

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
    metering: Metering,
    answers: Spender<AnswerKey>,
    uses: Spender<Use>,
}

/// Who is asking.
pub struct Caller {
    pub address: IpAddr,
    /// None for a server.
    pub origin: Option<Origin>,
}

impl Gate {
    pub async fn open(backend: Backend) -> anyhow::Result<Arc<Self>> {
        let stock = Stock::new(backend.clone());
        let gate = Self {
            directory: Directory::new(backend.clone(), stock.clone()),
            stock,
            pressure: Pressure::default(),
            verdicts: Default::default(),
            metering: Metering::new(&backend.settings.metering),
            answers: Spender::start(Link::new(&backend.db)),
            uses: Spender::start(Link::new(&backend.db)),
            backend,
        };
        gate.directory.refresh().await?;
        gate.stock.report().await?;
        Ok(Arc::new(gate))
    }
}
