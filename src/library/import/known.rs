//! What the library already has, in whatever state, so that nothing comes back as new.

use std::collections::HashMap;

use anyhow::Result;
use sqlx::PgConnection;

use crate::{
    db,
    keys::Keyring,
    kinds::deck::{PictureId, Tags},
    library::record::{PAGE, records},
    pictures::{fingerprint::Fingerprint, index::Index, provenance::Seen, starter},
};

#[derive(Default)]
pub struct Known {
    imported: Index,
    count: usize,
    /// By first label.
    starters: HashMap<String, Vec<Fingerprint>>,
}

impl Known {
    pub async fn read(db: &mut PgConnection, keys: &Keyring, inbox: bool) -> Result<(Self, Seen)> {
        let (mut known, mut seen) = (Self::default(), Seen::default());
        let mut held = db::pictures::ever_held(db, false).await?;
        held.retain(|(_, removed)| inbox || !removed);
        for page in held.chunks(PAGE) {
            let ids: Vec<PictureId> = page.iter().map(|(id, _)| *id).collect();
            for (id, record) in records(db, keys, &ids).await? {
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

    pub fn add(&mut self, id: PictureId, print: Fingerprint) {
        self.imported.insert(id, print);
        self.count += 1;
    }

    pub fn has(&mut self, print: &Fingerprint, tags: &Tags) -> bool {
        self.imported.original_of(print).is_some() || self.is_starter(print, tags)
    }

    /// Drawing the whole starter set takes seconds, so only those of the same name are compared.
    /// That finds the ones in an export.
    fn is_starter(&mut self, print: &Fingerprint, tags: &Tags) -> bool {
        let Some(label) = tags.labels.first() else {
            return false;
        };
        let prints = self.starters.entry(label.clone()).or_insert_with(|| {
            let all = starter::pictures().iter();
            let namesakes = all.filter(|starter| starter.tags.labels.first() == Some(label));
            namesakes
                .map(|one| Fingerprint::of(&one.art.original()))
                .collect()
        });
        prints.iter().any(|starter| print.is_copy_of(starter))
    }
}
