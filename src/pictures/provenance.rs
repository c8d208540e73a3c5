//! How a file or a picture that has been imported before is recognised.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use crate::kinds::deck::PictureId;

/// The start of a SHA-256.
pub type Digest = u128;

pub fn digest(hasher: sha2::Sha256) -> Digest {
    let whole = sha2::Digest::finalize(hasher);
    Digest::from_be_bytes(std::array::from_fn(|at| whole[at]))
}

/// How an imported picture is known again. Stored sealed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Provenance {
    /// Of the file's bytes.
    pub file: Digest,
    /// Of the file's path, length and time.
    pub stamp: Digest,
    /// None once the picture has been removed.
    pub print: Option<Fingerprint>,
}

impl Provenance {
    pub fn new(file: Digest, stamp: Digest, print: Fingerprint) -> Self {
        let print = Some(print);
        Self { file, stamp, print }
    }
}

/// The files that need not be decoded.
#[derive(Default)]
pub struct Seen {
    pub files: HashMap<Digest, PictureId>,
    pub stamps: HashSet<Digest>,
}
