//! Takes a collection of picture files into the library.
//!
//! Files are examined in parallel but judged in order, so the same copy of a picture wins each time.

mod batch;
mod known;

use std::{collections::HashMap, sync::Arc};

use anyhow::{Result, ensure};
use batch::Batch;
use futures_util::{StreamExt, TryStreamExt, future};
use known::Known;
use serde::Serialize;

use super::{
    doubts,
    record::{self, PAGE, Record},
};
use crate::{
    db::{self, Db, locks::Lock},
    keys::Keyring,
    kinds::deck::{PictureId, Tags},
    pictures::{
        examine::{Examined, Examiner},
        labels::Labeller,
        png,
        provenance::Provenance,
        request::ImportRequest,
        source::Source,
    },
    storage::{Backend, identity},
};

/// What the duplicate index takes for a picture, and a manifest for a row.
const BYTES_EACH: usize = 550;
/// With the largest manifest, this leaves half of the decoders' memory.
const MOST_PICTURES: usize = 400_000;
/// Skipped files past this many are only counted.
const MOST_LISTED: usize = 100_000;

#[derive(Debug, Clone, Default, Serialize, utoipa::ToSchema)]
pub struct ImportReport {
    pub imported: u64,
    /// Of those, how many flip puzzles can use.
    pub flippable: u64,
    pub duplicates: u64,
    /// Duplicates whose tags were replaced.
    pub retagged: u64,
    /// Files that are not pictures, by name or by content.
    pub ignored: u64,
    pub skipped: Vec<Skipped>,
    pub more_skipped: u64,
}

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
pub struct Skipped {
    pub path: String,
    pub reason: String,
}

impl ImportReport {
    fn skip(&mut self, path: String, reason: impl ToString) {
        let reason = reason.to_string();
        if self.skipped.len() < MOST_LISTED {
            self.skipped.push(Skipped { path, reason });
        } else {
            self.more_skipped += 1;
        }
    }

    pub fn add(&mut self, other: Self) {
        self.imported += other.imported;
        self.flippable += other.flippable;
        self.duplicates += other.duplicates;
        self.retagged += other.retagged;
        self.ignored += other.ignored;
        self.more_skipped += other.more_skipped;
        for Skipped { path, reason } in other.skipped {
            self.skip(path, reason);
        }
    }

    pub fn skipped_in_all(&self) -> u64 {
        self.skipped.len() as u64 + self.more_skipped
    }
}

/// Is told how many files have been dealt with, and how many there are.
pub type ImportProgress<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// Pictures go into the reserve a batch at a time, and stay there if a later batch fails.
pub async fn take_in(
    backend: &Backend,
    request: &ImportRequest,
    report: &mut ImportReport,
    progress: ImportProgress<'_>,
) -> Result<()> {
    let source = Source::open(&request.from, &backend.settings.storage).await?;
    let mut labeller = Labeller::new(&source, request).await?;
    let total = source
        .files()
        .try_fold(0, |count, _| future::ok(count + 1))
        .await?;

    identity::require(backend).await?;
    // Two imports at once would not see each other's pictures.
    let waiting = || tracing::info!("waiting for another import to finish");
    let mut lock = Lock::Objects.hold(&backend.db, waiting).await?;
    let (mut known, seen) =
        Known::read(&mut *lock.begin().await?, &backend.keys, request.inbox).await?;
    let examiner = Arc::new(Examiner::new(seen));
    let rows = labeller.rows();
    let withhold = |pictures| (examiner.budget).withhold((BYTES_EACH * (pictures + rows)) as u64);
    withhold(known.count());
    let mut files = (source.files())
        .map_ok(|file| examiner.clone().examine(file))
        .try_buffered(Examiner::at_once(request.inbox))
        .boxed();

    let (mut batch, mut retags, mut done) = (Batch::new(request.review), HashMap::new(), 0);
    while let Some((mut file, examined)) = files.try_next().await? {
        let tags = labeller.tags(&file);
        if let Some(folder) = &request.uploaded_to {
            file.name = file.name.replacen(folder, "", 1);
        }
        match (examined, tags) {
            (Examined::Other, _) => report.ignored += 1,
            (Examined::Seen, _) => {}
            (Examined::Refused(refusal), _) => report.skip(file.name, refusal),
            (_, Err(cause)) => report.skip(file.name, cause),
            (Examined::SameFile(id), Ok(tags)) => {
                report.duplicates += 1;
                if request.retag {
                    retags.entry(id).or_insert(tags);
                }
            }
            (Examined::Picture(new), Ok(tags)) if known.has(&new.print, &tags) => {
                report.duplicates += 1;
            }
            (Examined::Picture(new), Ok(tags)) => {
                ensure!(
                    known.count() < MOST_PICTURES,
                    "the library is full, at {MOST_PICTURES} pictures; remove retired ones"
                );
                let id = PictureId(rand::random());
                known.add(id, new.print.clone());
                withhold(known.count());
                let record = Record {
                    source: file.name,
                    tags: Arc::new(Tags {
                        cutout: new.cutout,
                        symmetric: new.print.same_upside_down(),
                        ..tags
                    }),
                    fingerprint: Some(Provenance::new(new.digest, file.stamp, new.print)),
                    quarter_turns: 0,
                    sameness: match request.review {
                        true => doubts::sameness(&png::decode(&new.png)),
                        false => 0.0,
                    },
                };
                report.imported += 1;
                report.flippable += u64::from(record.tags.flippable());
                if !request.dry_run {
                    batch.add(id, record, new.png);
                }
            }
        }
        if batch.is_full() {
            batch.store(backend, &mut lock).await?;
        }
        done += 1;
        progress(done, total);
    }
    batch.store(backend, &mut lock).await?;

    for (path, reason) in labeller.unused() {
        report.skip(path, reason);
    }
    report.retagged = retags.len() as u64;
    if !request.dry_run {
        retag(&backend.db, &backend.keys, &retags).await?;
    }
    Ok(())
}

async fn retag(db: &Db, keys: &Keyring, retags: &HashMap<PictureId, Tags>) -> Result<()> {
    let ids: Vec<PictureId> = retags.keys().copied().collect();
    for ids in ids.chunks(PAGE) {
        let mut transaction = Lock::Pictures.begin(db).await?;
        let ids = db::pictures::present(&mut *transaction, ids).await?;
        record::rewrite(&mut transaction, keys, &ids, None, |id, record| {
            record.tags = Arc::new(Tags {
                cutout: record.tags.cutout,
                symmetric: record.tags.symmetric,
                ..retags[&id].clone()
            });
        })
        .await?;
        transaction.commit().await?;
    }
    Ok(())
}
