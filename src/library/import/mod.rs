//! Takes a collection of picture files into the library.
//!
//! Files are examined in parallel but judged in order, so the same copy of a picture wins each time.

mod batch;
mod bucket;
pub mod decode;
mod examine;
#[cfg(test)]
mod fixtures;
mod folder;
mod ground;
mod index;
mod known;
mod labels;
mod normalise;
mod print;
mod source;
mod thumbnail;

use std::{collections::HashMap, path::PathBuf, sync::Arc};

use anyhow::{Result, ensure};
use batch::Batch;
use examine::{Examined, Examiner};
use futures_util::{StreamExt, TryStreamExt, future};
pub use known::Fingerprint;
use known::Known;
use labels::Labeller;
use serde::Serialize;
use source::Source;

use super::{
    Library,
    record::{PAGE, Record},
};
use crate::{
    db::{self, locks::Lock},
    kinds::deck::{PictureId, Tags},
};

/// What the duplicate index takes for a picture, and a manifest for a row.
const BYTES_EACH: usize = 550;
/// With the largest manifest, this leaves half of the decoders' memory.
const MOST_PICTURES: usize = 400_000;
/// Skipped files past this many are only counted.
const MOST_LISTED: usize = 100_000;

#[derive(Default)]
pub struct Request {
    /// A folder, a file or an object-store URL.
    pub from: PathBuf,
    pub manifest: Option<PathBuf>,
    /// For pictures of which the manifest does not say.
    pub upright: bool,
    /// Files that were imported before get their tags anew.
    pub retag: bool,
    pub dry_run: bool,
    /// Nobody is watching, so files that have been taken in once are passed over unread, even if
    /// their picture has since been removed.
    pub inbox: bool,
}

#[derive(Debug, Default, Serialize)]
pub struct Report {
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

#[derive(Debug, Serialize)]
pub struct Skipped {
    pub path: String,
    pub reason: String,
}

impl Report {
    fn skip(&mut self, path: String, reason: impl ToString) {
        let reason = reason.to_string();
        if self.skipped.len() < MOST_LISTED {
            self.skipped.push(Skipped { path, reason });
        } else {
            self.more_skipped += 1;
        }
    }

    pub fn skipped_in_all(&self) -> u64 {
        self.skipped.len() as u64 + self.more_skipped
    }
}

/// Is told how many files have been dealt with, and how many there are.
type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);

impl Library {
    /// Imports, and puts the new pictures to use where there is room.
    pub async fn import(&self, request: &Request, progress: Progress<'_>) -> Result<Report> {
        let mut report = Report::default();
        self.take_in(request, &mut report, progress).await?;
        if !request.dry_run {
            self.promote().await?;
            self.sweep().await?;
        }
        Ok(report)
    }

    /// Pictures go into the reserve a batch at a time, and stay there if a later batch fails.
    pub(super) async fn take_in(
        &self,
        request: &Request,
        report: &mut Report,
        progress: Progress<'_>,
    ) -> Result<()> {
        let source = Source::open(&request.from, &self.settings.storage).await?;
        let mut labeller = Labeller::new(&source, request).await?;
        let total = source
            .files()
            .try_fold(0, |count, _| future::ok(count + 1))
            .await?;

        // Two imports at once would not see each other's pictures.
        let waiting = || tracing::info!("waiting for another import to finish");
        let mut lock = Lock::Objects.hold(&self.db, waiting).await?;
        let (mut known, seen) = Known::read(self, &mut lock, request.inbox).await?;
        let examiner = Arc::new(Examiner::new(seen));
        let rows = labeller.rows();
        let withhold =
            |pictures| (examiner.budget).withhold((BYTES_EACH * (pictures + rows)) as u64);
        withhold(known.count());
        let mut files = (source.files())
            .map_ok(|file| examiner.clone().examine(file))
            .try_buffered(Examiner::at_once(request.inbox))
            .boxed();

        let (mut batch, mut retags, mut done) = (Batch::default(), HashMap::new(), 0);
        while let Some((file, examined)) = files.try_next().await? {
            let tags = labeller.tags(&file);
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
                        fingerprint: Some(Fingerprint::new(new.digest, file.stamp, new.print)),
                    };
                    report.imported += 1;
                    report.flippable += u64::from(record.tags.flippable());
                    if !request.dry_run {
                        batch.add(id, record, new.png);
                    }
                }
            }
            if batch.is_full() {
                batch.store(self, &mut lock).await?;
            }
            done += 1;
            progress(done, total);
        }
        batch.store(self, &mut lock).await?;

        for (line, path) in labeller.unclaimed() {
            report.skip(
                path,
                format!("not found: line {line} of the manifest names it"),
            );
        }
        report.retagged = retags.len() as u64;
        if !request.dry_run {
            self.retag(&retags).await?;
        }
        Ok(())
    }

    async fn retag(&self, retags: &HashMap<PictureId, Tags>) -> Result<()> {
        let ids: Vec<PictureId> = retags.keys().copied().collect();
        for ids in ids.chunks(PAGE) {
            let mut transaction = Lock::Pictures.begin(&self.db).await?;
            let ids = db::pictures::present(&mut *transaction, ids).await?;
            self.rewrite(&mut transaction, &ids, None, |id, record| {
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
}
