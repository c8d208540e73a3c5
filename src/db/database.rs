//! Finds the database server, and waits for it.

use std::{sync::Arc, time::Duration};

use anyhow::{Result, anyhow};
use sqlx::{PgConnection, postgres::PgConnectOptions};
use tokio::time::Instant;

use super::connect;
use crate::{postgres::PrivatePostgres, settings::Settings};

/// Where the database is. A private one runs for as long as this is kept.
#[derive(Clone)]
pub struct Database {
    pub options: PgConnectOptions,
    pub private: Option<Arc<PrivatePostgres>>,
}

impl Database {
    /// Blocks while a private database starts, and dropping it blocks while that stops.
    pub fn locate(settings: &Settings) -> Result<Self> {
        if let Some(url) = &settings.database.url {
            return Ok(Self {
                options: connect::parse_url(url.expose())?,
                private: None,
            });
        }
        let private =
            PrivatePostgres::attach(&settings.data_dir()?, settings.database.bin_dir.as_deref())?;
        Ok(Self {
            options: private.options(),
            private: Some(Arc::new(private)),
        })
    }

    /// Keeps trying for `patience` while the server is away, calling `waiting` after each try.
    pub async fn reach(
        &self,
        patience: Duration,
        mut waiting: impl FnMut(&anyhow::Error),
    ) -> Result<PgConnection> {
        let deadline = Instant::now() + patience;
        loop {
            let error = match connect::single(&self.options).await {
                Ok(connection) => return Ok(connection),
                Err(error) => error,
            };
            let explained = anyhow!(
                "cannot connect to the database at {}: {error}. Check that PostgreSQL is running and that \
                 database.url (STOCKADE_DATABASE__URL) is right",
                connect::describe(&self.options)
            );
            if !connect::is_passing(&error) || Instant::now() >= deadline {
                return Err(explained);
            }
            waiting(&explained);
            tokio::time::sleep(Duration::from_millis(250)).await;
        }
    }
}
