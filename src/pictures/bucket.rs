//! Reads a collection from an object store.

use std::{io::Seek, sync::Arc};

use anyhow::{Context, Result};
use futures_util::{
    StreamExt, TryStreamExt, future,
    stream::{self, BoxStream},
};
use object_store::{Error, ObjectMeta, ObjectStore, ObjectStoreExt, path::Path};
use tokio::io::AsyncWriteExt;
use url::Url;

use super::{
    decode::{self, SkipReason},
    file::{Content, File, RemoteFile, is_clutter},
};
use crate::{settings, storage};

/// Each request must finish within the client's timeout of a few seconds, on a slow link too.
const CHUNK: u64 = 1 << 20;

#[derive(Clone)]
pub struct Bucket {
    store: Arc<dyn ObjectStore>,
    /// Such as `s3://name`.
    base: String,
    path: Path,
    /// When the URL names one object rather than a prefix.
    single: Option<ObjectMeta>,
}

impl Bucket {
    pub async fn open(url: &Url, settings: &settings::Storage) -> Result<Self> {
        let storage::open::Place { store, path } = storage::open::bucket(url, settings)?;
        let may_be_object = !path.as_ref().is_empty() && !url.path().ends_with('/');
        let single = match may_be_object {
            // Some stores answer for a prefix as for an empty object, and others with an error.
            true => store.head(&path).await.ok().filter(|meta| meta.size > 0),
            false => None,
        };
        Ok(Self {
            base: format!("{}://{}", url.scheme(), url.host_str().unwrap_or_default()),
            store,
            path,
            single,
        })
    }

    pub fn files(&self) -> BoxStream<'static, Result<File>> {
        let listed = match self.single.clone() {
            Some(meta) => stream::iter([Ok(meta)]).boxed(),
            None => self.store.list(Some(&self.path)),
        };
        let (bucket, place) = (self.clone(), format!("{}/{}", self.base, self.path));
        listed
            .map(move |meta| meta.with_context(|| format!("cannot list {place}")))
            .try_filter_map(move |meta| future::ok(bucket.file(meta)))
            .boxed()
    }

    fn file(&self, meta: ObjectMeta) -> Option<File> {
        let key: &str = meta.location.as_ref();
        let within = key
            .strip_prefix(self.path.as_ref())?
            .trim_start_matches('/');
        let (name, within) = (format!("{}/{key}", self.base), within.to_owned());
        let version = format!("{} {}", meta.size, meta.last_modified.timestamp());
        let store = self.store.clone();
        (!within.split('/').any(is_clutter)).then(|| {
            File::new(
                name,
                within,
                &version,
                Content::Remote(RemoteFile { store, meta }),
            )
        })
    }
}

fn chunks(size: u64) -> impl Iterator<Item = std::ops::Range<u64>> {
    let starts = (0..size).step_by(CHUNK as usize);
    starts.map(move |start| start..size.min(start + CHUNK))
}

impl RemoteFile {
    /// Up to `most` bytes from its start.
    pub async fn read(&self, most: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for range in chunks(self.meta.size.min(most)) {
            bytes.extend(self.store.get_range(&self.meta.location, range).await?);
        }
        Ok(bytes)
    }

    /// Copies it to a temporary file, unless its start or its length rules it out. The outer error
    /// is an outage.
    pub async fn download(&self) -> Result<Result<std::fs::File, SkipReason>> {
        let mut file = tokio::fs::File::from_std(tempfile::tempfile()?);
        for range in chunks(self.meta.size) {
            let bytes = match self
                .store
                .get_range(&self.meta.location, range.clone())
                .await
            {
                Err(error @ (Error::NotFound { .. } | Error::PermissionDenied { .. })) => {
                    return Ok(Err(SkipReason::Unreadable(error.to_string())));
                }
                bytes => bytes?,
            };
            if range.start == 0 {
                let format = decode::sniff(&bytes).ok_or(SkipReason::NotAPicture);
                if let Err(refusal) = format.and_then(|_| decode::check_length(self.meta.size)) {
                    return Ok(Err(refusal));
                }
            }
            file.write_all(&bytes).await?;
        }
        file.flush().await?;
        let mut file = file.into_std().await;
        file.rewind()?;
        Ok(Ok(file))
    }
}
