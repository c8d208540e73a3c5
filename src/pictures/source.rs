//! Where an import's files come from.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use futures_util::stream::BoxStream;
use tokio::task::spawn_blocking;
use url::Url;

use super::{
    archive::{self, Archive},
    bucket::Bucket,
    file::File,
    folder,
};
use crate::settings;

pub enum Source {
    /// A folder or a single file, by its real path.
    Local(PathBuf),
    Archive(Archive),
    Bucket(Bucket),
}

impl Source {
    pub async fn open(from: &Path, storage: &settings::Storage) -> Result<Self> {
        let text = from.to_string_lossy();
        let path = if text.contains("://") && !from.exists() {
            let url = Url::parse(&text).context("the place to import from is not a valid URL")?;
            if url.scheme() != "file" {
                return Ok(Self::Bucket(Bucket::open(&url, storage).await?));
            }
            (url.to_file_path()).map_err(|()| anyhow!("{url} must have an absolute path"))?
        } else {
            from.to_owned()
        };
        let real = tokio::fs::canonicalize(&path).await;
        let real = real.with_context(|| format!("cannot read {}", path.display()))?;
        let is_archive = |path: &Path| archive::stem(&path.to_string_lossy()).is_some();
        if !(real.is_file() && (is_archive(&path) || is_archive(&real))) {
            return Ok(Self::Local(real));
        }
        let archive = spawn_blocking(move || Archive::unpack(&real)).await?;
        let context = || format!("cannot use the archive {}", path.display());
        Ok(Self::Archive(archive.with_context(context)?))
    }

    /// In order of name.
    pub fn files(&self) -> BoxStream<'static, Result<File>> {
        match self {
            Self::Local(path) => folder::files(path.clone()),
            Self::Archive(archive) => archive.files(),
            Self::Bucket(bucket) => bucket.files(),
        }
    }
}
