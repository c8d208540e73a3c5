//! Finds the database server, and waits for it.

use std::{sync::Arc, time::Duration};

use anyhow::{Result, anyhow};
use tokio::time::Instant;

use super::{Db, url::DatabaseUrl};
use crate::{postgres::PrivatePostgres, settings::Settings};

const RETRY_PAUSE: Duration = Duration::from_millis(250);

/// Where the database is. A private one runs for as long as this is kept.
#[derive(Clone)]
pub struct Database {
    pub url: Arc<DatabaseUrl>,
    pub private: Option<Arc<PrivatePostgres>>,
}

impl Database {
    /// Blocks while a private database starts, and dropping it blocks while that stops.
    pub fn locate(settings: &Settings) -> Result<Self> {
        if let Some(url) = &settings.database.url {
            return Ok(Self {
                url: Arc::new(DatabaseUrl::parse(url.expose())?),
                private: None,
            });
        }
        let private =
            PrivatePostgres::attach(&settings.data_dir()?, settings.database.bin_dir.as_deref())?;
        Ok(Self {
            url: Arc::new(DatabaseUrl::direct(private.options())),
            private: Some(Arc::new(private)),
        })
    }

    /// Keeps trying for `patience` while no server takes writes, calling `waiting` after each try.
    pub async fn reach(
        &self,
        pool_size: u32,
        patience: Duration,
        mut waiting: impl FnMut(&anyhow::Error),
    ) -> Result<Db> {
        let deadline = Instant::now() + patience;
        loop {
            let error = match Db::open(&self.url, pool_size).await {
                Ok(db) => return Ok(db),
                Err(error) => error,
            };
            let explained = anyhow!(
                "{error}. Check that PostgreSQL is running and that database.url \
                 (STOCKADE_DATABASE__URL) names the primary server"
            );
            if !error.is_passing() || Instant::now() >= deadline {
                return Err(explained);
            }
            waiting(&explained);
            tokio::time::sleep(RETRY_PAUSE).await;
        }
    }
}
