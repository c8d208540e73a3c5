//! Gives each file its tags: from the manifest, from a picture set's label files, or from its
//! folder's name.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use futures_util::TryStreamExt;

use super::{
    file::File,
    label_file::LabelFile,
    manifest::{self, Format, MOST_LABELS_IN_ALL, MOST_ROWS, Row},
    request::ImportRequest,
    source::Source,
};
use crate::kinds::deck::Tags;

/// Enough for one in each class's folder.
const MOST_LABEL_FILES: usize = 10_000;
/// Every picture is looked up in each label file of the folders above it.
const MOST_IN_A_FOLDER: usize = 100;

#[derive(Default)]
pub struct Labeller {
    manifest: Option<LabelFile>,
    /// By the folder that their paths start from.
    found: BTreeMap<String, Vec<LabelFile>>,
    /// The path of each label file that is of no use, and why.
    passed_over: Vec<(String, String)>,
    upright: bool,
    inbox: bool,
    /// Only part of what the manifest lists is being imported.
    single: bool,
}

impl Labeller {
    /// With no manifest given, the collection's own label files are used.
    pub async fn new(source: &Source, request: &ImportRequest) -> Result<Self> {
        let mut labeller = Self {
            upright: request.upright,
            inbox: request.inbox
                || (request.uploaded_to.is_some() && matches!(source, Source::Local(_))),
            ..Self::default()
        };
        match &request.manifest {
            Some(path) => labeller.manifest = Some(LabelFile::named(path).await?),
            None => labeller.load(candidates(source).await?).await?,
        }
        Ok(labeller)
    }

    async fn load(&mut self, candidates: Vec<(File, Format)>) -> Result<()> {
        let (mut rows, mut labels) = (0, 0);
        for (file, format) in candidates {
            let loaded = LabelFile::found(&file, format).await;
            if format == Format::Manifest {
                let context = || format!("cannot use the manifest {}", file.name);
                self.manifest = loaded.with_context(context)?;
                rows = self.rows();
                continue;
            }
            let loaded = match loaded {
                // Writing a manifest is the way around a set's faulty labels.
                Err(error) if self.manifest.is_some() => {
                    self.passed_over
                        .push((file.name, format!("not used: {error}")));
                    continue;
                }
                loaded => {
                    loaded.with_context(|| format!("cannot use the labels in {}", file.name))?
                }
            };
            let Some(loaded) = loaded else { continue };
            if let Some(fault) = loaded.fault() {
                self.passed_over
                    .push((file.name, format!("not used: {fault}")));
                continue;
            }
            rows += loaded.rows.rows();
            labels += loaded.rows.labels();
            let neighbours = self.found.entry(loaded.home.clone()).or_default();
            neighbours.push(loaded);
            ensure!(
                rows <= MOST_ROWS && labels <= MOST_LABELS_IN_ALL,
                "the label files have over {MOST_ROWS} files or {MOST_LABELS_IN_ALL} labels in all; \
                 import the set in parts"
            );
            ensure!(
                neighbours.len() <= MOST_IN_A_FOLDER,
                "there are over {MOST_IN_A_FOLDER} label files beside {}; name one with --manifest",
                file.name
            );
        }
        Ok(())
    }

    pub fn rows(&self) -> usize {
        let all = self.manifest.iter().chain(self.found.values().flatten());
        all.map(|file| file.rows.rows()).sum()
    }

    pub fn tags(&mut self, file: &File) -> Result<Tags, String> {
        self.single = file.within.is_empty();
        let listed = (self.manifest.as_mut()).and_then(|manifest| manifest.claim_anywhere(file));
        let found = self.claim_found(file);
        // A set's folders are called `train` or `images`, which say nothing of a picture.
        let from_a_set = (self.manifest.as_ref()).is_some_and(|one| one.format != Format::Manifest);
        let in_a_set = found.is_some() || (from_a_set && listed.is_some());
        // The collection's own name is no label where it is an inbox, or the manifest gives none.
        let at_top = !file.within.contains('/');
        let by_folder = !in_a_set && (!at_top || (listed.is_none() && !self.inbox));

        let (listed, found) = (listed.unwrap_or_default(), found.unwrap_or_default());
        let upright = listed.upright.or(found.upright).unwrap_or(self.upright);
        let mut row = listed;
        if row.labels.is_empty() {
            row.labels = found.labels;
            row.sense = row.sense.or(found.sense);
        }
        if row.related.is_empty() {
            row.related = found.related;
        }
        if row.labels.is_empty() && by_folder {
            let labels = manifest::labels(&file.folder);
            row.labels =
                labels.map_err(|cause| format!("its folder's name is no label: {cause}"))?;
        }
        Ok(Tags {
            labels: row.labels,
            upright,
            related: row.related,
            sense: row.sense,
            ..Tags::default()
        })
    }

    /// The nearest row with labels wins. All are claimed, so that none is reported as not found.
    fn claim_found(&mut self, file: &File) -> Option<Row> {
        let mut rows = Vec::new();
        for (end, _) in file.name.rmatch_indices('/') {
            let nearby = self.found.get_mut(&file.name[..end]).into_iter().flatten();
            rows.extend(nearby.filter_map(|labels| labels.claim_nearby(file)));
        }
        rows.into_iter().min_by_key(|row| row.labels.is_empty())
    }

    /// The path of each label file that was of no use and of each row whose file was not there, and why.
    pub fn unused(self) -> Vec<(String, String)> {
        if self.single {
            return Vec::new();
        }
        let all = self
            .manifest
            .into_iter()
            .chain(self.found.into_values().flatten());
        let unclaimed = all.flat_map(LabelFile::unclaimed);
        self.passed_over.into_iter().chain(unclaimed).collect()
    }
}

/// The files that are named like label files, the manifest first.
async fn candidates(source: &Source) -> Result<Vec<(File, Format)>> {
    let (mut files, mut candidates) = (source.files(), Vec::new());
    while let Some(file) = files.try_next().await? {
        match Format::by_name(file.within.rsplit('/').next().unwrap_or_default()) {
            Some(Format::Manifest) if file.within.contains('/') => {}
            Some(format @ Format::Manifest) => candidates.insert(0, (file, format)),
            Some(format) => candidates.push((file, format)),
            None => {}
        }
        ensure!(
            candidates.len() <= MOST_LABEL_FILES,
            "there are over {MOST_LABEL_FILES} label files; import the set in parts"
        );
    }
    Ok(candidates)
}
