//! Gives each file its tags, from the manifest or from its folder's name.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tokio::{fs, io::AsyncReadExt};

use super::{
    file::File,
    manifest::{self, TagManifest},
    request::ImportRequest,
    source::Source,
};
use crate::kinds::deck::Tags;

pub struct Labeller {
    manifest: TagManifest,
    /// Paths in the manifest may start from its own folder.
    home: Option<PathBuf>,
    upright: bool,
    inbox: bool,
    /// Only part of what the manifest lists is being imported.
    single: bool,
}

impl Labeller {
    /// With no manifest given, a `manifest.csv` at the top of the collection is used.
    pub async fn new(source: &Source, request: &ImportRequest) -> Result<Self> {
        let path = match source {
            Source::Local(root) => Some(root.join(manifest::FILE_NAME)).filter(|p| p.is_file()),
            Source::Bucket(_) => None,
        };
        let path = request.manifest.clone().or(path);
        let name = path.clone().unwrap_or_else(|| manifest::FILE_NAME.into());
        let manifest = async {
            let bytes = match (&path, source) {
                (Some(path), _) => Some(read(path).await?),
                (None, Source::Bucket(bucket)) => {
                    (bucket.read(manifest::FILE_NAME, manifest::LARGEST + 1)).await?
                }
                (None, Source::Local(_)) => None,
            };
            let Some(bytes) = bytes else {
                return Ok(TagManifest::default());
            };
            let limit = manifest::LARGEST;
            ensure!(
                bytes.len() as u64 <= limit,
                "it is over {} MiB; split it",
                limit >> 20
            );
            Ok(TagManifest::parse(&bytes)?)
        };
        Ok(Self {
            manifest: (manifest.await)
                .with_context(|| format!("cannot use the manifest {}", name.display()))?,
            home: path.and_then(|path| Some(path.canonicalize().ok()?.parent()?.to_owned())),
            upright: request.upright,
            inbox: request.inbox || request.uploaded,
            single: false,
        })
    }

    pub fn rows(&self) -> usize {
        self.manifest.rows()
    }

    pub fn tags(&mut self, file: &File) -> Result<Tags, String> {
        self.single = file.within.is_empty();
        let row = self.manifest.claim(&self.spellings(file));
        // The collection's own name is no label where it is an inbox, or the manifest gives none.
        let at_top = !file.within.contains('/');
        let by_folder = !at_top || (row.is_none() && !self.inbox);
        let mut row = row.unwrap_or_default();
        if row.labels.is_empty() && by_folder {
            let labels = manifest::labels(file.folder());
            row.labels =
                labels.map_err(|cause| format!("its folder's name is no label: {cause}"))?;
        }
        Ok(Tags {
            labels: row.labels,
            upright: row.upright.unwrap_or(self.upright),
            related: row.related,
            sense: row.sense,
            ..Tags::default()
        })
    }

    /// Its path from the top of the collection, from the manifest, in full, and from above the
    /// collection, which for a single file is its bare name.
    fn spellings(&self, file: &File) -> Vec<String> {
        let from_home =
            (self.home.as_ref()).and_then(|home| Path::new(&file.name).strip_prefix(home).ok());
        let top = file.name.strip_suffix(&file.within).unwrap_or_default();
        let top = top
            .trim_end_matches('/')
            .rsplit('/')
            .next()
            .unwrap_or_default();
        let spellings = [
            Some(file.within.clone()),
            from_home.map(|path| path.to_string_lossy().into()),
            Some(file.name.clone()),
            Some(format!("{top}/{}", file.within)),
        ];
        spellings.into_iter().flatten().collect()
    }

    /// The line and path of each row whose file was not there.
    pub fn unclaimed(self) -> Vec<(u64, String)> {
        match self.single {
            true => Vec::new(),
            false => self.manifest.unclaimed(),
        }
    }
}

/// Stops just past the limit, so that an endless file is refused too.
async fn read(path: &Path) -> Result<Vec<u8>> {
    let (file, mut bytes) = (fs::File::open(path).await?, Vec::new());
    file.take(manifest::LARGEST + 1)
        .read_to_end(&mut bytes)
        .await?;
    Ok(bytes)
}
