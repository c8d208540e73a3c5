//! Where an import's files come from.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use futures_util::stream::BoxStream;
use sha2::{Digest as _, Sha256};
use url::Url;

use super::{
    bucket::{self, Bucket},
    decode::Refusal,
    folder,
    known::{Digest, digest},
};
use crate::settings;

pub enum Source {
    /// A folder or a single file, by its real path.
    Local(PathBuf),
    Bucket(Bucket),
}

pub struct File {
    /// Its whole path or URL.
    pub name: String,
    /// Its path inside the collection. Empty when it is the collection.
    pub within: String,
    pub stamp: Digest,
    pub content: Content,
}

pub enum Content {
    Local(PathBuf),
    Remote(bucket::Object),
    /// The walk could not reach it.
    Unreachable(Refusal),
}

impl File {
    /// `version` is whatever changes when the file does.
    pub fn new(name: String, within: String, version: &str, content: Content) -> Self {
        Self {
            stamp: digest(Sha256::new_with_prefix(format!("{version} {name}"))),
            name,
            within,
            content,
        }
    }

    /// The name of the folder that holds it.
    pub fn folder(&self) -> &str {
        self.name.rsplit('/').nth(1).unwrap_or_default()
    }
}

/// Hidden files, and what macOS and Synology's file servers leave beside pictures.
pub fn is_clutter(name: &str) -> bool {
    name.starts_with('.') || matches!(name, "__MACOSX" | "@eaDir")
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
