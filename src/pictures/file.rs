//! One file of a collection, wherever it is kept.

use std::{path::PathBuf, sync::Arc};

use object_store::{ObjectMeta, ObjectStore};
use sha2::{Digest as _, Sha256};

use super::{
    decode::SkipReason,
    provenance::{Digest, digest},
};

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
    Remote(RemoteFile),
    /// The walk could not reach it.
    Unreachable(SkipReason),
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

pub struct RemoteFile {
    pub store: Arc<dyn ObjectStore>,
    pub meta: ObjectMeta,
}
