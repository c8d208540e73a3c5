//! Where an import's files come from.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use futures_util::stream::BoxStream;
use url::Url;

use super::{bucket::Bucket, file::File, folder};
use crate::settings;

pub enum Source {
    /// A folder or a single file, by its real path.
    Local(PathBuf),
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
        Ok(Self::Local(real.with_context(|| {
            format!("cannot read {}", path.display())
        })?))
    }

    /// In order of name.
    pub fn files(&self) -> BoxStream<'static, Result<File>> {
        match self {
            Self::Local(path) => folder::files(path.clone()),
            Self::Bucket(bucket) => bucket.files(),
        }
    }
}
