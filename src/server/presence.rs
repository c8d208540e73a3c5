//! Tells the database that this process is running, which keys it has, and why it rests.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use chrono::Utc;
use parking_lot::Mutex;

use super::demand::DemandRecorder;
use crate::{
    db::{self, processes::Process},
    log::supervisor,
    storage::Backend,
    worker::{
        cpu,
        idle::Rest,
        jobs::{JobSchedule, Jobs},
        refill::Refill,
    },
};

pub struct ProcessReporter {
    backend: Backend,
    pub process: Process,
    /// None for an API node.
    pub refill: Option<Arc<Refill>>,
    cpu: Mutex<cpu::Gauge>,
    rest: Mutex<Option<Rest>>,
}

impl ProcessReporter {
    /// Reports once before it returns, so that `key rotate` knows of every node that is serving.
    pub async fn start(
        backend: &Backend,
        role: &str,
        refill: Option<Arc<Refill>>,
        jobs: &Jobs,
    ) -> Result<Arc<Self>> {
        let host = std::fs::read_to_string("/proc/sys/kernel/hostname");
        let process = Process {
            id: rand::random(),
            host: host.as_deref().unwrap_or("unknown").trim().to_owned(),
            role: role.to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            key_ids: backend.keys.all().iter().map(|key| key.id).collect(),
            clock_ahead_seconds: 0.0,
            threads: refill
                .as_ref()
                .map_or(0, |_| backend.settings.worker.threads as i32),
            resting: None,
            failure: None,
            panics: Default::default(),
        };
        let presence = Arc::new(Self {
            backend: backend.clone(),
            process,
            refill,
            cpu: Mutex::default(),
            rest: Mutex::default(),
        });
        presence.report().await?;
        let schedule = JobSchedule {
            work: "reporting in",
            pause: Duration::from_secs(1),
            limit: Duration::from_secs(4),
        };
        jobs.repeat(schedule, &presence, async |presence| {
            presence.report().await
        });
        let schedule = JobSchedule {
            work: "recording pool levels",
            pause: Duration::from_secs(5),
            limit: Duration::from_secs(8),
        };
        jobs.repeat(schedule, &backend.db, async |db| {
            Ok(db::history::note_levels(&db).await?)
        });
        let schedule = JobSchedule {
            work: "merging tallies",
            pause: Duration::from_secs(1),
            limit: Duration::from_secs(8),
        };
        jobs.repeat(schedule, &backend.db, async |db| {
            Ok(db::stock::merge_tallies(&db).await?)
        });
        Ok(presence)
    }

    pub fn rest(&self) -> Option<Rest> {
        self.rest.lock().clone()
    }

    async fn report(&self) -> Result<()> {
        let db = &self.backend.db;
        if let Some(refill) = &self.refill {
            refill
                .idle
                .note_load(self.cpu.lock().read(), Instant::now());
            let rate = db::nodes::total_rate(db).await?;
            *self.rest.lock() = refill.idle.rest(rate, Utc::now());
            refill.output.save(db).await?;
        }
        let process = Process {
            resting: self.rest().map(|rest| rest.to_string()),
            failure: self
                .refill
                .as_ref()
                .and_then(|refill| refill.output.failure()),
            panics: (supervisor::panics().into_iter())
                .filter(|(_, count)| *count > 0)
                .map(|(job, count)| (job.to_owned(), count))
                .collect(),
            ..self.process.clone()
        };
        let key_id = db::processes::report(db, &process).await?;
        Ok(self.backend.keys.make_current(key_id)?)
    }

    /// Saves the last second's counts too. If this fails, the process is forgotten a little later.
    pub async fn leave(&self, demand: Option<Arc<DemandRecorder>>) {
        let db = &self.backend.db;
        let leaving = async {
            if let Some(refill) = &self.refill {
                refill.output.save(db).await?;
            }
            if let Some(demand) = demand {
                demand.save().await?;
            }
            anyhow::Ok(db::processes::forget(db, Some(self.process.id)).await?)
        };
        let _ = tokio::time::timeout(Duration::from_secs(1), leaving).await;
    }
}
