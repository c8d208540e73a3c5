//! Watches what this process depends on, for `/readyz`.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use anyhow::{Context, Result};
use tokio::time::timeout;

use crate::{
    db::{self, connect, database::Database},
    http::health::Readiness,
    storage::{
        Backend,
        identity::{self, WrongStore},
    },
    worker::jobs::{JobSchedule, Jobs},
};

const PROBE_TIMEOUT: Duration = Duration::from_secs(3);

pub struct Health {
    backend: Backend,
    pub database: AtomicBool,
    database_is_read_only: AtomicBool,
    /// Names this process's row in `nodes`, which the probe writes.
    probe_id: i64,
    pub storage: AtomicBool,
    storage_is_wrong: AtomicBool,
}

impl Health {
    pub async fn start(backend: &Backend, database: &Database, jobs: &Jobs) -> Arc<Self> {
        let health = Arc::new(Self {
            backend: backend.clone(),
            database: true.into(),
            database_is_read_only: false.into(),
            probe_id: rand::random(),
            storage: false.into(),
            storage_is_wrong: false.into(),
        });
        // The job logs a failure; this only makes the first `/readyz` true when all is well.
        let _ = health.probe_storage().await;
        jobs.repeat(
            JobSchedule {
                work: "reaching the database",
                pause: Duration::from_secs(1),
                // Each host of the URL has a time limit of its own, and so has the probe.
                limit: Duration::from_mins(10),
            },
            &health,
            async |health| health.probe_database().await,
        );
        jobs.repeat(
            JobSchedule {
                work: "reaching the object store",
                pause: Duration::from_secs(2),
                limit: Duration::from_secs(5),
            },
            &health,
            async |health| health.probe_storage().await,
        );
        if let Some(private) = &database.private {
            jobs.repeat(
                JobSchedule {
                    work: "restarting the private database",
                    pause: Duration::from_secs(1),
                    limit: Duration::from_mins(5),
                },
                private,
                async |private| tokio::task::spawn_blocking(move || private.revive()).await?,
            );
        }
        health
    }

    pub fn readiness(self: &Arc<Self>) -> Readiness {
        let health = self.clone();
        Arc::new(move || health.fault())
    }

    /// What is wrong, if anything.
    fn fault(&self) -> Option<String> {
        let database = match self.database_is_read_only.load(Relaxed) {
            true => "the database is read-only",
            false => "the database cannot be reached, or does not commit",
        };
        if !self.database.load(Relaxed) {
            Some(database.into())
        } else if self.storage_is_wrong.load(Relaxed) {
            Some(WrongStore.to_string())
        } else {
            (!self.storage.load(Relaxed)).then(|| "the object store cannot be reached".into())
        }
    }

    /// The probe commits a write, because a server that only answers reads can spend nothing.
    async fn probe_database(&self) -> Result<()> {
        let (db, is_read_only) = (&self.backend.db, &self.database_is_read_only);
        if let Err(error) = db.follow_primary().await {
            is_read_only.store(error.found_read_only(), Relaxed);
            self.database.store(false, Relaxed);
            return Err(error.into());
        }
        let mut was_refused = false;
        let writing = async {
            let written = db::nodes::report(db, self.probe_id, 0.0).await;
            was_refused =
                (written.as_ref()).is_err_and(|error| connect::has_code(error, connect::READ_ONLY));
            Ok(written?)
        };
        let result = probe(&self.database, writing).await;
        is_read_only.store(was_refused, Relaxed);
        result.inspect_err(|_| db.doubt())
    }

    /// The store is known by a row in the database, so it is not judged while that is away.
    async fn probe_storage(&self) -> Result<()> {
        if !self.database.load(Relaxed) {
            return Ok(());
        }
        let checked = timeout(PROBE_TIMEOUT, identity::check(&self.backend)).await;
        if checked.is_err() {
            // The check asks the database first, so that may be what is silent.
            let marker = db::store_markers::get(&self.backend.db);
            connect::within(Duration::from_secs(1), marker).await?;
        }
        let result = checked.context("there was no reply").flatten().map(drop);
        let failed_as = |is: fn(&anyhow::Error) -> bool| result.as_ref().is_err_and(is);
        if failed_as(|error| error.is::<sqlx::Error>()) {
            return result;
        }
        let is_wrong = failed_as(|error| error.is::<WrongStore>());
        self.storage_is_wrong.store(is_wrong, Relaxed);
        self.storage.store(result.is_ok(), Relaxed);
        if is_wrong {
            return result;
        }
        result.context("check storage.url (STOCKADE_STORAGE__URL), its credentials, and that the bucket exists")
    }
}

async fn probe(works: &AtomicBool, check: impl Future<Output = Result<()>>) -> Result<()> {
    let result = timeout(PROBE_TIMEOUT, check)
        .await
        .context("there was no reply")
        .flatten();
    works.store(result.is_ok(), Relaxed);
    result
}
