//! Finds the database server, and connects to it.

use std::sync::Arc;

use anyhow::Result;

use super::{Db, primary::NoPrimary, url::DatabaseUrl};
use crate::{postgres::PrivatePostgres, settings::Settings};

#[derive(Debug, thiserror::Error)]
#[error(
    "{0}. Check that PostgreSQL is running and that database.url (STOCKADE_DATABASE__URL) names \
     the primary server"
)]
pub struct Unreachable(pub NoPrimary);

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

    pub async fn connect(&self, pool_size: u32) -> Result<Db, Unreachable> {
        Db::open(&self.url, pool_size).await.map_err(Unreachable)
    }
}
