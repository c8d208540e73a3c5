//! What one entry costs each part of a deployment, from its making to its sweeping.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde::Serialize;
use sqlx::PgConnection;

use super::{
    cpu,
    load::{Depth, Load},
    scratch::Variables,
    serving::{Bench, flat_out},
};
use crate::db;

/// Of a challenge and of a pass. It is short, since nothing is swept before it has expired.
const LIFETIME: Duration = Duration::from_secs(5);
/// A pack of work is kept for four lifetimes and a second, which is longer than any other row.
const UNTIL_SWEEPABLE: Duration = Duration::from_secs(4 * LIFETIME.as_secs() + 1);
const SWEEP_TIMEOUT: Duration = Duration::from_mins(5);

#[derive(Debug, Serialize)]
pub struct Costs {
    pub kind: &'static str,
    pub entries: usize,
    /// On a worker.
    pub making: Cost,
    /// On an API node: a challenge, its media, a right answer and siteverify.
    pub serving: Cost,
    /// On a worker, and then a vacuum.
    pub sweeping: Cost,
    /// Of a buffered entry, indexes included.
    pub database_bytes: f64,
    pub object_bytes: f64,
}

/// For one entry. Starting and stopping the process is counted too.
#[derive(Debug, Serialize)]
pub struct Cost {
    pub stockade_microseconds: f64,
    pub postgresql_microseconds: f64,
    /// Written to PostgreSQL's write-ahead log.
    pub log_bytes: f64,
}

struct Totals {
    stockade: Duration,
    postgresql: Duration,
    log_bytes: i64,
}

impl Totals {
    async fn read(connection: &mut PgConnection) -> Result<Self> {
        let session = db::bench::session(connection).await?;
        Ok(Self {
            stockade: cpu::of_ended_children()?,
            postgresql: cpu::of_family(session.process)?,
            log_bytes: session.log_position,
        })
    }
}

impl Bench<'_> {
    pub const COSTS_STAGES: u64 = 3;

    /// What the scratch deployment needs.
    pub fn costs_settings() -> Variables {
        let lifetime = |name| (name, LIFETIME.as_secs().to_string());
        vec![
            lifetime("LIFETIMES__CHALLENGE"),
            lifetime("LIFETIMES__PASS"),
        ]
    }

    pub async fn costs(&self, entries: usize) -> Result<Costs> {
        let (db, mut load) = (&self.scratch.backend.db, Load::new(self.scratch));
        let empty = db::bench::buffer_size(db).await?;
        let making = self.cost(entries, self.fill(entries)).await?;
        let database_bytes = (db::bench::buffer_size(db).await? - empty) as f64 / entries as f64;
        let object_bytes = db::bench::object_bytes_per_entry(db).await?;
        load.learn_answers().await?;

        self.stage("whole cycles");
        let serve = async {
            let node = self.scratch.start("api").await?;
            load.run(node.address, flat_out(Depth::Cycle, entries))
                .await?;
            node.stop().await
        };
        let serving = self.cost(entries, serve).await?;

        self.stage("sweeping");
        self.scratch.set_target(0, 0).await?;
        tokio::time::sleep(UNTIL_SWEEPABLE).await;
        Ok(Costs {
            kind: self.scratch.kind,
            entries,
            making,
            serving,
            sweeping: self.cost(entries, self.sweep()).await?,
            database_bytes,
            object_bytes,
        })
    }

    async fn sweep(&self) -> Result<()> {
        let (db, started) = (&self.scratch.backend.db, Instant::now());
        let worker = self.scratch.start("worker").await?;
        while !db::bench::is_swept(db).await? {
            ensure!(started.elapsed() < SWEEP_TIMEOUT, "sweeping did not end");
            tokio::time::sleep(Duration::from_millis(200)).await;
        }
        worker.stop().await?;
        Ok(db::bench::vacuum_buffer(db).await?)
    }

    /// `work` must stop the process that it starts.
    async fn cost<T>(&self, entries: usize, work: impl Future<Output = Result<T>>) -> Result<Cost> {
        let mut connection = db::bench::patient(&self.scratch.backend.db).await?;
        let before = Totals::read(&mut connection).await?;
        work.await?;
        let after = Totals::read(&mut connection).await?;
        let each = |time: Duration| time.as_secs_f64() * 1e6 / entries as f64;
        Ok(Cost {
            stockade_microseconds: each(after.stockade - before.stockade),
            postgresql_microseconds: each(after.postgresql.saturating_sub(before.postgresql)),
            log_bytes: (after.log_bytes - before.log_bytes) as f64 / entries as f64,
        })
    }
}
