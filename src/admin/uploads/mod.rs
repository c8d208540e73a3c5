//! Pictures that arrive over HTTP, a part at a time, and are then imported in the background. No
//! request then lasts longer than an ordinary one, however large the upload is.

mod folder;

use std::{
    collections::HashMap,
    sync::{Arc, Weak},
    time::Duration,
};

use anyhow::{Context, Result, anyhow};
use bytes::Bytes;
use folder::UploadFolder;
pub use folder::UploadTooLarge;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tokio::{sync::Notify, task::spawn_blocking, time::timeout};
use tokio_util::sync::CancellationToken;
use utoipa::ToSchema;

use super::{AdminError, changes::Operator, error::require, import::import};
use crate::{
    library::import::ImportReport, log::explain, pictures::request::ImportRequest, storage::Backend,
};

const MOST_AT_ONCE: usize = 4;
/// An upload that nobody has asked about for this long is dropped, once it is not being imported.
const IDLE: Duration = Duration::from_hours(1);

#[derive(Default)]
pub struct Uploads(Mutex<HashMap<String, Arc<Upload>>>);

pub struct Upload {
    /// None once the import has taken it.
    folder: Mutex<Option<UploadFolder>>,
    progress: Mutex<UploadProgress>,
    asked_about: Notify,
    cancelled: CancellationToken,
}

#[derive(Clone, Default, Serialize, ToSchema)]
pub struct UploadProgress {
    state: UploadState,
    /// Files, of the folder or the archive that is being imported.
    done: u64,
    total: u64,
    error: Option<String>,
    report: Option<ImportReport>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum UploadState {
    #[default]
    Receiving,
    Importing,
    Done,
    Failed,
}

#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct UploadOptions {
    /// The pictures have an obvious up, unless a manifest says no.
    upright: bool,
    /// They wait for approval.
    review: bool,
}

impl Uploads {
    /// Returns the new upload's id.
    pub fn begin(self: &Arc<Self>) -> Result<String> {
        let mut all = self.0.lock();
        let open = all.values().filter(|upload| {
            matches!(
                upload.state(),
                UploadState::Receiving | UploadState::Importing
            )
        });
        require(open.count() < MOST_AT_ONCE, || {
            format!(
                "this process already has {MOST_AT_ONCE} uploads; wait for one to end, or cancel it"
            )
        })?;
        let id = hex::encode(rand::random::<[u8; 16]>());
        let upload = Arc::new(Upload {
            folder: Mutex::new(Some(UploadFolder::new()?)),
            progress: Mutex::default(),
            asked_about: Notify::new(),
            cancelled: CancellationToken::new(),
        });
        all.insert(id.clone(), upload.clone());
        tokio::spawn(drop_when_idle(Arc::downgrade(self), id.clone(), upload));
        Ok(id)
    }

    pub fn find(&self, id: &str) -> Option<Arc<Upload>> {
        let upload = self.0.lock().get(id).cloned();
        upload.inspect(|upload| upload.asked_about.notify_one())
    }

    pub fn remove(&self, id: &str) {
        if let Some(upload) = self.0.lock().remove(id) {
            upload.cancelled.cancel();
        }
    }
}

async fn drop_when_idle(uploads: Weak<Uploads>, id: String, upload: Arc<Upload>) {
    let in_use = async {
        while timeout(IDLE, upload.asked_about.notified()).await.is_ok()
            || upload.state() == UploadState::Importing
        {}
    };
    upload.cancelled.run_until_cancelled(in_use).await;
    uploads.upgrade().inspect(|uploads| uploads.remove(&id));
    // Deleting the files blocks.
    spawn_blocking(move || drop(upload));
}

impl Upload {
    pub fn progress(&self) -> UploadProgress {
        self.progress.lock().clone()
    }

    fn state(&self) -> UploadState {
        self.progress.lock().state
    }

    /// Returns the file's length so far.
    pub async fn write(self: Arc<Self>, path: String, offset: u64, part: Bytes) -> Result<u64> {
        spawn_blocking(move || {
            self.folder
                .lock()
                .as_mut()
                .ok_or_else(closed)?
                .write(&path, offset, &part)
        })
        .await?
    }

    pub fn import(
        self: Arc<Self>,
        backend: Backend,
        by: Operator,
        options: UploadOptions,
    ) -> Result<()> {
        let folder = self.folder.lock().take().ok_or_else(closed)?;
        let sources = folder.sources()?;
        self.progress.lock().state = UploadState::Importing;
        tokio::spawn(async move {
            let upload = self.clone();
            // A task of its own, so that even a panic is reported.
            let importing = tokio::spawn(async move {
                let importing = upload.import_each(&backend, &by, sources, options);
                upload
                    .cancelled
                    .run_until_cancelled(importing)
                    .await
                    .context("it was cancelled")?
            });
            let outcome = importing.await.map_err(anyhow::Error::from).flatten();
            let _ = spawn_blocking(move || drop(folder)).await;
            let mut progress = self.progress.lock();
            progress.error = outcome.as_ref().err().map(explain);
            progress.state = if outcome.is_ok() {
                UploadState::Done
            } else {
                UploadState::Failed
            };
            progress.report = outcome.ok();
        });
        Ok(())
    }

    async fn import_each(
        &self,
        backend: &Backend,
        by: &Operator,
        sources: Vec<ImportRequest>,
        options: UploadOptions,
    ) -> Result<ImportReport> {
        let mut whole = ImportReport::default();
        for mut request in sources {
            (request.upright, request.review) = (options.upright, options.review);
            let folder = request.uploaded_to.as_deref().unwrap_or_default();
            let note = |done, total| {
                let mut progress = self.progress.lock();
                (progress.done, progress.total) = (done, total);
            };
            let imported = import(backend, by, &request, &note).await;
            let mut report =
                imported.map_err(|error| anyhow!(explain(&error).replace(folder, "")))?;
            for skipped in &mut report.skipped {
                skipped.path = skipped.path.replacen(folder, "", 1);
            }
            whole.add(report);
        }
        Ok(whole)
    }
}

fn closed() -> AdminError {
    AdminError::Invalid("this upload's import has already begun; begin another upload".into())
}
