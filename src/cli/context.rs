//! What every command can ask for. Nothing is read or started until it does.

use std::{path::PathBuf, sync::Arc, time::Duration};

use anyhow::Result;
use serde::Serialize;
use serde_json::json;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use super::output;
use crate::{
    admin::{changes::Operator, open},
    db::database::Database,
    server::logging,
    settings::Settings,
    storage::Backend,
};

pub struct Context {
    config: Option<PathBuf>,
    pub json: bool,
}

impl Context {
    pub fn new(config: Option<PathBuf>, json: bool) -> Self {
        Self { config, json }
    }

    /// Also starts logging.
    pub fn settings(&self) -> Result<Arc<Settings>> {
        let settings = Settings::load(self.config.as_deref())?;
        logging::init(&settings.log);
        Ok(Arc::new(settings))
    }

    /// Whether there is a database to open, as opposed to one that opening would create.
    pub fn has_deployment(&self) -> Result<bool> {
        let settings = self.settings()?;
        Ok(settings.database.url.is_some()
            || settings
                .data_dir()
                .is_ok_and(|folder| folder.join("postgres/data").exists()))
    }

    pub fn with_backend<T>(&self, work: impl AsyncFnOnce(Backend) -> Result<T>) -> Result<T> {
        let settings = self.settings()?;
        let database = Database::locate(&settings)?;
        block_on(async {
            let backend = open::open(settings, &database).await?;
            backend.db.clone().unless_lost(work(backend)).await
        })
    }

    /// The same for work that changes the deployment and does not record that itself.
    pub fn recorded<T>(
        &self,
        action: &str,
        work: impl AsyncFnOnce(&Backend) -> Result<T>,
    ) -> Result<T> {
        self.with_backend(async |backend| {
            let outcome = work(&backend).await?;
            Operator::at_terminal()
                .did(&backend.db, action, "", json!({}))
                .await?;
            Ok(outcome)
        })
    }

    /// Prints `value` with `--json`, and otherwise the text.
    pub fn print(&self, value: &impl Serialize, text: impl FnOnce() -> String) -> Result<()> {
        output::line(&if self.json {
            serde_json::to_string(value)?
        } else {
            text()
        })
    }
}

/// Runs `work` on a runtime that is gone when this returns.
pub fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .max_blocking_threads(64)
        .build()?;
    let result = runtime.block_on(work);
    runtime.shutdown_timeout(Duration::from_secs(2));
    result
}

/// Cancelled by SIGTERM or Ctrl-C.
pub fn stop_on_signal() -> Result<CancellationToken> {
    let stop = CancellationToken::new();
    for kind in [SignalKind::terminate(), SignalKind::interrupt()] {
        let (mut signal, stop) = (signal(kind)?, stop.clone());
        tokio::spawn(async move {
            signal.recv().await;
            tracing::info!("stopping");
            stop.cancel();
        });
    }
    Ok(stop)
}
