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

use super::{Jobs, Schedule};
use crate::{
    backend::{Backend, Database},
    db,
};

const PROBE_TIMEOUT: Duration = Duration::from_secs(3);

pub struct Health {
    backend: Backend,
    pub database: AtomicBool,
    pub storage: AtomicBool,
}

impl Health {
    pub async fn start(backend: &Backend, database: &Database, jobs: &Jobs) -> Arc<Self> {
        let health = Arc::new(Self {
            backend: backend.clone(),
            database: true.into(),
            storage: false.into(),
        });
        // The job logs a failure; this only makes the first `/readyz` true when all is well.
        let _ = health.probe_storage().await;
        jobs.repeat(
            Schedule::new("reaching the database", 1000, 5),
            &health,
            async |health| health.probe_database().await,
        );
        jobs.repeat(
            Schedule::new("reaching the object store", 2000, 5),
            &health,
            async |health| health.probe_storage().await,
        );
        if let Some(private) = &database.private {
            jobs.repeat(
                Schedule::new("restarting the private database", 1000, 300),
                private,
                async |private| tokio::task::spawn_blocking(move || private.revive()).await?,
            );
        }
        health
    }

    /// What is wrong, if anything.
    pub fn fault(&self) -> Option<&'static str> {
        let parts = [
            (&self.database, "the database cannot be reached"),
            (&self.storage, "the object store cannot be reached"),
        ];
        parts
            .into_iter()
            .find_map(|(works, fault)| (!works.load(Relaxed)).then_some(fault))
    }

    async fn probe_database(&self) -> Result<()> {
        probe(&self.database, async {
            Ok(db::deployment::get(&self.backend.db).await.map(drop)?)
        })
        .await
    }

    async fn probe_storage(&self) -> Result<()> {
        let advice = "check storage.url (STOCKADE_STORAGE__URL), its credentials, and that the bucket exists";
        probe(&self.storage, async {
            Ok(self.backend.storage.probe().await?)
        })
        .await
        .context(advice)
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
