//! What the library already has, in whatever state, so that nothing comes back as new.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;

use super::{index::Index, print::Print};
use crate::{
    db,
    kinds::deck::{PictureId, Tags},
    library::{Library, record::PAGE, starter},
};

/// The start of a SHA-256.
pub type Digest = u128;

pub fn digest(hasher: sha2::Sha256) -> Digest {
    let whole = sha2::Digest::finalize(hasher);
    Digest::from_be_bytes(std::array::from_fn(|at| whole[at]))
}

/// How an imported picture is known again. Stored sealed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Fingerprint {
    /// Of the file's bytes.
    file: Digest,
    /// Of the file's path, length and time.
    stamp: Digest,
    /// None once the picture has been removed.
    pub print: Option<Print>,
}

impl Fingerprint {
    pub fn new(file: Digest, stamp: Digest, print: Print) -> Self {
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

#[derive(Default)]
pub struct Known {
    imported: Index,
    count: usize,
    /// By first label.
    starters: HashMap<String, Vec<Print>>,
}

impl Known {
    pub async fn read(
        library: &Library,
        db: &mut PgConnection,
        inbox: bool,
    ) -> Result<(Self, Seen)> {
        let (mut known, mut seen) = (Self::default(), Seen::default());
        let mut held = db::pictures::ever_held(db, false).await?;
        held.retain(|(_, removed)| inbox || !removed);
        for page in held.chunks(PAGE) {
            let ids: Vec<PictureId> = page.iter().map(|(id, _)| *id).collect();
            for (id, record) in library.records(db, &ids).await? {
                let Some(fingerprint) = record.fingerprint else {
                    continue;
                };
                seen.files.insert(fingerprint.file, id);
                seen.stamps.extend(inbox.then_some(fingerprint.stamp));
                if let Some(print) = fingerprint.print {
                    known.add(id, print);
                }
            }
        }
        Ok((known, seen))
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn add(&mut self, id: PictureId, print: Print) {
        self.imported.insert(id, print);
        self.count += 1;
    }

    pub fn has(&mut self, print: &Print, tags: &Tags) -> bool {
        self.imported.original_of(print).is_some() || self.is_starter(print, tags)
    }

    /// Drawing the whole starter set takes seconds, so only those of the same name are compared.
    /// That finds the ones in an export.
    fn is_starter(&mut self, print: &Print, tags: &Tags) -> bool {
        let Some(label) = tags.labels.first() else {
            return false;
        };
        let prints = self.starters.entry(label.clone()).or_insert_with(|| {
            let all = starter::pictures().iter();
            let namesakes = all.filter(|starter| starter.tags.labels.first() == Some(label));
            namesakes
                .map(|one| Print::of(&one.art.original()))
                .collect()
        });
        prints.iter().any(|starter| print.is_copy_of(starter))
    }
}
