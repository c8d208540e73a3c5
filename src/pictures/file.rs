//! One file of a collection, wherever it is kept.

use std::{fs, io, os::unix::fs::FileExt, path::PathBuf, sync::Arc};

use object_store::{ObjectMeta, ObjectStore};
use sha2::{Digest as _, Sha256};

use super::{
    decode::{self, SkipReason},
    provenance::{Digest, digest},
};

pub struct File {
    /// Its whole path or URL.
    pub name: String,
    /// Its path inside the collection. Empty when it is the collection.
    pub within: String,
    /// The name of the folder that holds it.
    pub folder: String,
    pub stamp: Digest,
    pub content: Content,
}

pub enum Content {
    Local(PathBuf),
    Remote(RemoteFile),
    Unpacked(UnpackedFile),
    /// The walk could not reach it.
    Unreachable(SkipReason),
}

impl File {
    /// `version` is whatever changes when the file does.
    pub fn new(name: String, within: String, version: &str, content: Content) -> Self {
        Self {
            stamp: digest(Sha256::new_with_prefix(format!("{version} {name}"))),
            folder: name.rsplit('/').nth(1).unwrap_or_default().to_owned(),
            name,
            within,
            content,
        }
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

/// An archive's entry, as a stretch of the temporary file that holds them all.
#[derive(Clone)]
pub struct UnpackedFile {
    pub spool: Arc<fs::File>,
    pub start: u64,
    pub length: u64,
}

impl UnpackedFile {
    /// Up to `most` bytes from its start.
    pub fn read(&self, most: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.length.min(most) as usize];
        self.spool.read_exact_at(&mut bytes, self.start)?;
        Ok(bytes)
    }

    /// Copies it to a temporary file of its own, as decoders need, unless its start rules it out.
    pub fn open(&self) -> Result<fs::File, SkipReason> {
        const CHUNK: u64 = 1 << 18;
        decode::sniff(&self.read(decode::HEAD_BYTES)?).ok_or(SkipReason::NotAPicture)?;
        let (file, mut buffer) = (
            tempfile::tempfile()?,
            vec![0; self.length.min(CHUNK) as usize],
        );
        for at in (0..self.length).step_by(CHUNK as usize) {
            let chunk = &mut buffer[..CHUNK.min(self.length - at) as usize];
            self.spool.read_exact_at(chunk, self.start + at)?;
            file.write_all_at(chunk, at)?;
        }
        Ok(file)
    }
}
