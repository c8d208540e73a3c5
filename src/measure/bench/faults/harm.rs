//! The faults, each done to the scratch deployment's own processes.

use std::{net::SocketAddr, time::Duration};

use anyhow::{Context, Result};
use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use rand::seq::IndexedRandom;
use tokio::time::sleep;

use crate::{
    db,
    measure::bench::scratch::{Process, Scratch},
};

/// Past the 5 seconds after which a node stops handing out.
const LONGEST_SILENCE_MILLISECONDS: u64 = 7000;

#[derive(Clone, Copy)]
pub enum Fault {
    NodeKilled,
    WorkerKilled,
    ConnectionsClosed,
    /// The connections stay open, with their locks, and what was sent on them is carried out later.
    ConnectionsSilent,
    /// PostgreSQL drops what it has in memory, and recovers from its log.
    DatabaseCrashed,
}

impl Fault {
    pub const ALL: [Self; 5] = [
        Self::NodeKilled,
        Self::WorkerKilled,
        Self::ConnectionsClosed,
        Self::ConnectionsSilent,
        Self::DatabaseCrashed,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::NodeKilled => "API node killed",
            Self::WorkerKilled => "Worker killed",
            Self::ConnectionsClosed => "Database connections closed",
            Self::ConnectionsSilent => "Database connections silent",
            Self::DatabaseCrashed => "Database crashed",
        }
    }
}

pub struct Processes<'a> {
    scratch: &'a Scratch<'a>,
    nodes: [Process; 2],
    worker: Process,
}

impl<'a> Processes<'a> {
    pub async fn start(scratch: &'a Scratch<'a>) -> Result<Self> {
        Ok(Self {
            scratch,
            worker: scratch.start("worker").await?,
            nodes: [scratch.start("api").await?, scratch.start("api").await?],
        })
    }

    pub fn addresses(&self) -> [SocketAddr; 2] {
        self.nodes.each_ref().map(|node| node.address)
    }

    pub async fn suffer(&mut self, fault: Fault) -> Result<()> {
        let sessions = db::bench::other_sessions(&self.scratch.backend.db).await?;
        match fault {
            Fault::NodeKilled => {
                let node = &mut self.nodes[rand::random_range(0..2)];
                node.kill().await?;
                *node = self.scratch.start("api").await?;
            }
            Fault::WorkerKilled => {
                self.worker.kill().await?;
                self.worker = self.scratch.start("worker").await?;
            }
            Fault::ConnectionsClosed => signal(&sessions, Signal::SIGTERM),
            Fault::ConnectionsSilent => {
                let _silenced = Silenced::new(sessions);
                let milliseconds = rand::random_range(100..LONGEST_SILENCE_MILLISECONDS);
                sleep(Duration::from_millis(milliseconds)).await;
            }
            Fault::DatabaseCrashed => {
                let session = sessions.choose(&mut rand::rng());
                signal(
                    &[*session.context("no node is connected")?],
                    Signal::SIGKILL,
                );
                sleep(Duration::from_millis(500)).await;
            }
        }
        Ok(())
    }

    pub async fn stop(self) -> Result<()> {
        for process in self.nodes.into_iter().chain([self.worker]) {
            process.stop().await?;
        }
        Ok(())
    }
}

/// A session may have ended since it was listed.
fn signal(sessions: &[i32], signal: Signal) {
    for session in sessions {
        let _ = kill(Pid::from_raw(*session), signal);
    }
}

/// Dropping it lets the sessions go on, or an interrupted run could not stop its database.
struct Silenced(Vec<i32>);

impl Silenced {
    fn new(sessions: Vec<i32>) -> Self {
        signal(&sessions, Signal::SIGSTOP);
        Self(sessions)
    }
}

impl Drop for Silenced {
    fn drop(&mut self) {
        signal(&self.0, Signal::SIGCONT);
    }
}
